package swarm

import (
	"pmc/automaton"
	"pmc/graph"
	"pmc/internal/bitmap"
)

// tau03 is Tauriainen's nested search for generalized acceptance (2003), after §5.3.3 of Duret-Lutz's thesis.
//
// The blue search enters each state once. For each edge of its top state, a red search spreads the marks of the edge
// and the label of that state to the labels of all entered states that the edge leads to, as far as they are new.
// Invariant: the label of a state on the blue path holds only marks of edges inside that state's component.
//
// The plain variant starts its red searches when it has descended through all of a state's edges, and accepts if the
// state's label is then full. The optimized one (Fig. 5.6) starts one after each edge, and accepts as soon as it
// reaches a state of the blue path with the missing marks, counting those on the path between the two.
//
// Departure: red searches do not enter removed states. For what workers share, and for a lossy store, see nestedDFS.
type tau03 struct {
	nestedDFS
	optimized bool
	spreading bool                        // plain variant: the top of the blue path is in its second pass
	carried   automaton.Marks             // what the red search spreads
	cyan      bitmap.Growing[graph.State] // optimized variant: the states of the blue path
	weights   weights                     // optimized variant
}

func newTau03(w *worker, optimized bool) *tau03 {
	t := &tau03{optimized: optimized}
	t.init(w, false)
	return t
}

func (t *tau03) step() event {
	switch {
	case t.found.leaving > 0:
		return t.remove()
	case t.path.depth() == 0:
		return t.start(t.enter)
	case t.unwinding && t.unwind():
		return t.leave()
	case t.red.depth() > 0:
		return t.stepRed()
	}
	return t.stepBlue()
}

func (t *tau03) stepBlue() event {
	if !t.path.loaded {
		if result := t.load(&t.path); result != proceeded {
			return result
		}
	}
	switch e, r, ok := t.peek(&t.path); {
	case !ok:
		return t.afterEdges()
	case r == gone:
		t.take()
	case r == unseen:
		t.take()
		t.enter(e)
	case t.closesCycle(r):
		t.found.merge()
	default:
		t.take()
		if t.optimized || t.spreading {
			return t.spread(e)
		}
	}
	return proceeded
}

// afterEdges ends a pass over the edges of the top of the blue path.
func (t *tau03) afterEdges() event {
	switch {
	case t.optimized:
		s, arrival := t.path.state, t.weights.arrival()
		if result := t.leave(); t.path.depth() == 0 || t.found.leaving > 0 {
			return result
		}
		return t.spread(graph.Edge{To: s, Marks: arrival})
	case !t.spreading:
		t.spreading = true
		t.path.rewind()
		return proceeded
	case t.label(t.path.state) == t.path.acceptance.all:
		return accepted
	}
	return t.leave()
}

func (t *tau03) enter(e graph.Edge) {
	t.pushBlue(e.To)
	if t.optimized {
		t.cyan.Add(e.To)
		t.weights.push(e.Marks, t.found.rank(e.To))
	}
}

func (t *tau03) leave() event {
	if t.optimized {
		t.cyan.Remove(t.path.state)
		t.weights.pop()
	}
	t.spreading = false
	return t.popBlue()
}

// spread starts the red search for an edge of the top of the blue path.
func (t *tau03) spread(e graph.Edge) event {
	t.carried = t.label(t.path.state) | e.Marks
	return t.reach(e.To)
}

func (t *tau03) stepRed() event {
	if !t.red.loaded {
		if result := t.load(&t.red); result != proceeded {
			return result
		}
	}
	if s, ok := t.followRed(); ok {
		return t.reach(s)
	}
	return proceeded
}

// reach brings the red search to a state that the blue one has entered.
func (t *tau03) reach(s graph.State) event {
	if t.optimized && t.cyan.Has(s) {
		missing := t.path.acceptance.all &^ (t.carried | t.label(s) | t.label(t.path.state))
		if t.weights.cover(missing, t.found.rank(s)) {
			return accepted
		}
	}
	if t.carried != 0 && t.addToLabel(s, t.carried) {
		t.pushRed(s)
	}
	return proceeded
}

func (t *tau03) free() {
	t.nestedDFS.free()
	t.cyan.Free()
	t.weights.free()
}
