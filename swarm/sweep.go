package swarm

import "pmc/graph"

// A sweep is what the searches with private components have in common: a path, its components, and with
// ShareRemoved the exchange of finished ones through the swarm's bitmap.
//
// A bit of that bitmap says that a state is barren. This is a fact about the graph, true whoever learns it and
// whenever. All the states of a component with an accepting cycle, and all that lead to one, thus stay in the graph
// for every worker; the others may vanish at any moment, even from a path, without hiding a cycle.
type sweep struct {
	worker    *worker
	removed   *bitmap        // nil with ShareNone
	copies    *degeneralizer // nil if the search is on the graph itself
	unwinding bool           // the top of the path may have been removed by another worker
	path      path
	found     components
}

func newSweep(w *worker, shy bool) sweep {
	return sweep{worker: w, removed: w.swarm.removed, path: w.newPath(shy)}
}

// start takes a step when the path is empty. If the next root is new, it enters it by an edge without marks.
func (s *sweep) start(enter func(graph.Edge)) event {
	root, result := s.worker.roots.next()
	if root == graph.None {
		return result
	}
	if s.copies != nil {
		var err error
		if root, err = s.copies.number(root, 0); err != nil {
			return s.worker.fail(err)
		}
	}
	if s.found.lookUp(root) != unseen || s.skip(root) {
		return s.worker.roots.settle()
	}
	enter(graph.Edge{To: root})
	return proceeded
}

// original returns the state of the graph that a state of the search stands for. The shared bitmap holds those.
func (s *sweep) original(state graph.State) graph.State {
	if s.copies == nil {
		return state
	}
	return state / s.copies.levels
}

// skip reports whether another worker has removed an unseen state, which is then gone for this one too.
func (s *sweep) skip(state graph.State) bool {
	if s.removed == nil || !s.removed.has(s.original(state)) {
		return false
	}
	*s.found.ranks.Known(uint64(state)) = gone
	s.worker.stats.Skipped++
	return true
}

// take follows the path's next edge.
func (s *sweep) take() {
	s.path.take()
	s.worker.stats.Edges++
}

// pop leaves the top of the path.
func (s *sweep) pop() event {
	s.path.pop()
	if s.path.depth() == 0 {
		return s.worker.roots.settle()
	}
	return proceeded
}

// remove removes one state of a finished component, for all workers.
func (s *sweep) remove() event {
	s.publish(s.found.remove())
	return proceeded
}

// publish tells the other workers that a state is barren.
func (s *sweep) publish(state graph.State) {
	if s.removed != nil && s.removed.publish(s.original(state)) {
		s.worker.news = true
	}
}

func (s *sweep) hear() { s.unwinding = true }

// unwind reports whether another worker has removed the top of the path, which the search must then leave at once.
// Whatever a removed state leads to is removed before or with it, so the removed part of a path is at its top.
func (s *sweep) unwind() bool {
	s.unwinding = s.removed.has(s.original(s.path.state))
	if s.unwinding {
		s.worker.stats.Unwound++
	}
	return s.unwinding
}

func (s *sweep) visited(state graph.State) bool {
	if s.copies == nil {
		return s.found.lookUp(state) != unseen
	}
	for level := range s.copies.levels {
		if number, err := s.copies.number(state, level); err == nil && s.found.lookUp(number) != unseen {
			return true
		}
	}
	return false
}

func (s *sweep) free() {
	s.path.free()
	s.found.free()
}
