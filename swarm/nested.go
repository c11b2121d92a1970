package swarm

import (
	"pmc/automaton"
	"pmc/graph"
	"pmc/internal/bitmap"
)

// nested is the frame of the nested searches for one acceptance set. The blue search enters each state once. When it
// is done with an accepting edge, a red search starts at the edge's target. No state is entered by two red searches.
//
// Red marks are never shared: they mean something only in the post-order of one blue search. With ShareRemoved the
// blue search follows its components instead, and removes the finished ones. Let C be a component that is not barren;
// nobody removes its states. While its root is on the blue path, every red search that enters C starts in C, none
// that leaves it comes back, and none has entered before. So C is searched as if it were alone, and if it has an
// accepting cycle, that is found before its root is left. By induction, a finished component is barren.
type nested struct {
	dfs
	rules    nestedRules
	red      path
	reddened bitmap.Growing[graph.State]
	arrivals stack[automaton.Marks] // of the edge into each state of the blue path
}

// nestedRules are what tells one nested search from another.
type nestedRules interface {
	// entered and leaving are called with the state on top of the blue path.
	entered(arrival automaton.Marks)
	leaving()
	// closes reports whether a blue edge to a live state is known to close an accepting cycle.
	closes(e graph.Edge) bool
	// seeks reports whether a red search that reaches s has closed one.
	seeks(s graph.State) bool
}

func (n *nested) init(w *worker, rules nestedRules) {
	*n = nested{dfs: newDFS(w, false), rules: rules, red: w.newPath(false)}
	n.degeneralize()
	n.red.cursor = n.path.cursor
}

func (n *nested) step() event {
	p := &n.path
	switch {
	case n.found.leaving > 0:
		return n.remove()
	case p.depth() == 0:
		return n.start(n.enter)
	case n.unwinding && n.unwind():
		if n.red.depth() > 0 {
			n.red.cut(0)
		}
		return n.leave()
	case n.red.depth() > 0:
		p = &n.red
	}
	if !p.loaded {
		if err := n.found.load(p); err != nil {
			return n.worker.fail(err)
		}
	}
	if p == &n.red {
		return n.stepRed()
	}
	return n.stepBlue()
}

func (n *nested) stepBlue() event {
	e, ok := n.path.peek()
	if !ok {
		s, arrival := n.path.state, *n.arrivals.top()
		if result := n.leave(); arrival == 0 || n.found.leaving > 0 {
			return result
		}
		return n.reach(s)
	}
	switch r := n.found.rank(e.To); {
	case r == gone, r == unseen && n.skip(e.To):
		n.take()
	case r == unseen:
		n.take()
		n.enter(e)
	case n.removed != nil && n.found.below(r):
		n.found.merge()
	default:
		if n.take(); n.rules.closes(e) {
			return accepted
		}
		if e.Marks != 0 {
			return n.reach(e.To)
		}
	}
	return proceeded
}

func (n *nested) stepRed() event {
	if s, ok := n.nextLive(&n.red); ok {
		return n.reach(s)
	}
	return proceeded
}

// reach brings the red search to a live state.
func (n *nested) reach(s graph.State) event {
	if n.rules.seeks(s) {
		return accepted
	}
	if !n.reddened.Has(s) {
		n.reddened.Add(s)
		n.pushRed(&n.red, s)
	}
	return proceeded
}

func (n *nested) enter(e graph.Edge) {
	n.pushBlue(e.To)
	n.arrivals.push(e.Marks)
	n.rules.entered(e.Marks)
}

func (n *nested) leave() event {
	n.rules.leaving()
	n.arrivals.pop()
	return n.popBlue()
}

func (n *nested) free() {
	n.dfs.free()
	n.red.free()
	n.reddened.Free()
	n.arrivals.free()
}

// The next methods serve tau03 too.

// pushBlue enters a state. Components are followed only if there are others to tell of them.
func (s *dfs) pushBlue(state graph.State) {
	s.path.push(state)
	if s.removed == nil {
		s.found.number(state)
	} else {
		s.found.enter(state, s.path.depth())
	}
	s.worker.entered(s.path.depth())
}

func (s *dfs) popBlue() event {
	if s.removed != nil {
		s.found.leave(s.path.depth())
	}
	return s.pop()
}

func (s *dfs) pushRed(red *path, state graph.State) {
	red.push(state)
	s.worker.again++
	s.worker.entered(s.path.depth() + red.depth())
}

// nextLive takes a step of a red search, whose top is loaded. If that follows an edge to a live state, it returns it.
func (s *dfs) nextLive(red *path) (graph.State, bool) {
	e, ok := red.peek()
	if !ok {
		red.pop()
		return graph.None, false
	}
	red.take()
	s.worker.stats.Edges++
	r := s.found.rank(e.To)
	return e.To, r != unseen && r != gone
}
