package step

import (
	"slices"
	"testing"

	"pmc/automaton"
	"pmc/internal/fair"
)

// twoWays goes from state 0 to state 1 with either mark if atom 0 is true, and can always go to state 17.
func twoWays() *automaton.Automaton {
	a := &automaton.Automaton{Sets: 2, Edges: make([][]automaton.Edge, 18)}
	guard := automaton.Cube{True: 1}
	a.Edges[0] = []automaton.Edge{{To: 1, Guard: guard, Marks: 1}, {To: 17}, {To: 1, Guard: guard, Marks: 2}}
	a.Edges[1] = []automaton.Edge{{To: 2}}
	return a
}

func TestMovesToOneTargetMergeOnlyUnderGeneralizedBuchi(t *testing.T) {
	a := twoWays()
	moves := NewMoves(a)
	if got := moves.From(0, 1); !slices.Equal(got, []Move{{1, 3}, {17, 0}}) {
		t.Errorf("the moves are %v", got)
	}
	if got := moves.After(StateSet{0, 3}, 1); !slices.Equal(got, []StateSet{{0, 6}, {1, 2}}) {
		t.Errorf("states 0 and 1 lead to %v", got)
	}
	a.Condition = &automaton.Condition{Op: automaton.Fin}
	moves = NewMoves(a)
	if got := moves.From(0, 1); !slices.Equal(got, []Move{{1, 1}, {17, 0}, {1, 2}}) {
		t.Errorf("under Fin the moves are %v", got)
	}
}

func TestEdgesPairEachMoveWithEachEdgeOfTheModel(t *testing.T) {
	weak := []fair.Assumption{{Action: 0}}
	const rest = 1<<64 - 4 // the sets of the first word that are not the automaton's
	for name, c := range map[string]struct {
		assumptions []fair.Assumption
		letter      automaton.Letter
		successors  int
		actions     []uint32
		edges       []Edge
		marks       []automaton.Marks
	}{
		"plain":            {nil, 1, 2, nil, []Edge{{0, 1}, {1, 1}, {0, 17}, {1, 17}}, []automaton.Marks{3, 3, 0, 0}},
		"fair":             {weak, 1, 2, []uint32{1, 2}, []Edge{{0, 1}, {1, 1}, {0, 17}, {1, 17}}, []automaton.Marks{7, 3, 4, 0}},
		"dead":             {weak, 0, 0, nil, []Edge{{Stutter, 17}}, []automaton.Marks{4}},
		"words of actions": {[]fair.Assumption{{Action: 32}}, 0, 2, []uint32{1, 0, 0, 1}, []Edge{{0, 17}, {1, 17}}, []automaton.Marks{0, 4}},
		"words of marks":   {slices.Repeat(weak, 63), 0, 2, []uint32{1, 2}, []Edge{{0, 17}, {1, 17}}, []automaton.Marks{rest, 1, 0, 0}},
	} {
		a := twoWays()
		edges, marks := NewProduct(a, fair.New(a, c.assumptions)).Edges(0, c.letter, c.successors, c.actions, nil)
		if !slices.Equal(edges, c.edges) || !slices.Equal(marks, c.marks) {
			t.Errorf("%s: the edges are %v, with the marks %v", name, edges, marks)
		}
	}
}
