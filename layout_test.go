package pmc_test

import (
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// layers lists the folders from the top down. A package may import its own layer and those below it.
var layers = []string{"benchmarks", "examples", "pmctest", "cmd", "engine", "hunt", "ctl", "swarm", "product", "hashing", "statespace", "graph", "automaton", "logic"}

// blind lists, for a layer, the lower ones that it must know nothing of.
var blind = map[string][]string{
	"swarm":   {"product", "hashing", "statespace", "logic"},
	"hashing": {"statespace", "automaton", "logic"},
	"hunt":    {"statespace/"},
	"ctl":     {"statespace/"},
	"product": {"statespace/"},
	"cmd":     {"hunt", "ctl", "swarm", "product", "hashing", "statespace", "automaton", "logic"},
}

func TestImportsPointDownTheLayers(t *testing.T) {
	checked := 0
	err := filepath.WalkDir(".", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		layer, _, _ := strings.Cut(filepath.ToSlash(path), "/")
		own := slices.Index(layers, layer)
		if layer == "internal" { // shared by all, so it may use only the types at the bottom
			own = slices.Index(layers, "automaton")
		} else if own < 0 {
			t.Errorf("%s is in no layer", path)
		}
		for _, spec := range file.Imports {
			target, ours := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), "pmc/")
			top, _, _ := strings.Cut(target, "/")
			if !ours || top == "internal" {
				continue
			}
			checked++
			if slices.Index(layers, top) < own || slices.ContainsFunc(blind[layer], func(b string) bool { return strings.HasPrefix(target, b) }) {
				t.Errorf("%s imports %s", path, target)
			}
		}
		return nil
	})
	if err != nil || checked == 0 {
		t.Fatalf("%d imports were checked: %v", checked, err)
	}
}
