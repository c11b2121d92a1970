package swarm

import (
	"fmt"
	"math/bits"

	"pmc/graph"
)

// A degeneralizer is a cursor on a graph with one acceptance set that has the runs of one with several (§3.3.6 of
// Duret-Lutz's thesis). State s*levels + i is s waiting for a mark of set i. An edge passes all the sets in a row
// that it has; one that passes the last is accepting, and leads back to level 0.
//
// All levels of a state start the same accepting runs. So if one is barren, all are.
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
		next := level + graph.State(bits.TrailingZeros64(^uint64(e.Marks>>level)))
		if e.Marks = 0; next >= d.levels {
			e.Marks, next = 1, 0
		}
		e.To, err = d.number(e.To, next)
	}
	return edges, err
}

// degeneralize makes the edges of a new dfs have one mark or none.
func (s *dfs) degeneralize() {
	if sets := s.worker.swarm.condition.sets; sets > 1 {
		s.copies = &degeneralizer{cursor: s.worker.cursor, levels: graph.State(sets)}
		s.path.cursor, s.path.acceptance = s.copies, newAcceptance(1)
	}
}
