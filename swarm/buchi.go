package swarm

import (
	"pmc/automaton"
	"pmc/graph"
)

// nestedBuchi is the frame of the nested searches for one acceptance set. When the blue search is done with an
// accepting edge, a red search starts at the edge's target. A state with a label is red, and no red search enters it
// again.
type nestedBuchi struct {
	nestedDFS
	rules    nestedRules
	arrivals stack[automaton.Marks] // of the edge into each state of the blue path
}

// nestedRules are what tells one nested search from another.
type nestedRules interface {
	// entered and leaving are called with the state on top of the blue path.
	entered(arrival automaton.Marks)
	leaving()
	// closes reports whether a blue edge to a state that was entered is known to close an accepting cycle.
	closes(e graph.Edge) bool
	// seeks reports whether a red search that reaches s has closed one.
	seeks(s graph.State) bool
}

func (n *nestedBuchi) init(w *worker, rules nestedRules) {
	n.nestedDFS.init(w, true)
	n.rules = rules
}

func (n *nestedBuchi) step() event {
	p := &n.path
	switch {
	case n.found.leaving > 0:
		return n.remove()
	case p.depth() == 0:
		return n.start(n.enter)
	case n.unwinding && n.unwind():
		return n.leave()
	case n.red.depth() > 0:
		p = &n.red
	}
	if !p.loaded {
		if result := n.load(p); result != proceeded {
			return result
		}
	}
	if p == &n.path {
		return n.stepBlue()
	}
	if s, ok := n.followRed(); ok {
		return n.reach(s)
	}
	return proceeded
}

func (n *nestedBuchi) stepBlue() event {
	switch e, r, ok := n.peek(&n.path); {
	case !ok:
		s, arrival := n.path.state, *n.arrivals.top()
		if result := n.leave(); arrival == 0 || n.found.leaving > 0 {
			return result
		}
		return n.reach(s)
	case r == gone:
		n.take()
	case r == unseen:
		n.take()
		n.enter(e)
	case n.closesCycle(r):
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

// reach brings the red search to a state that the blue one has entered.
func (n *nestedBuchi) reach(s graph.State) event {
	if n.rules.seeks(s) {
		return accepted
	}
	if n.addToLabel(s, 1) {
		n.pushRed(s)
	}
	return proceeded
}

func (n *nestedBuchi) enter(e graph.Edge) {
	n.pushBlue(e.To)
	n.arrivals.push(e.Marks)
	n.rules.entered(e.Marks)
}

func (n *nestedBuchi) leave() event {
	n.rules.leaving()
	n.arrivals.pop()
	return n.popBlue()
}

func (n *nestedBuchi) free() {
	n.nestedDFS.free()
	n.arrivals.free()
}
