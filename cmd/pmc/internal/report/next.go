package report

import (
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"pmc/internal/source"
)

// NextSteps writes what to try after a command, with the given arguments, that ran out of memory: the same with a state
// folder if that would help, and a hunt if that can take the properties.
func NextSteps(w io.Writer, args []string, needsDisk, canHunt bool) {
	has := func(name string) bool {
		return slices.ContainsFunc(args, func(arg string) bool { return isFlag(arg, name) })
	}
	lead := "\nThe states do not fit. "
	if needsDisk {
		fmt.Fprintf(w, "%sTo go on with them on disk, try:\n  %s\n", lead, commandLine(append(without(args, "--store"), "--state-dir", "states")))
		lead = ""
	}
	command := slices.Index(args, "check")
	if command < 0 || !canHunt {
		return
	}
	hunt := without(slices.Concat([]string{"hunt"}, args[:command], args[command+1:]), "--store", "--state-dir", "--checkpoint-every")
	if !has("--timeout") {
		hunt = append(hunt, "--timeout", "10m")
	}
	fmt.Fprintf(w, "%sTo look for a violation without storing them all, try:\n  %s\n", lead, commandLine(hunt))
}

// without returns some arguments without some flags, each of which has a value.
func without(args []string, flags ...string) (rest []string) {
	for i := 0; i < len(args); i++ {
		if slices.Contains(flags, args[i]) {
			i++
		} else if !slices.ContainsFunc(flags, func(name string) bool { return isFlag(args[i], name) }) {
			rest = append(rest, args[i])
		}
	}
	return rest
}

func commandLine(args []string) string {
	line := "pmc"
	for _, arg := range args {
		line += " " + quote(arg)
	}
	return source.Printable(line)
}

// GoOn writes that a command which a limit has ended can go on from its state folder.
func GoOn(w io.Writer, folder string) {
	fmt.Fprintf(w, "\nThe same command goes on from the last checkpoint in %s.\n", source.Printable(folder))
}

func isFlag(arg, name string) bool { return arg == name || strings.HasPrefix(arg, name+"=") }

// quote makes a word safe for a POSIX shell.
func quote(word string) string {
	if regexp.MustCompile(`^[\w./:=,+-]+$`).MatchString(word) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}
