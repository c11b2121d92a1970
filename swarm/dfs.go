package swarm

import (
	"iter"

	"pmc/graph"
)

// A dfs is what the searches with private components are built on: a path, its components, and the exchange of
// finished ones with other workers. It is also the seam between the two kinds of store. A search that learns of
// states only through the methods here runs on both.
//
// That a state is removed says that its language is empty. This is a fact about the graph, true whoever learns it and
// whenever. All the states of a component with an accepting cycle, and all that lead to one, thus stay in the graph
// for every worker; the others may vanish at any moment, even from a path, without hiding a cycle.
type dfs struct {
	worker  *worker
	removed *removedStates // nil with ShareNone, and on a lossy store
	copies  *degeneralizer // nil if the search is on the graph itself, and on a lossy store
	lossy   *lossyStore    // nil on an exact store

	unwinding bool // the top of the path may have been removed by another worker
	unwound   bool // the last top was, so what the search finishes is part of a component that has been announced
	path      path
	found     components
}

func (s *dfs) init(w *worker, shy bool) {
	*s = dfs{worker: w, removed: w.swarm.removed, lossy: w.lossy, path: w.newPath(shy)}
	if s.lossy != nil {
		s.lossy.attach(s)
	}
}

// start takes a step when the path is empty. If the next root is new, it enters it by an edge without marks.
func (s *dfs) start(enter func(graph.Edge)) event {
	if s.lossy != nil {
		return s.lossy.start(enter)
	}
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

// load loads the top of a path. Unless it returns proceeded, the step ends with that event.
func (s *dfs) load(p *path) event {
	if s.lossy != nil {
		return s.lossy.load(p)
	}
	edges, err := p.load()
	if err != nil {
		return s.worker.fail(err)
	}
	// Reading the ranks here lets their cache misses overlap, and makes them known to components.rank.
	var touched rank
	for _, e := range edges {
		touched |= *s.found.ranks.At(uint64(e.To))
	}
	s.found.touched = touched
	return proceeded
}

// peek returns the next edge of a path's top, if it has one, with the rank of its target. On a lossy store, the
// number of a target that is not live is good only until the next call, unless the search pushes it.
func (s *dfs) peek(p *path) (graph.Edge, rank, bool) {
	if s.lossy != nil {
		return s.lossy.peek(p)
	}
	e, ok := p.peek()
	if !ok {
		return e, gone, false
	}
	r := s.found.rank(e.To)
	if r == unseen && s.removed != nil && p == &s.path && s.skip(e.To) {
		r = gone
	}
	return e, r, true
}

// original returns the state of the graph that a state of the search stands for. Workers share those.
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

// pop leaves the top of the path. A lossy search does not end with its root, but goes on to remove the last
// component: later searches on the same table skip it.
func (s *dfs) pop() event {
	s.path.pop()
	if s.path.depth() == 0 && s.lossy == nil {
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
	var component name
	var news bool
	if s.lossy != nil {
		component, news = s.lossy.remove(state, root)
	} else if s.removed != nil {
		component, news = s.removed.add(s.original(state), s.original(root))
	}
	if news && !s.unwound {
		s.worker.outbox.add(component)
	}
}

// setRefining says whether the search is going through a finished component again. Meanwhile it enters no other states.
func (s *dfs) setRefining(refining bool) {
	if s.lossy != nil {
		s.lossy.setRefining(refining)
	}
}

func (s *dfs) hear(removed []name) {
	s.unwinding = true
	for _, component := range removed {
		if s.lossy != nil {
			s.lossy.hear(component)
			continue
		}
		for state := range s.copiesOf(graph.State(component)) {
			s.found.name(state)
		}
	}
}

// unwind reports whether the top of the path is known to have an empty language, so that the search must leave it.
// Every live state leads to the top, so that is so while an announcement has named one of them.
//
// The search may also be in a part of the component that lacks the named state. On an exact store it then finds
// its top among the removed states. A lossy table is not asked, since each question is another chance of a false yes.
func (s *dfs) unwind() bool {
	if s.found.named == unseen && s.removed != nil && s.removed.has(s.original(s.path.state)) {
		s.found.name(s.path.state) // so the search leaves all of its component, which may be half merged
	}
	s.unwinding = s.found.named != unseen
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
		for level := range levels {
			if state >= graph.None/levels || !yield(state*levels+level) {
				return
			}
		}
	}
}

func (s *dfs) free() {
	s.path.free()
	s.found.free()
}
