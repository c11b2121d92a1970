package swarm

import (
	"pmc/automaton"
	"pmc/graph"
)

// couvreur is Couvreur's emptiness check (FM 1999), after Fig. 5.8 of Duret-Lutz's thesis.
//
// Invariant: each unfinished component is strongly connected, and holds the marks of the edges followed inside it.
// One that holds all marks has an accepting cycle. One that is finished without them has an empty language, since every
// edge that leaves it leads to a removed state.
//
// The shy variant follows a state's edges to known states before it descends (§5.4.2).
//
// Departures: live states are kept on a stack, so that removing a component needs no second search. The shy variant
// reorders the edges of one state, as the thesis's "shy-" does, and not those of a whole component, which would all
// have to be stored. For SharePartial, see ufscc.
type couvreur struct {
	dfs
	marks stack[componentMarks] // one for each root
}

type componentMarks struct {
	inside  automaton.Marks
	arrival automaton.Marks // of the edge by which the path enters the component
}

func newCouvreur(w *worker, shy bool) *couvreur {
	c := new(couvreur)
	c.init(w, shy)
	return c
}

func (c *couvreur) step() event {
	switch {
	case c.found.leaving > 0:
		return c.remove()
	case c.path.depth() == 0:
		return c.start(c.enter)
	case c.unwinding && c.unwind():
		return c.leave()
	case !c.path.loaded:
		if result := c.load(&c.path); result != proceeded {
			return result
		}
	}
	switch e, r, ok := c.peek(&c.path); {
	case !ok:
		return c.leave()
	case r == gone:
		c.take()
	case r == unseen && c.path.lookingAhead:
		c.path.postpone()
	case r == unseen:
		c.take()
		c.enter(e)
	case c.found.below(r):
		// One merge a step: the edge comes up again until it lies inside the top component.
		c.found.merge()
		merged := c.marks.pop()
		return c.mark(merged.inside | merged.arrival)
	default:
		if c.take(); e.Marks != 0 {
			return c.mark(e.Marks)
		}
	}
	return proceeded
}

func (c *couvreur) enter(e graph.Edge) {
	c.path.push(e.To)
	c.found.enter(e.To, c.path.depth())
	c.marks.push(componentMarks{arrival: e.Marks})
	c.worker.entered(c.path.depth())
}

func (c *couvreur) mark(m automaton.Marks) event {
	top := c.marks.top()
	top.inside |= m
	if top.inside == c.path.acceptance.all {
		return accepted
	}
	return proceeded
}

func (c *couvreur) leave() event {
	if c.found.leave(c.path.depth()) {
		c.marks.pop()
	}
	return c.pop()
}

func (c *couvreur) free() {
	c.dfs.free()
	c.marks.free()
}
