package swarm

import (
	"fmt"
	"math/bits"

	"pmc/automaton"
	"pmc/graph"
)

// A degeneralizer is a cursor on a graph with one acceptance set that has the runs of one with several (§3.3.6 of
// Duret-Lutz's thesis). State s*levels + i is s waiting for a mark of set i. An edge passes all the sets in a row
// that it has; one that passes the last is accepting, and leads back to level 0.
//
// All levels of a state start the same accepting runs. So if one is removed, all can be.
type degeneralizer struct {
	cursor graph.Cursor
	levels graph.State
}

// number returns the number of a state at a level.
func (d *degeneralizer) number(s, level graph.State) (graph.State, error) {
	if s >= graph.None/d.levels {
		return graph.None, fmt.Errorf("too many states to degeneralize %d acceptance sets; use the algorithm %s",
			d.levels, Couvreur)
	}
	return s*d.levels + level, nil
}

func (d *degeneralizer) Successors(s graph.State, edges []graph.Edge) ([]graph.Edge, error) {
	start, level := len(edges), s%d.levels
	edges, err := d.cursor.Successors(s/d.levels, edges)
	for i := start; i < len(edges) && err == nil; i++ {
		e := &edges[i]
		var next graph.State
		next, e.Marks = nextLevel(level, d.levels, e.Marks)
		e.To, err = d.number(e.To, next)
	}
	return edges, err
}

// nextLevel returns the level to which an edge with some marks leads, and its marks in the one set.
func nextLevel(level, levels graph.State, m automaton.Marks) (graph.State, automaton.Marks) {
	if next := level + graph.State(bits.TrailingZeros64(^uint64(m>>level))); next < levels {
		return next, 0
	}
	return 0, 1
}

// degeneralize makes the edges of a new dfs have one mark or none.
func (s *dfs) degeneralize() {
	sets := s.worker.condition.sets
	switch {
	case sets <= 1:
		return
	case s.lossy != nil:
		s.lossy.levels = sets
	default:
		s.copies = &degeneralizer{cursor: s.worker.cursor, levels: graph.State(sets)}
		s.path.cursor = s.copies
	}
	s.path.acceptance = newAcceptance(1)
}
