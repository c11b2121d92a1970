package omega

import (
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
