package swarm

import (
	"iter"

	"pmc/graph"
)

// A dfs is what the searches with private components have in common: a path, its components, and the exchange of
// finished ones with other workers.
//
// That a state is removed says that its language is empty. This is a fact about the graph, true whoever learns it and
// whenever. All the states of a component with an accepting cycle, and all that lead to one, thus stay in the graph
// for every worker; the others may vanish at any moment, even from a path, without hiding a cycle.
type dfs struct {
	worker    *worker
	removed   *removedStates // nil with ShareNone
	copies    *degeneralizer // nil if the search is on the graph itself
	unwinding bool           // the top of the path may have been removed by another worker
	unwound   bool           // the last top was, so what the search finishes is part of a component that has been announced
	path      path
	found     components
}

func newDFS(w *worker, shy bool) dfs {
	return dfs{worker: w, removed: w.swarm.removed, path: w.newPath(shy)}
}

// start takes a step when the path is empty. If the next root is new, it enters it by an edge without marks.
func (s *dfs) start(enter func(graph.Edge)) event {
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
func (s *dfs) original(state graph.State) graph.State {
	if s.copies == nil {
		return state
	}
	return state / s.copies.levels
}

// skip reports whether another worker has removed an unseen state, which is then gone for this one too.
func (s *dfs) skip(state graph.State) bool {
	if s.removed == nil || !s.removed.has(s.original(state)) {
		return false
	}
	*s.found.ranks.Known(uint64(state)) = gone
	s.worker.stats.Skipped++
	return true
}

// take follows the path's next edge.
func (s *dfs) take() {
	s.path.take()
	s.worker.stats.Edges++
}

// pop leaves the top of the path.
func (s *dfs) pop() event {
	s.path.pop()
	if s.path.depth() == 0 {
		return s.worker.roots.settle()
	}
	return proceeded
}

// remove removes one state of a finished component, for all workers.
func (s *dfs) remove() event {
	root := s.found.finishedRoot()
	s.publish(s.found.remove(), root)
	return proceeded
}

// publish tells the other workers that a state, in the component of a root, has an empty language.
func (s *dfs) publish(state, root graph.State) {
	if s.removed == nil {
		return
	}
	if component, news := s.removed.add(s.original(state), s.original(root)); news && !s.unwound {
		s.worker.outbox.add(name(component))
	}
}

func (s *dfs) hear(removed []name) {
	s.unwinding = true
	for _, component := range removed {
		for state := range s.copiesOf(graph.State(component)) {
			s.found.name(state)
		}
	}
}

// unwind reports whether the top of the path is known to have an empty language, so that the search must leave it.
// Every live state leads to the top, so that is so while an announcement has named one of them. The search may also be
// in a part of the component that lacks the named state; then the top is among the removed states, or soon will be.
func (s *dfs) unwind() bool {
	s.unwinding = s.found.named != unseen || s.removed.has(s.original(s.path.state))
	if s.unwound = s.unwinding; s.unwound {
		s.worker.stats.Unwound++
	}
	return s.unwinding
}

func (s *dfs) visited(state graph.State) bool {
	for number := range s.copiesOf(state) {
		if s.found.lookUp(number) != unseen {
			return true
		}
	}
	return false
}

// copiesOf yields the states of the search that stand for a state of the graph.
func (s *dfs) copiesOf(state graph.State) iter.Seq[graph.State] {
	return func(yield func(graph.State) bool) {
		levels := graph.State(1)
		if s.copies != nil {
			levels = s.copies.levels
		}
		for level := graph.State(0); level < levels && state < graph.None/levels && yield(state*levels+level); level++ {
		}
	}
}

func (s *dfs) free() {
	s.path.free()
	s.found.free()
}
