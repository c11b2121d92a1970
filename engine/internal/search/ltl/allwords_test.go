package ltl

import (
	"testing"

	"pmc/automaton"
)

func TestAnAutomatonReadsAllWordsOnlyIfItNeverBlocks(t *testing.T) {
	const a, b = 1, 2
	edge := func(to int, yes, no automaton.Letter) automaton.Edge {
		return automaton.Edge{To: to, Guard: automaton.Cube{True: yes, False: no}}
	}
	for i, test := range []struct {
		edges [][]automaton.Edge
		want  bool
	}{
		{[][]automaton.Edge{{edge(0, 0, 0), edge(1, a, 0)}, {}}, true},
		{[][]automaton.Edge{{edge(0, a, 0), edge(0, b, a), edge(1, 0, a|b)}, {edge(0, 0, 0)}}, true},
		{[][]automaton.Edge{{edge(0, a, 0), edge(0, b, a)}}, false},
		{[][]automaton.Edge{{edge(0, a, 0), edge(1, 0, a)}, {edge(1, b, 0)}}, false},
		{[][]automaton.Edge{{edge(0, a, a)}}, false},
	} {
		if got := readsAllWords(&automaton.Automaton{Edges: test.edges}); got != test.want {
			t.Errorf("automaton %d: %v", i, got)
		}
	}
}
