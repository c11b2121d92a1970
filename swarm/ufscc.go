package swarm

import (
	"slices"

	"pmc/automaton"
	"pmc/graph"
	"pmc/internal/prefetch"
	"pmc/internal/splitmix"
)

// ufscc is Couvreur's check on components that all workers build together in a unionFind: UF-SCC (Bloemen, Laarman
// and van de Pol, PPoPP 2016), with marks on edges (Bloemen and van de Pol, HVC 2016).
//
// Invariant: the entries cut the path into runs, each within one set, and an edge leads from the last state of each
// run to the first of the next. So an edge from the top into the set of a lower run closes a cycle through all runs
// above that one. A worker leaves an entry only when its set is dead or is also that of the run below. Until then it
// takes open states from the set's ring, whoever has them on a path, so no worker depends on another's progress.
//
// Departures:
//   - Sets do not list their workers. Each worker notes privately which states it knows to be in a set of its path,
//     leaders among them; so there may be any number of workers, and meeting a set writes nothing shared. When
//     another worker gives a set a new leader, this one may fail to recognize it and enter it again. That only puts
//     off a union: the set cannot die while the lower run has an open state, and from there the cycle closes.
//     See knownStates for how much a worker notes.
//   - A worker finishes the states of its own path before it turns to the ring.
//   - Workers that meet on the ring would go round it together and repeat each other's work. So one that is
//     overtaken first tries a few random states, which in a large component soon puts it somewhere else.
//   - The dead flag of a set stands in for the bitmap of removed states. In a Mixed swarm the other workers close the
//     states that they remove; see removedStates.
type ufscc struct {
	worker    *worker
	sets      *unionFind
	roots     *rootOrder
	scope     *restriction // in a shared pass, the set that it refines
	refiner   *refiner     // nil for plain acceptance
	unwinding bool         // the top set may have been declared dead by another worker

	// A state of the top set, usually its leader, and marks that the set has; or None. With these, most edges inside
	// a large component cost one load.
	leader graph.State
	has    automaton.Marks

	seeking graph.State // where in the top set's ring to look for an open state, or None
	helping graph.State // the last state taken from there, or None
	samples int         // random states still to try before the ring
	highest graph.State // of the states entered

	reserved graph.State // the states below it have their memory in sets
	skipBit  uint        // see skipBit
	nameAt   int64       // the step from which a trivial component is worth an announcement

	path    path
	entries stack[entry]
	known   knownStates
}

// samplesWhenOvertaken is how many random states a worker tries before it goes back to the ring.
const samplesWhenOvertaken = 8

// An entry is where the path goes from one set into another.
type entry struct {
	depth   uint32
	label   graph.Label // of the edge
	arrival automaton.Marks
}

func newUFSCC(w *worker, sets *unionFind, shy bool) *ufscc {
	return &ufscc{
		worker: w, sets: sets, roots: &w.roots, path: w.newPath(shy), skipBit: skipBit(w.id),
		known:  knownStates{lean: w.id >= mostBitmaps},
		leader: graph.None, seeking: graph.None, helping: graph.None,
	}
}

func (u *ufscc) step() event {
	switch v := u.refiner; {
	case v != nil && v.inner != nil:
		return u.stepInner()
	case v != nil && v.sharing():
		return u.nextPass()
	case u.path.depth() == 0:
		return u.start()
	case u.unwinding && u.unwind():
		return u.drop()
	case u.sets.closed(u.path.state):
		if u.path.state == u.helping {
			u.helping, u.samples = graph.None, samplesWhenOvertaken
		}
		u.path.abandon()
		return u.leave()
	case !u.path.loaded:
		if err := u.load(); err != nil {
			return u.worker.fail(err)
		}
	}
	u.takeSettled()
	e, ok := u.path.peek()
	switch {
	case !ok && !u.sets.close(u.path.state):
		return blocked
	case !ok && u.refiner == nil && u.entries.top().depth == u.path.depth() && u.sets.trivial(u.path.state):
		return u.declareTrivialDead()
	case !ok:
		return u.leave()
	case u.sets.untouched(e.To) && !u.path.lookingAhead && !u.known.has(e.To):
		u.take()
		u.enter(e, e.To)
		return proceeded
	case u.sets.parent(e.To) == u.leader && e.Marks&^u.has == 0 && (u.refiner == nil || u.refiner.knows(e)):
		u.take()
		return proceeded
	}
	return u.follow(e)
}

func (u *ufscc) start() event {
	root, result := u.roots.next()
	if root == graph.None {
		return result
	}
	if u.scope != nil && !u.scope.has(root) {
		return u.roots.settle()
	}
	u.sets.touch(root)
	leader := u.sets.find(root)
	if u.sets.dead(leader) {
		u.skip(root)
		return u.roots.settle()
	}
	u.enter(graph.Edge{To: root}, leader)
	return proceeded
}

// load loads the top of the path and asks for the nodes of its successors, so that their cache misses overlap.
func (u *ufscc) load() error {
	edges, err := u.path.load()
	nodes := &u.sets.nodes
	for i := range edges {
		to := edges[i].To
		if to >= u.reserved {
			u.reserve(to)
		}
		prefetch.Line(nodes.Known(uint32(to)))
	}
	return err
}

func (u *ufscc) reserve(s graph.State) {
	bound := min(uint64(s)+uint64(s)/16+1, uint64(graph.None))
	u.sets.nodes.Reserve(bound)
	u.reserved = graph.State(bound)
}

// takeSettled takes the top's next edges for as long as they change nothing: those into a dead set, and those inside
// the top set with no new mark. Most edges are of these kinds, in an order that no processor can predict, so one
// branch serves both. Each edge counts as the step that it would otherwise be.
func (u *ufscc) takeSettled() {
	p, w := &u.path, u.worker
	if p.lookingAhead {
		return
	}
	leader, lacks := u.leader, ^u.has
	if v := u.refiner; v != nil && (v.fresh || len(v.has) > 1) {
		leader = graph.None // the refiner must see the edges inside the set
	}
	edges, taken := p.edges[p.at:], 0
	edges = edges[:min(int64(len(edges)), w.stepsEnd-w.stats.Steps)]
	for ; taken < len(edges) && edges[taken].To != graph.None; taken++ {
		to := edges[taken].To
		link := u.sets.node(to).link.Load()
		unsettled := uint64(u.sets.parent(to)^leader) | uint64(edges[taken].Marks&lacks)
		if unsettled&(link>>(u.skipBit%64)&1-1) == 0 {
			continue
		}
		if link&deadFlag == 0 {
			break
		}
		u.skip(to)
	}
	p.at += taken
	w.stats.Steps += int64(taken)
	w.stats.Edges += int64(taken)
}

func (u *ufscc) follow(e graph.Edge) event {
	own, other := u.sets.leaders(u.path.state, e.To)
	switch {
	case own == other:
		u.take()
		if result := u.learn(u.sets.mark(own, e.Marks, u.upper(e))); u.refiner == nil {
			return result
		}
		return u.evaluateTop()
	case u.sets.dead(other):
		u.take()
		u.skip(e.To)
	case u.known.has(other) || u.known.has(e.To):
		// One union a step: the edge comes up again until it lies inside the top set.
		u.known.add(e.To, u.entries.size)
		return u.merge()
	case u.path.lookingAhead:
		u.path.postpone()
	default:
		u.take()
		u.enter(e, other)
	}
	return proceeded
}

func (u *ufscc) take() {
	u.path.take()
	u.worker.stats.Edges++
}

// skip counts a dead state, the first time that it is met. A lean worker cannot tell that, and counts none.
func (u *ufscc) skip(s graph.State) {
	if u.scope == nil && !u.known.lean && !u.known.has(s) {
		u.known.add(s, u.entries.size)
		u.worker.stats.Skipped++
	}
	u.sets.noteSkipped(s, u.skipBit)
}

func (u *ufscc) enter(e graph.Edge, leader graph.State) {
	u.path.push(e.To)
	u.entries.push(entry{u.path.depth(), e.Label, e.Marks})
	u.known.add(e.To, u.entries.size)
	if leader != e.To {
		u.known.add(leader, u.entries.size)
	}
	u.leader, u.seeking = graph.None, graph.None
	if e.To >= u.highest {
		u.highest = e.To
		u.sets.cover(e.To)
	}
	if u.scope != nil {
		u.worker.again++
	}
	u.worker.entered(u.path.depth())
}

// merge joins the top run to the one below, which must lie in the same component. The edge between them counts
// from now on, even if another worker has already united their sets along other edges.
func (u *ufscc) merge() event {
	top := u.entries.top()
	leader, has := u.sets.unite(u.path.state, u.path.stateAt(top.depth-1), top.arrival, u.upper(graph.Edge{Label: top.label}))
	if leader == graph.None {
		// Only a Tau03 worker closes a state with an edge to another living set, and only if its language is empty.
		// So is that of the top, then, and the set below may have no open state left to lock.
		if below := u.path.stateAt(top.depth - 1); u.sets.closed(below) && !u.sets.same(below, u.path.state) {
			u.path.abandon()
			return proceeded
		}
		return blocked
	}
	u.popEntry()
	return u.learn(leader, has)
}

// popEntry forgets the top entry, and what the worker knows of its set.
func (u *ufscc) popEntry() entry {
	top := u.entries.pop()
	u.known.cut(u.entries.size)
	u.leader = graph.None
	return top
}

// learn notes the leader and marks of the top set.
func (u *ufscc) learn(leader graph.State, has automaton.Marks) event {
	if leader != u.leader {
		u.known.add(leader, u.entries.size)
	}
	u.leader, u.has = leader, has
	if v := u.refiner; v != nil {
		v.has[0], v.fresh = has, true
		copy(v.has[1:], v.edge[1:]) // see upper
	} else if has == u.path.acceptance.all {
		return accepted
	}
	return proceeded
}

// leave is called when the top of the path is closed.
func (u *ufscc) leave() event {
	s, depth := u.path.state, u.path.depth()
	if u.entries.top().depth != depth {
		u.path.pop()
		u.sets.trim(u.path.state)
		u.seeking = s
		return proceeded
	}
	if u.unwind() {
		return u.drop()
	}
	if depth > 1 && u.sets.same(s, u.path.stateAt(depth-1)) {
		return u.merge()
	}
	if u.samples > 0 {
		return u.sample()
	}
	return u.seek()
}

// seek looks in the ring of the top set for a state to help with, and declares the set dead if there is none.
func (u *ufscc) seek() event {
	if u.seeking == graph.None {
		u.seeking = u.path.state
	}
	var found finding
	switch u.seeking, found = u.sets.seek(u.seeking); found {
	case foundOpen:
		u.help(u.seeking)
	case foundNone:
		// The worker that completed the marks may not have said so yet, while others closed the last states.
		leader := u.sets.find(u.path.state)
		if u.refiner != nil {
			return u.evaluateComplete(leader)
		}
		if u.sets.marks(leader) == u.path.acceptance.all {
			return accepted
		}
		return u.declareDead(leader)
	}
	return proceeded
}

// declareDead declares the top set dead.
func (u *ufscc) declareDead(leader graph.State) event {
	switch {
	case !u.sets.kill(leader):
	case u.scope == nil:
		u.worker.outbox.add(name(leader))
	default:
		u.worker.outbox.news = true // a set of a pass is no component of the graph, and gets no name
	}
	return u.drop()
}

// declareTrivialDead is declareDead for a top that is a component of its own. A graph may have millions, and a worker
// that has one on its path sees by itself that it is closed. So the longer the search, the fewer are announced.
func (u *ufscc) declareTrivialDead() event {
	const longestGap = 1 << 12
	steps := u.worker.stats.Steps
	if steps >= u.nameAt {
		u.nameAt = steps + min(steps/64, longestGap)
		return u.declareDead(u.path.state)
	}
	u.sets.kill(u.path.state)
	return u.drop()
}

// sample tries a random state for one to help with.
func (u *ufscc) sample() event {
	u.samples--
	s := graph.State(splitmix.Mix(u.worker.seed+uint64(u.worker.stats.Steps)) % (uint64(u.highest) + 1))
	u.sets.touch(s)
	if !u.sets.closed(s) && u.sets.same(s, u.path.state) {
		u.help(s)
	}
	return proceeded
}

// help pushes an open state of the top set.
func (u *ufscc) help(s graph.State) {
	u.path.push(s)
	u.helping, u.samples = s, 0
	u.worker.again++
	u.worker.entered(u.path.depth())
}

// drop takes the top run, whose set is dead, off the path.
func (u *ufscc) drop() event {
	u.path.cut(u.popEntry().depth - 1)
	u.seeking = graph.None
	if u.path.depth() == 0 {
		return u.roots.settle()
	}
	return proceeded
}

// hear looks for the top set among the names. If a set of the path is dead, so is the top one. A name that gets lost
// costs little, since the search also finds each state of a dead set closed.
func (u *ufscc) hear(removed []name) {
	if u.path.depth() > 0 && !u.unwinding {
		u.unwinding = u.scope != nil || slices.Contains(removed, name(u.sets.find(u.path.state)))
	}
	if v := u.refiner; v != nil && v.joined != nil {
		v.inner.hear(nil)
	}
}

// unwind reports whether another worker has declared the top set dead, whose run must then be dropped.
func (u *ufscc) unwind() bool {
	u.unwinding = u.sets.dead(u.sets.find(u.path.state))
	if u.unwinding {
		u.worker.stats.Unwound += int64(u.path.depth()-u.entries.top().depth) + 1
	}
	return u.unwinding
}

// visited may also be true of what other workers have met. A state that a lean worker has forgotten is closed, or does
// not lead its set.
func (u *ufscc) visited(s graph.State) bool {
	return u.known.has(s) || u.known.lean && (u.sets.touch(s) != 0 || u.sets.closed(s))
}

func (u *ufscc) free() {
	u.path.free()
	u.entries.free()
	u.known.free()
	if u.refiner != nil {
		u.refiner.free()
	}
}
