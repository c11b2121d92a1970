package engine

import (
	"slices"
	"testing"

	"pmc/automaton"
	"pmc/graph"
)

func TestOnlyAnAcceptingRunReplays(t *testing.T) {
	a := &automaton.Automaton{Sets: 1, Edges: [][]automaton.Edge{{{To: 0}, {To: 1, Marks: 1}}, {{To: 1}, {To: 1, Marks: 1}}}}
	g, enter := &automatonGraph{a, []graph.State{0}}, []graph.Edge{{To: 1, Marks: 1}}
	if _, err := g.follow(&graph.Lasso{Prefix: enter, Cycle: enter}); err != nil {
		t.Error(err)
	}
	for fault, l := range map[string]graph.Lasso{
		"another start":         {Start: 1, Cycle: enter},
		"an open cycle":         {Cycle: enter},
		"no cycle":              {Prefix: enter},
		"an invented mark":      {Cycle: []graph.Edge{{To: 0, Marks: 1}}},
		"marks just on the way": {Prefix: enter, Cycle: []graph.Edge{{To: 1}}},
	} {
		if _, err := g.follow(&l); err == nil {
			t.Errorf("a run with %s replays", fault)
		}
	}
}

func TestWitnessesAreShort(t *testing.T) {
	for formula, want := range map[string]int{"true": 1, "X X X a": 1, "F (a && X !a) && GF b": 2, "G (a -> Y !a) && F a": 2} {
		s, err := Sat(t.Context(), formula, Options{Workers: 1})
		if err != nil {
			t.Fatal(err)
		}
		if word := slices.Concat(s.Witness.Prefix, s.Witness.Cycle); len(word) != want {
			t.Errorf("%s: got %v, want %d letters", formula, s.Witness, want)
		}
	}
}
