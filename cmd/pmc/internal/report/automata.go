package report

import (
	"fmt"
	"io"
	"strconv"
	"strings"

	"pmc/engine"
	"pmc/internal/source"
)

// Satisfiability writes a witness, if there is one, and then the answer.
func Satisfiability(w io.Writer, s *engine.Satisfiability) {
	switch formula := source.Printable(s.Formula); {
	case s.Satisfiable == nil:
		fmt.Fprintf(w, "%s: %s\n  %s\n", engine.Inconclusive, formula, s.Reason)
	case !*s.Satisfiable:
		fmt.Fprintf(w, "unsatisfiable: %s\n", formula)
	default:
		fmt.Fprint(w, "A word that satisfies the formula, with the atoms that are true at each position\n\n")
		table(w, "  ", lassoRows(s.Witness.Prefix, s.Witness.Cycle, func(i int, letter []string) []string {
			return []string{strconv.Itoa(i), braces(letter)}
		}))
		fmt.Fprintf(w, "\nsatisfiable: %s\n", formula)
	}
}

// Emptiness writes the answer for each automaton of a file, after its accepting run if it has one.
func Emptiness(w io.Writer, file string, e *engine.Emptiness) {
	for i, a := range e.Automata {
		subject, answer := file, "empty"
		if len(e.Automata) > 1 || e.Reason != "" {
			subject += ", automaton " + strconv.Itoa(i+1)
		}
		if a.Name != "" {
			subject += " (" + a.Name + ")"
		}
		if a.Run != nil {
			if answer = "not empty"; i > 0 {
				fmt.Fprintln(w)
			}
			fmt.Fprint(w, "An accepting run, with the atoms that are true on each edge\n\n")
			table(w, "  ", lassoRows(a.Run.Prefix, a.Run.Cycle, func(_ int, edge engine.RunEdge) []string {
				sets := ""
				if len(edge.Sets) > 0 {
					sets = "sets " + strings.Join(edge.Sets, " ")
				}
				return []string{fmt.Sprintf("%d -> %d", edge.From, edge.To), braces(edge.Letter), sets}
			}))
			fmt.Fprintln(w)
		}
		fmt.Fprintf(w, "%s: %s\n", answer, source.Printable(subject))
	}
	if e.Reason != "" {
		fmt.Fprintf(w, "%s: %s, from automaton %d on\n  %s\n", engine.Inconclusive, source.Printable(file), len(e.Automata)+1, e.Reason)
	}
}

func lassoRows[T any](prefix, cycle []T, row func(int, T) []string) [][]string {
	var rows [][]string
	if len(prefix) > 0 {
		rows = append(rows, []string{"prefix"})
	}
	for i, step := range prefix {
		rows = append(rows, row(i, step))
	}
	rows = append(rows, []string{"cycle, repeated for ever"})
	for i, step := range cycle {
		rows = append(rows, row(len(prefix)+i, step))
	}
	return rows
}

func braces(atoms []string) string { return "{" + strings.Join(atoms, ", ") + "}" }
