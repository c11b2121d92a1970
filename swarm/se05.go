package swarm

import (
	"pmc/automaton"
	"pmc/graph"
	"pmc/internal/bitmap"
)

// se05 is the nested search of Schwoon and Esparza (TACAS 2005), with weights: Fig. 5.4 of Duret-Lutz's thesis.
//
// Invariant: the cyan states are those of the blue path, and each leads to its top. So a red search may stop at any
// of them; and a blue edge to one closes an accepting cycle if it is accepting, or the path above that state is.
//
// Departure: the weights do not count accepting edges, but note where the last one is.
type se05 struct {
	nestedBuchi
	cyan    bitmap.Growing[graph.State]
	weights weights
}

func newSE05(w *worker) search {
	s := new(se05)
	s.init(w, s)
	return s
}

func (s *se05) entered(arrival automaton.Marks) {
	s.cyan.Add(s.path.state)
	s.weights.push(arrival, s.found.rank(s.path.state))
}

func (s *se05) leaving() {
	s.cyan.Remove(s.path.state)
	s.weights.pop()
}

func (s *se05) closes(e graph.Edge) bool {
	return s.cyan.Has(e.To) && s.weights.cover(1&^e.Marks, s.found.rank(e.To))
}

func (s *se05) seeks(state graph.State) bool { return s.cyan.Has(state) }

func (s *se05) free() {
	s.nestedBuchi.free()
	s.cyan.Free()
	s.weights.free()
}
