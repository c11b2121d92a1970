package automaton

import (
	"math/bits"
	"slices"
	"strconv"
	"strings"
)

// This file holds what the writers of HOA, DOT and never claims share.

// A syntax spells Boolean formulas.
type syntax struct{ yes, no, and, or string }

var (
	hoaSyntax     = syntax{"t", "f", "&", " | "}
	promelaSyntax = syntax{"1", "0", " && ", " || "}
	dotSyntax     = syntax{"true", "false", " & ", " | "}
)

func writeCube(b *strings.Builder, c Cube, s syntax, atom func(int)) {
	switch {
	case !c.consistent():
		b.WriteString(s.no)
		return
	case c == Cube{}:
		b.WriteString(s.yes)
	}
	for i, l := range c.literals() {
		if i > 0 {
			b.WriteString(s.and)
		}
		if l.False != 0 {
			b.WriteByte('!')
		}
		atom(bits.TrailingZeros64(uint64(l.True | l.False)))
	}
}

// A transition gathers the edges of a state that have one target and the same marks.
type transition struct {
	to    int
	marks Marks
	cubes []Cube
}

func (a *Automaton) transitions(s int) []transition {
	var all []transition
	places := map[Edge]int{}
	for _, e := range a.Edges[s] {
		key := Edge{To: e.To, Marks: e.Marks}
		if _, ok := places[key]; !ok {
			places[key], all = len(all), append(all, transition{to: e.To, marks: e.Marks})
		}
		all[places[key]].cubes = append(all[places[key]].cubes, e.Guard)
	}
	return all
}

// Transitions counts the edges as the writers show them: those with the same ends and marks are one.
func (a *Automaton) Transitions() int {
	a = a.written()
	n := 0
	for s := range a.Edges {
		n += len(a.transitions(s))
	}
	return n
}

func (t transition) guard(s syntax, atom func(int) string) string {
	var b strings.Builder
	for i, c := range t.cubes {
		if i > 0 {
			b.WriteString(s.or)
		}
		// DVE gives && and || one level.
		grouped := s == promelaSyntax && len(t.cubes) > 1 && len(c.literals()) > 1
		if grouped {
			b.WriteByte('(')
		}
		writeCube(&b, c, s, func(i int) { b.WriteString(atom(i)) })
		if grouped {
			b.WriteByte(')')
		}
	}
	return b.String()
}

// isStateBased reports whether all the edges of each state have the same marks.
func (a *Automaton) isStateBased() bool {
	return !slices.ContainsFunc(a.Edges, func(edges []Edge) bool {
		return slices.ContainsFunc(edges, func(e Edge) bool { return e.Marks != edges[0].Marks })
	})
}

// stateMarks returns the marks of a state of a state-based automaton.
func (a *Automaton) stateMarks(s int) Marks {
	if len(a.Edges[s]) == 0 {
		return 0
	}
	return a.Edges[s][0].Marks
}

// braced returns " {0 2}" for the marks of sets 0 and 2, and "" for none.
func braced(marks Marks) string {
	if marks == 0 {
		return ""
	}
	var sets []string
	for ; marks != 0; marks &= marks - 1 {
		sets = append(sets, strconv.Itoa(bits.TrailingZeros64(uint64(marks))))
	}
	return " {" + strings.Join(sets, " ") + "}"
}
