package swarm

import (
	"slices"

	"pmc/graph"
)

// A refiner extends a ufscc to any acceptance condition.
//
// The marks of a set in the union-find belong to edges of its component, but until the set is complete they may lack
// some marks of the cycles that hold it together. So they prove a condition without Fin, and are only a hint for one
// with Fin. The worker then tries the hint with a private streett search of the set, which is exact.
//
// A complete set is a component with exactly its marks. If a part of it might be accepting, it must be refined before
// it is declared dead, and every worker that comes to it does that. A worker first refines it privately. If that takes
// long, the set is large, and the workers share each pass: they run a ufscc on it, in a union-find of its own.
type refiner struct {
	evaluator
	pass            // that the ufscc runs; allowed is nil for the whole graph
	level int       // of refinement
	has   wideMarks // of the top set
	fresh bool      // has is yet to be evaluated

	// While inner is set, it takes the steps of the ufscc. It is private, or the search of a shared pass.
	inner   search
	within  restriction // the cursor of inner
	private *streett
	hinted  bool  // the private search tries a hint
	began   int64 // the step at which it did
	until   int64 // the step at which it gives way to shared passes
	trustAt int64 // the step from which hints are tried again, so that false ones take at most half the time

	cases  cases // of the set whose passes are shared
	passes int   // of that set that have begun
	joined *sharedPass
}

// A restriction is a cursor on the edges that stay in a set and have only allowed marks. While a hint is tried,
// the set may grow, and a state gain edges between two calls. The search may then miss a cycle, but finds no false one.
type restriction struct {
	evaluator
	cursor  graph.Cursor
	sets    *unionFind
	member  graph.State
	allowed wideMarks // nil for all
	touched uint32    // keeps the loads of Successors from being optimized away
}

func (r *restriction) has(s graph.State) bool {
	r.sets.touch(s)
	return r.sets.same(s, r.member)
}

func (r *restriction) Successors(s graph.State, edges []graph.Edge) ([]graph.Edge, error) {
	start := len(edges)
	edges, err := r.cursor.Successors(s, edges)
	if err != nil {
		return nil, err
	}
	kept := edges[:start]
	for _, e := range edges[start:] {
		if r.allowed == nil || r.admits(r.allowed, e) {
			r.touched |= r.sets.touch(e.To)
			kept = append(kept, e)
		}
	}
	inside := slices.DeleteFunc(kept[start:], func(e graph.Edge) bool {
		return r.sets.parent(e.To) != r.member && !r.sets.same(e.To, r.member)
	})
	return kept[:start+len(inside)], nil
}

func newRefiner(w *worker, sets *unionFind, p pass, level int) *refiner {
	c := w.swarm.condition
	return &refiner{
		evaluator: newEvaluator(c), pass: p, level: level, has: c.newMarks(),
		within: restriction{evaluator: newEvaluator(c), cursor: w.cursor, sets: sets},
	}
}

// knows reports whether an edge inside the top set, with no new marks in the first word, can be passed over.
func (v *refiner) knows(e graph.Edge) bool {
	return !v.fresh && (len(v.has) == 1 || v.admits(v.has, e))
}

// upper returns the marks of an edge beyond the first word, in a slice that the union-find fills with those of a set.
func (u *ufscc) upper(e graph.Edge) wideMarks {
	if u.refiner == nil || len(u.refiner.has) == 1 {
		return nil
	}
	return u.refiner.of(e)[1:]
}

// evaluateTop is called when an edge inside the top set has been taken.
func (u *ufscc) evaluateTop() event {
	v := u.refiner
	switch v.fresh = false; {
	case !v.accepts(v.has):
	case !v.hasFin:
		return accepted
	case u.worker.stats.Steps < v.trustAt:
		v.fresh = true
	default:
		u.searchPrivately(u.path.state, slices.Clone(v.has), true)
	}
	return proceeded
}

// evaluateComplete is called when the top set, which has the given leader, is complete.
func (u *ufscc) evaluateComplete(leader graph.State) event {
	v := u.refiner
	clear(v.has)
	u.leader = graph.None
	switch _, v.has[0] = u.sets.mark(leader, 0, v.has[1:]); {
	case v.accepts(v.has):
		return accepted
	case !promising(v.goal, v.has):
		return u.declareDead(leader)
	}
	u.searchPrivately(leader, v.allowed, false)
	return proceeded
}

func (u *ufscc) searchPrivately(member graph.State, allowed wideMarks, hinted bool) {
	v, w := u.refiner, u.worker
	if v.private == nil {
		v.private = newStreett(w, false)
		v.private.path.cursor, v.private.goal = &v.within, v.goal
		v.private.removed = nil // it sees only some of the edges
	}
	v.within.member, v.within.allowed = member, allowed
	v.inner, v.hinted, v.began = v.private, hinted, w.stats.Steps
	v.until = v.began + w.swarm.leastShared + int64(u.sets.bound.Load()/scannedPerStep)
	v.private.begin(member)
}

// stepInner takes a step of the search inside the top set.
func (u *ufscc) stepInner() event {
	v, now := u.refiner, u.worker.stats.Steps
	if v.joined == nil && !v.hinted && v.level < sharedLevels && now > v.until {
		v.dropPrivate()
		v.cases, v.passes = newCases(v.goal, v.has), 0
		return proceeded
	}
	if result := v.inner.step(); result != finished {
		return result
	}
	switch {
	case v.joined != nil:
		v.leavePass(true)
	case v.hinted:
		v.dropPrivate() // it has marked states as gone that may have to be refined
		v.trustAt = now + now - v.began
	default:
		v.inner = nil
		return u.declareDead(v.within.member)
	}
	return proceeded
}

// sharing reports whether the top set is being refined in shared passes.
func (v *refiner) sharing() bool { return v.cases.visited != nil }

// nextPass takes a step between the shared passes. All workers go through the same ones in the same order.
func (u *ufscc) nextPass() event {
	v := u.refiner
	if v.cases.done() {
		v.cases = cases{}
		return u.declareDead(v.within.member)
	}
	p, ok := v.cases.next()
	if !ok {
		return proceeded
	}
	v.passes++
	w := u.worker
	if v.joined = u.sets.passes.join(passKey{v.within.member, v.passes}, u.sets, w.swarm); v.joined != nil {
		v.within.allowed = p.allowed
		roots := v.joined.roots.order(w.id, len(w.swarm.workers), w.seed)
		inner := newUFSCC(w, v.joined.sets, u.path.shy)
		inner.path.cursor, inner.roots, inner.scope = &v.within, &roots, &v.within
		inner.refiner = newRefiner(w, inner.sets, p, v.level+1)
		v.inner = inner
	}
	return proceeded
}

func (v *refiner) leavePass(over bool) {
	v.inner.free()
	v.within.sets.passes.leave(v.joined, over)
	v.inner, v.joined = nil, nil
}

func (v *refiner) dropPrivate() {
	v.private.free()
	v.inner, v.private = nil, nil
}

func (v *refiner) free() {
	if v.joined != nil {
		v.leavePass(false)
	}
	if v.private != nil {
		v.dropPrivate()
	}
}
