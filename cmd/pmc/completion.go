package main

import (
	"embed"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/alecthomas/kong"

	"pmc/engine"
	"pmc/internal/source"
)

// The scripts know nothing of the commands. They run "pmc __complete WORD...", with the words after "pmc" up to
// the cursor. That answers with a line that says what the last word can be: files, folders or words.
// After "words" come the candidates, a line each, with a tab before any description.
//
//go:embed completion
var completionScripts embed.FS

const (
	completeRequest = "__complete"
	anyFile         = "files"
	anyFolder       = "folders"
	listedWords     = "words"
)

type completionCommand struct {
	Shell string `arg:"" enum:"bash,zsh,fish" help:"bash, zsh or fish."`
}

func (*completionCommand) Help() string {
	return `It completes commands, flags, their values, file names, and the names of a model's properties.

Examples:

	echo 'eval "$(pmc completion bash)"' >> ~/.bashrc
	echo 'eval "$(pmc completion zsh)"' >> ~/.zshrc
	pmc completion fish > ~/.config/fish/completions/pmc.fish`
}

func (c *completionCommand) Run(call *invocation) error {
	script, err := completionScripts.ReadFile("completion/pmc." + c.Shell)
	if err == nil {
		_, err = call.out.Write(script)
	}
	return err
}

// A partialLine is a command line up to the word that is to be completed.
type partialLine struct {
	command   *kong.Node
	arguments []string
	awaiting  *kong.Flag // whose value comes next
	plain     bool       // "--" has ended the flags
}

// complete answers a completion script.
func complete(w io.Writer, grammar *kong.Node, words []string) {
	line, word := partialLine{command: grammar}, ""
	if len(words) > 0 {
		words, word = words[:len(words)-1], words[len(words)-1]
	}
	for _, earlier := range words {
		line.read(earlier)
	}
	kind, candidates := line.candidates(word)
	fmt.Fprintln(w, kind)
	for _, candidate := range candidates {
		if strings.HasPrefix(candidate, word) {
			fmt.Fprintln(w, source.Printable(candidate))
		}
	}
}

func (l *partialLine) read(word string) {
	command := slices.IndexFunc(l.command.Children, func(n *kong.Node) bool { return n.Name == word })
	switch {
	case l.awaiting != nil:
		l.awaiting = nil
	case word == "--":
		l.plain = true
	case strings.HasPrefix(word, "-") && !l.plain:
		if flag := l.flag(word); flag != nil && !flag.IsBool() {
			l.awaiting = flag
		}
	case command >= 0:
		l.command = l.command.Children[command]
	case l.command.Parent != nil:
		l.arguments = append(l.arguments, word)
	}
}

func (l *partialLine) flags() []*kong.Flag { return slices.Concat(l.command.AllFlags(true)...) }

func (l *partialLine) flag(word string) *kong.Flag {
	for _, flag := range l.flags() {
		if word == "--"+flag.Name || flag.Short != 0 && word == "-"+string(flag.Short) {
			return flag
		}
	}
	return nil
}

func (l *partialLine) candidates(word string) (kind string, candidates []string) {
	name, _, joined := strings.Cut(word, "=")
	switch {
	case l.awaiting != nil:
		return l.values(l.awaiting.Value, l.awaiting.PlaceHolder)
	case joined && l.flag(name) != nil:
		kind, candidates = l.values(l.flag(name).Value, l.flag(name).PlaceHolder)
		for i := range candidates {
			candidates[i] = name + "=" + candidates[i]
		}
		return kind, candidates
	case strings.HasPrefix(word, "-") && !l.plain:
	case len(l.command.Children) > 0:
		for _, command := range l.command.Children {
			if !command.Hidden {
				candidates = append(candidates, described(command.Name, command.Help))
			}
		}
		return listedWords, candidates
	case len(l.arguments) < len(l.command.Positional):
		argument := l.command.Positional[len(l.arguments)]
		if argument.Name == "formula" {
			return listedWords, nil
		}
		return l.values(argument, "FILE")
	}
	for _, flag := range l.flags() {
		if candidates = append(candidates, described("--"+flag.Name, flag.Help)); flag.Tag.Negatable != "" {
			candidates = append(candidates, described("--no-"+flag.Name, "The opposite of --"+flag.Name))
		}
	}
	return listedWords, candidates
}

// values returns what a flag or an argument can be.
func (l *partialLine) values(v *kong.Value, placeholder string) (kind string, _ []string) {
	names := engine.OptionNames()
	named := map[string][]string{
		"algo": names.Algorithm, "share": names.Sharing, "store": names.Store, "lang": names.Language, "fair": {"weak", "strong"},
		"symmetry": names.Symmetry, "nr-pr": {string(engine.CountModel), string(engine.CountSpin)},
	}
	switch {
	case v.Enum != "":
		return listedWords, v.EnumSlice()
	case v.Name == "property":
		return listedWords, l.declared()
	case strings.HasPrefix(placeholder, "FILE"):
		return anyFile, nil
	case placeholder == "DIR":
		return anyFolder, nil
	}
	return listedWords, named[v.Name]
}

// declared returns the names of the properties of the model on the line, if that can be read.
func (l *partialLine) declared() (names []string) {
	if len(l.arguments) == 0 {
		return nil
	}
	model, err := engine.Load(strings.Trim(l.arguments[0], `'"`), engine.LoadOptions{})
	if err != nil {
		return nil
	}
	for _, property := range model.Properties() {
		if property != engine.Safety() {
			names = append(names, property.String())
		}
	}
	return names
}

// described adds the first sentence of a help text to a word.
func described(word, help string) string {
	sentence, _, _ := strings.Cut(help, ". ")
	return word + "\t" + strings.TrimSuffix(sentence, ".")
}
