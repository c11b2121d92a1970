package pmc_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"
	"strings"
	"testing"
)

// For an alias, or a type defined as one of another package, go doc shows a name and none of the fields.
func TestGoDocShowsTheFieldsOfTheEnginesTypes(t *testing.T) {
	paths, _ := filepath.Glob("engine/*.go")
	structs := map[string]bool{}
	for _, path := range paths {
		if strings.HasSuffix(path, "_test.go") {
			continue
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
		if err != nil {
			t.Fatal(err)
		}
		ast.Inspect(file, func(node ast.Node) bool {
			spec, ok := node.(*ast.TypeSpec)
			if !ok || !spec.Name.IsExported() {
				return true
			}
			if spec.Assign.IsValid() || isImported(spec.Type) {
				t.Errorf("%s: go doc cannot show %s, which is declared by naming another type", path, spec.Name)
			}
			if body, ok := spec.Type.(*ast.StructType); ok {
				structs[spec.Name.Name] = true
				for _, field := range body.Fields.List {
					if field.Names == nil && isImported(field.Type) {
						t.Errorf("%s: go doc cannot show the fields that %s embeds from another package", path, spec.Name)
					}
				}
			}
			return false
		})
	}
	for _, name := range []string{"Report", "Result", "Counterexample", "Step", "Figures", "Exploration", "Analysis"} {
		if !structs[name] {
			t.Errorf("package engine declares no struct %s", name)
		}
	}
}

// isImported reports whether a type is written as a name from another package, or a pointer to one.
func isImported(typ ast.Expr) bool {
	if pointer, ok := typ.(*ast.StarExpr); ok {
		typ = pointer.X
	}
	_, qualified := typ.(*ast.SelectorExpr)
	return qualified
}
