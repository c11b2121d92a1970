package swarm

import (
	"context"

	"pmc/automaton"
	"pmc/graph"
)

// streett is Couvreur's check for any acceptance condition: Fig. 7.6 of Duret-Lutz's thesis, with the Streett pairs
// generalized by cases.
//
// Invariant: once an edge is taken, each unfinished component is strongly connected by edges that carry exactly its
// marks; so if those satisfy the condition, there is an accepting cycle. A finished component that fails it may still
// have one with fewer marks. It is then refined: searched again without the edges of some sets, which may refine
// smaller components in turn. Each refinement drops a set, so a Streett or parity condition costs at most one more
// visit of each state for each Fin set. A component of the whole graph has an empty language when its refinement is
// over, and only then is it removed for other workers.
//
// A pass needs no test of membership: the allowed edges that leave its component lead to states that are gone.
//
// Departures: the thesis follows the avoided edges last, behind barriers, to find the rest of the component. Here
// the states of the component are listed, and each is a root of the pass.
type streett struct {
	dfs
	evaluator
	pass            // the innermost one; allowed is nil for the whole graph
	floor rank      // live states up to this rank are outside the pass
	base  uint32    // the depth of the path below the pass
	top   wideMarks // of the top component
	lower stack[automaton.Marks]
	edges stack[graph.Edge] // by which the path enters each component

	refinements []refinement
	members     stack[graph.State] // of the refinements
	rooted      bool               // roots come from the worker, not from begin

	// If observer is set, the search does not stop at an accepting cycle, but reports to it.
	observer observer
}

// An observer hears of the components of a search that goes through the whole graph.
type observer interface {
	// finish is told of each finished component, at any level of refinement, which is the top found.leaving live
	// states. It reports whether the component is still worth refining.
	finish(s *streett, accepting bool) bool
	// meet is told of each edge to a state that is gone, outside refinements.
	meet(s *streett, state graph.State)
	// retire is told of each state whose component is done with.
	retire(s *streett, state graph.State)
}

// A refinement is a finished component that is being searched again.
type refinement struct {
	cases
	first   uint32 // its states are the members from here on
	cleared uint32 // the members before this are unseen again for the current pass
	next    uint32 // the next member to be a root

	outer pass
	floor rank
	base  uint32
}

// clearedPerStep is how many states a step prepares for a pass.
const clearedPerStep = 16

func newStreett(w *worker, shy bool) *streett {
	c := w.condition
	s := &streett{evaluator: newEvaluator(c), pass: pass{goal: c.formula}, top: c.newMarks()}
	s.init(w, shy)
	s.path.acceptance = c.first
	return s
}

// begin starts an idle search from a root. Its steps end with finished when it is idle again.
func (s *streett) begin(root graph.State) {
	if s.found.lookUp(root) == unseen {
		s.enter(graph.Edge{To: root})
	}
}

func (s *streett) step() event {
	switch {
	case s.found.leaving > 0:
		root := s.found.finishedRoot()
		s.dispose(s.found.remove(), root)
		return proceeded
	case s.path.depth() > 0 && !s.path.loaded:
		if s.unwinding && s.path.depth() > s.base && s.unwind() {
			return s.leave()
		}
		if result := s.load(&s.path); result != proceeded {
			return result
		}
	}
	if s.path.depth() == s.base {
		return s.between()
	}
	e, r, ok := s.peek(&s.path)
	if !ok || s.unwinding && s.unwind() {
		return s.leave()
	}
	switch {
	case s.allowed != nil && !s.admits(s.allowed, e):
		s.take()
	// Only a component that was left early, since its language is empty, can have an edge to a state below the floor.
	case r == gone, r != unseen && r <= s.floor:
		if s.take(); s.observer != nil && len(s.refinements) == 0 {
			s.observer.meet(s, e.To)
		}
	case r == unseen && s.path.lookingAhead:
		s.path.postpone()
	case r == unseen:
		s.take()
		s.enter(e)
	case s.found.below(r):
		// One merge a step. The marks are not those of a cycle until the edge has come up for the last time.
		s.found.merge()
		s.add(s.top, s.edges.pop())
		s.uniteLower()
	default:
		s.take()
		if s.add(s.top, e); s.observer == nil && s.accepts(s.top) {
			return accepted
		}
	}
	return proceeded
}

func (s *streett) enter(e graph.Edge) {
	s.path.push(e.To)
	s.found.enter(e.To, s.path.depth())
	s.edges.push(e)
	for i, word := range s.top {
		s.lower.push(word)
		s.top[i] = 0
	}
	if s.worker.entered(s.path.depth()); !s.rooted || len(s.refinements) > 0 {
		s.worker.again++
	}
}

// uniteLower moves the marks of the component below into top.
func (s *streett) uniteLower() {
	for i := len(s.top) - 1; i >= 0; i-- {
		s.top[i] |= s.lower.pop()
	}
}

func (s *streett) leave() event {
	whole := s.found.leave(s.path.depth())
	if s.path.pop(); !whole {
		return proceeded
	}
	accepting := s.accepts(s.top)
	if (s.observer == nil || s.observer.finish(s, accepting)) && !accepting && promising(s.goal, s.top) {
		if len(s.refinements) == 0 {
			s.setRefining(true)
		}
		end := s.members.size + s.found.leaving
		s.refinements = append(s.refinements, refinement{
			cases: newCases(s.goal, s.top), first: s.members.size, cleared: end, next: end,
			outer: s.pass, floor: s.floor, base: s.base,
		})
		s.floor, s.base = rank(s.found.live.size-s.found.leaving), s.path.depth()
	}
	s.edges.pop()
	clear(s.top)
	s.uniteLower()
	return proceeded
}

// dispose deals with a state of a finished component.
func (s *streett) dispose(state, root graph.State) {
	switch n := len(s.refinements); {
	case n == 0:
		s.retire(state, root)
	case s.members.size < s.refinements[n-1].cleared:
		s.members.push(state)
	}
}

func (s *streett) retire(state, root graph.State) {
	if s.observer != nil {
		s.observer.retire(s, state)
	}
	s.publish(state, root)
}

// between takes a step when the path of the innermost pass is empty.
func (s *streett) between() event {
	if len(s.refinements) > 0 {
		s.refine(&s.refinements[len(s.refinements)-1])
		return proceeded
	}
	if !s.rooted {
		return finished
	}
	return s.start(s.enter)
}

func (s *streett) refine(r *refinement) {
	switch {
	case r.cleared < s.members.size:
		for end := min(r.cleared+clearedPerStep, s.members.size); r.cleared < end; r.cleared++ {
			*s.found.ranks.Known(uint64(*s.members.at(r.cleared))) = unseen
		}
	case r.next < s.members.size:
		root := *s.members.at(r.next)
		if r.next++; s.found.rank(root) == unseen && !s.skip(root) {
			s.enter(graph.Edge{To: root})
		}
	case !r.done():
		if next, ok := r.cases.next(); ok {
			s.pass, r.cleared, r.next = next, r.first, r.first
		}
	case len(s.refinements) == 1 && s.members.size > 0:
		first := *s.members.at(0)
		s.retire(s.members.pop(), first)
	default:
		s.members.size, s.pass, s.floor, s.base = r.first, r.outer, r.floor, r.base
		if s.refinements = s.refinements[:len(s.refinements)-1]; len(s.refinements) == 0 {
			s.setRefining(false)
		}
	}
}

// decomposeUnder searches all that the roots lead to, through a cursor, on the calling goroutine.
func decomposeUnder(ctx context.Context, c *condition, cursor graph.Cursor, roots []graph.State, report observer) error {
	w := &worker{swarm: &Swarm{condition: c}, condition: c, cursor: cursor}
	s := newStreett(w, false)
	defer s.free()
	s.observer = report
	for steps := 0; steps%listenEvery != 0 || !ended(ctx); steps++ {
		switch result := s.step(); {
		case result == failed:
			return w.failure
		case result == finished && len(roots) == 0:
			return nil
		case result == finished:
			s.begin(roots[0])
			roots = roots[1:]
		}
	}
	return ctx.Err()
}

func (s *streett) free() {
	s.dfs.free()
	s.lower.free()
	s.edges.free()
	s.members.free()
}
