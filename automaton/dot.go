package automaton

import (
	"fmt"
	"strings"

	"pmc/internal/source"
)

// dotString quotes lines for a label. Graphviz reads backslashes and HTML entities even between quotes.
func dotString(lines ...string) string {
	escape := strings.NewReplacer(`\`, `\\`, `"`, `\"`, "& ", "& ", "&&", "&amp;&amp;", "&", "&amp;")
	for i, line := range lines {
		lines[i] = escape.Replace(source.Printable(strings.ReplaceAll(line, "\n", " ")))
	}
	return `"` + strings.Join(lines, `\n`) + `"`
}

// DOT returns a drawing of the automaton for Graphviz, under a title. The accepting states of a state-based
// Büchi automaton have double circles; any other automaton shows its marks on its edges.
func (a *Automaton) DOT(title string) string {
	a = a.written()
	var b strings.Builder
	fmt.Fprintf(&b, "digraph automaton {\n  rankdir=LR\n  labelloc=t\n  label=%s\n", dotString(title, a.Acceptance()))
	fmt.Fprintf(&b, "  node [shape=circle]\n  start [shape=none, label=\"\", width=0]\n  start -> %d\n", a.Start)
	circled := a.Condition == nil && a.Sets == 1 && a.isStateBased()
	atom := func(i int) string {
		if strings.ContainsAny(a.Atoms[i], " !&|^<>=+-*/%~") {
			return "(" + a.Atoms[i] + ")"
		}
		return a.Atoms[i]
	}
	for s := range a.Edges {
		if circled && a.stateMarks(s) != 0 {
			fmt.Fprintf(&b, "  %d [shape=doublecircle]\n", s)
		}
		for _, t := range a.transitions(s) {
			lines := []string{t.guard(dotSyntax, atom)}
			if !circled && t.marks != 0 {
				lines = append(lines, braced(t.marks)[1:])
			}
			fmt.Fprintf(&b, "  %d -> %d [label=%s]\n", s, t.to, dotString(lines...))
		}
	}
	return b.String() + "}\n"
}
