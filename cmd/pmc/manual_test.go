package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pmc/engine"
)

const root = "../.."

func pages(t *testing.T) map[string]string {
	t.Helper()
	top, _ := filepath.Glob(root + "/*.md")
	docs, _ := filepath.Glob(root + "/docs/*.md")
	texts := map[string]string{}
	for _, path := range append(top, docs...) {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		texts[path] = strings.ReplaceAll(string(text), "\r\n", "\n")
	}
	return texts
}

// A command after "$ " must print the lines that follow it, in that order. "..." stands for any text.
func TestTheCommandsInTheManualPrintWhatItShows(t *testing.T) {
	shown := regexp.MustCompile("(?m)^\\$ (?:pmc|go run ./cmd/pmc) (.*)\n((?:[^$`\n].*\n|\n)*)")
	word := regexp.MustCompile(`'[^']*'|\S+`)
	commands := 0
	for path, text := range pages(t) {
		folder := t.TempDir()
		if err := os.CopyFS(filepath.Join(folder, "examples"), os.DirFS(root+"/examples")); err != nil {
			t.Fatal(err)
		}
		for _, match := range shown.FindAllStringSubmatch(text, -1) {
			commands++
			var args []string
			for _, arg := range word.FindAllString(match[1], -1) {
				args = append(args, strings.Trim(arg, "'"))
			}
			command := exec.Command("pmc", args...)
			command.Dir = folder
			output, _ := command.CombinedOutput()
			rest := "\n" + string(output)
			for line := range strings.Lines(match[2]) {
				pattern := strings.ReplaceAll(regexp.QuoteMeta(strings.TrimSuffix(line, "\n")), `\.\.\.`, ".*")
				if pattern == ".*" {
					continue
				}
				at := regexp.MustCompile("(?m)\n" + pattern + "$").FindStringIndex(rest)
				if at == nil {
					t.Errorf("%s: pmc %s does not print\n%sbut\n%s", path, match[1], line, output)
					break
				}
				rest = rest[at[1]:]
			}
		}
	}
	if commands < 7 {
		t.Errorf("only %d commands were found", commands)
	}
}

func TestTheTutorialQuotesItsModels(t *testing.T) {
	quotes := regexp.MustCompile("(?s)\\]\\((\\S+\\.pml)\\).*?```promela\n(.*?)```").FindAllStringSubmatch(pages(t)[filepath.Join(root, "docs", "tutorial.md")], -1)
	for _, quote := range quotes {
		if model, err := os.ReadFile(filepath.Join(root, "docs", quote[1])); err != nil || !strings.Contains(string(model), quote[2]) {
			t.Errorf("%s does not hold\n%s%v", quote[1], quote[2], err)
		}
	}
	if len(quotes) == 0 {
		t.Error("no quotes were found")
	}
}

func TestThePageOfSearchOptionsNamesEveryChoice(t *testing.T) {
	page, names := pages(t)[filepath.Join(root, "docs", "search.md")], engine.OptionNames()
	for _, name := range slices.Concat(names.Algorithm, names.Sharing, names.Store) {
		if !strings.Contains(page, "`"+name+"`") {
			t.Errorf("docs/search.md does not name %s", name)
		}
	}
}

func TestTheLinksInTheManualLeadSomewhere(t *testing.T) {
	code, link, punctuation := regexp.MustCompile("(?s)```.*?```|`[^`]*`"), regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`), regexp.MustCompile(`[^\w\n #-]`)
	for path, text := range pages(t) {
		for _, match := range link.FindAllStringSubmatch(code.ReplaceAllString(text, ""), -1) {
			target := path
			if match[1] != "" {
				target = filepath.Join(filepath.Dir(path), match[1])
			}
			_, err := os.Stat(target)
			page, _ := os.ReadFile(target)
			headings := strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(string(page)), ""), " ", "-")
			if err != nil || match[2] != "" && !strings.Contains(headings, "#-"+match[2]+"\n") {
				t.Errorf("%s: the link %s is broken", path, match[0])
			}
		}
	}
}
