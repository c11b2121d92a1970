package swarm

import (
	"sync/atomic"

	"pmc/automaton"
	"pmc/graph"
	"pmc/internal/offheap"
)

// A unionFind holds the partial components that all Couvreur workers share: disjoint sets of states, each with its marks and
// a ring of its open states. Every state starts open and alone. All accesses are atomic, and nothing waits.
//
// Invariants:
//
//  1. A set lies within one component, and its marks are those of edges within that component.
//  2. A state is closed only when each of its edges leads to a dead set, or into its own set with its marks added;
//     or when a worker of another algorithm has found that its language is empty.
//  3. Links lead from any state to the open states of its set, and round all of them. The link of a closed state
//     changes only to skip other closed states.
//  4. A union locks an open state in each of the two sets before it changes a parent, and holds one until parent,
//     marks and ring are all in place. A locked state cannot be closed.
//
// By 3 and 4, links run in a circle of closed states only when the whole set is closed and no union has it half done.
// By 1 and 2, the set then has an empty language, or is a whole component with all its marks, apart from states with
// an empty language. If it lacks a mark, it is declared dead.
//
// The leader of a set is its state of highest priority, a fixed scrambling of its number. A set of n states gets
// a new leader about ln n times and new marks at most once for each acceptance set;
// otherwise its leader is only read.
type unionFind struct {
	nodes  offheap.Paged[node]
	wide   bool                         // there are more than 32 acceptance sets
	upper  offheap.Array[atomic.Uint32] // their marks, by leader
	sets   int
	rest   offheap.Array[atomic.Uint64] // the words of marks after the first, by leader
	bound  atomic.Uint64                // above every state that a worker has entered; raised in large strides
	passes sharedPasses
	yield  func() // a hook for tests; see interleaving
}

// A node refers to states by their XOR with its own, so that a zero node is its own parent and link.
type node struct {
	link   atomic.Uint64 // the next state of the ring in the lower half, and the flags below
	parent atomic.Uint32
	marks  atomic.Uint32 // of a leader: the lower half
}

const (
	closedFlag = 1 << (32 + iota)
	lockedFlag
	deadFlag // of a leader
	linkMask = 1<<32 - 1
)

// skipBit returns the bit of a link that says that the state is in a dead set and that a worker has counted it as
// skipped, so that the worker need not look at its own records, which would be one more cache miss. Setting it is
// a write to shared memory, so only the first few workers have one. The others get a bit that is never set.
func skipBit(worker int) uint {
	const first, workers = 35, 4 // above the flags
	if worker < workers {
		return first + uint(worker)
	}
	return noSkipBit
}

const noSkipBit = 63

// hops bounds the links that one step follows.
const hops = 4

func target(s graph.State, link uint64) graph.State { return s ^ graph.State(link) }
func linkTo(s, next graph.State) uint64             { return uint64(s ^ next) }
func priority(s graph.State) uint32                 { return uint32(s^s>>15) * 0x9e3779b1 }

func newUnionFind(sets int) *unionFind {
	u := &unionFind{wide: sets > 32, sets: sets, passes: newSharedPasses()}
	u.upper.Sparse, u.rest.Sparse = true, true
	return u
}

// node returns the node of a state that some worker has touched. Each atomic operation on a node has its own call
// of this method, which is where tests switch workers.
func (u *unionFind) node(s graph.State) *node {
	if interleaving && u.yield != nil {
		u.yield()
	}
	return u.nodes.Known(uint32(s))
}

func (u *unionFind) upperMarks(s graph.State) *atomic.Uint32 {
	if interleaving && u.yield != nil {
		u.yield()
	}
	return u.upper.At(uint64(s))
}

// exchange adds to rest the words of marks of s after the first. If write is set, it first adds rest to those.
func (u *unionFind) exchange(s graph.State, rest wideMarks, write bool) {
	for i, m := range rest {
		if interleaving && u.yield != nil {
			u.yield()
		}
		word := u.rest.At(uint64(s)*uint64(len(rest)) + uint64(i))
		if write && uint64(m)&^word.Load() != 0 {
			word.Or(uint64(m))
		}
		rest[i] |= automaton.Marks(word.Load())
	}
}

// cover raises the bound above s.
func (u *unionFind) cover(s graph.State) {
	for bound := u.bound.Load(); bound <= uint64(s); bound = u.bound.Load() {
		u.bound.CompareAndSwap(bound, min(uint64(s)+uint64(s)/16+1, uint64(graph.None)))
	}
}

// touch must come before any other use of a state that did not come from the union-find.
func (u *unionFind) touch(s graph.State) uint32 { return u.nodes.At(uint32(s)).parent.Load() }

func (u *unionFind) parent(s graph.State) graph.State {
	return s ^ graph.State(u.node(s).parent.Load())
}
func (u *unionFind) closed(s graph.State) bool    { return u.node(s).link.Load()&closedFlag != 0 }
func (u *unionFind) dead(leader graph.State) bool { return u.node(leader).link.Load()&deadFlag != 0 }

// untouched reports whether s is open, leads its set, and is the only state of its ring.
func (u *unionFind) untouched(s graph.State) bool {
	return u.node(s).link.Load() == 0 && u.node(s).parent.Load() == 0
}

// trivial reports whether s leads a living set that is all closed, with no other state in its ring and no marks.
func (u *unionFind) trivial(s graph.State) bool {
	return u.node(s).link.Load() == closedFlag && u.parent(s) == s && u.marks(s) == 0
}

// noteSkipped sets a skipBit on a state of a dead set. That state is closed, so no store to its link can undo it.
func (u *unionFind) noteSkipped(s graph.State, bit uint) {
	if bit != noSkipBit && u.node(s).link.Load()>>bit&1 == 0 {
		u.node(s).link.Or(1 << bit)
	}
}

// find returns a state that led the set of s at some moment during the call.
func (u *unionFind) find(s graph.State) graph.State {
	for {
		parent := u.parent(s)
		if parent == s {
			return s
		}
		above := u.parent(parent)
		if above == parent {
			return parent
		}
		// Racing writers all store ancestors, and any ancestor will do.
		u.node(s).parent.Store(uint32(s ^ above))
		s = above
	}
}

// leaders returns the leaders that the sets of a and b had at one and the same moment.
func (u *unionFind) leaders(a, b graph.State) (graph.State, graph.State) {
	for {
		a, b = u.find(a), u.find(b)
		if a == b || u.parent(a) == a {
			return a, b
		}
	}
}

func (u *unionFind) same(a, b graph.State) bool {
	a, b = u.leaders(a, b)
	return a == b
}

func (u *unionFind) marks(s graph.State) automaton.Marks {
	m := automaton.Marks(u.node(s).marks.Load())
	if u.wide {
		m |= automaton.Marks(u.upperMarks(s).Load()) << 32
	}
	return m
}

// mark adds marks to the set of s, and returns its leader and marks that it has. Of the workers that complete
// a set's marks between them, at least one is returned them all. The words after the first go in and
// come out through rest.
//
// A union changes the parent and then reads the marks; mark writes the marks and then reads the parent.
// So one of the two carries them to the new leader.
func (u *unionFind) mark(s graph.State, m automaton.Marks, rest wideMarks) (graph.State, automaton.Marks) {
	for {
		s = u.find(s)
		has := u.marks(s)
		if m&^has != 0 {
			u.node(s).marks.Or(uint32(m))
			if u.wide {
				u.upperMarks(s).Or(uint32(m >> 32))
			}
			has = u.marks(s)
		}
		u.exchange(s, rest, true)
		if u.parent(s) == s {
			return s, has
		}
	}
}

// unite joins the sets of a and b, which must lie in one component, and adds m. It returns what mark does,
// or None if it has to be tried again. The rings are joined as near to a and b as they can be.
func (u *unionFind) unite(a, b graph.State, m automaton.Marks, rest wideMarks) (graph.State, automaton.Marks) {
	low, high := u.leaders(a, b)
	if low == high {
		return u.mark(high, m, rest)
	}
	if priority(low) > priority(high) {
		low, high = high, low
	}
	a, linkA, ok := u.lock(a)
	if !ok {
		return graph.None, 0
	}
	b, linkB, ok := u.lock(b)
	if !ok {
		u.node(a).link.Store(linkA)
		return graph.None, 0
	}
	leader, has := graph.None, automaton.Marks(0)
	// While low leads, high is not in its set. So each swap of links joins two rings, and never splits one.
	if u.node(low).parent.CompareAndSwap(0, uint32(low^high)) {
		u.exchange(low, rest, false)
		leader, has = u.mark(high, m|u.marks(low), rest)
		linkA, linkB = linkTo(a, target(b, linkB)), linkTo(b, target(a, linkA))
	}
	u.node(a).link.Store(linkA)
	u.node(b).link.Store(linkB)
	return leader, has
}

// lock tries to lock an open state of the set of s. Storing a link unlocks it.
func (u *unionFind) lock(s graph.State) (locked graph.State, link uint64, ok bool) {
	if link = u.node(s).link.Load(); link&closedFlag != 0 {
		s, _ = u.seek(s)
		link = u.node(s).link.Load()
	}
	return s, link, link&^linkMask == 0 && u.node(s).link.CompareAndSwap(link, link|lockedFlag)
}

// close closes s, and reports false if it has to be tried again.
func (u *unionFind) close(s graph.State) bool {
	link := u.node(s).link.Load()
	return link&closedFlag != 0 || link&lockedFlag == 0 && u.node(s).link.CompareAndSwap(link, link|closedFlag)
}

// A finding is what seek has come to.
type finding uint8

const (
	foundOpen  finding = iota
	foundNone          // the whole set is closed
	foundLater         // seek on from the state returned
)

// seek follows a few links from s towards an open state, and halves the way for those who come after.
func (u *unionFind) seek(s graph.State) (graph.State, finding) {
	for range hops {
		link := u.node(s).link.Load()
		if link&closedFlag == 0 {
			return s, foundOpen
		}
		if target(s, link) == s {
			return s, foundNone
		}
		s = u.bypass(s, link)
	}
	return s, foundLater
}

// bypass tries to make the link of s skip the next state, if that is closed. It returns the state that comes next
// then. The link must not be locked.
func (u *unionFind) bypass(s graph.State, link uint64) graph.State {
	next := target(s, link)
	onward := u.node(next).link.Load()
	if onward&closedFlag == 0 {
		return next
	}
	next = target(next, onward)
	u.node(s).link.CompareAndSwap(link, link&^linkMask|linkTo(s, next))
	return next
}

// trim takes the state after s out of the ring if it is closed, which spares seek the walk over it.
func (u *unionFind) trim(s graph.State) {
	if link := u.node(s).link.Load(); link&lockedFlag == 0 {
		u.bypass(s, link)
	}
}

// kill declares dead a set that seek has found all closed, with no accepting cycle. It reports whether that is news.
func (u *unionFind) kill(leader graph.State) bool {
	return u.node(leader).link.Or(deadFlag)&deadFlag == 0
}

func (u *unionFind) free() {
	u.nodes.Free()
	u.upper.Free()
	u.rest.Free()
}
