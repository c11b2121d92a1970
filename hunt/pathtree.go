package hunt

import (
	"iter"
	"math/bits"
	"slices"

	"pmc/internal/offheap"
)

// A node stands for a path from the initial state, which is node 0.
type node uint32

// A branch extends a path by one of the successors of its last state.
type branch struct {
	parent node
	choice uint32
}

// branchBytes is the memory of a branch, with its part of what compact needs.
const branchBytes = 9

// A pathTree is a tree of paths, in eight bytes a step whatever the size of a state. A node comes after its parent.
type pathTree struct {
	steps offheap.Block[branch]
	len   int
	kept  int // by the last compaction
	// If depth is not 0, no path is longer, and lengths has the steps of each.
	depth   int
	lengths offheap.Block[uint32]
}

func newPathTree(bytes, depth int) *pathTree {
	const lengthBytes = 4
	t, n := &pathTree{len: 1, depth: depth}, min(bytes/branchBytes, maxItems)
	if depth > 0 {
		n = min(bytes/(branchBytes+lengthBytes), maxItems)
		t.lengths = offheap.NewBlock[uint32](n, false)
	}
	t.steps = offheap.NewBlock[branch](n, false)
	return t
}

func (t *pathTree) free() {
	t.steps.Free()
	t.lengths.Free()
}

// length returns the steps of a path, in a tree that has a depth.
func (t *pathTree) length(n node) int { return int(t.lengths.Items[n]) }

func (t *pathTree) capacity() int { return len(t.steps.Items) }
func (t *pathTree) unused() int   { return t.capacity() - t.len }

// overgrown reports whether it is time to compact.
func (t *pathTree) overgrown() bool {
	const least = 1 << 19 // steps below which that saves no memory worth having
	return t.len > min(max(4*t.kept, least), t.capacity()/4*3)
}

func (t *pathTree) extend(parent node, choice int) node {
	t.set(node(t.len), branch{parent, uint32(choice)})
	t.len++
	return node(t.len - 1)
}

func (t *pathTree) set(n node, b branch) {
	if t.steps.Items[n] = b; t.depth > 0 && n != 0 {
		t.lengths.Items[n] = t.lengths.Items[b.parent] + 1
	}
}

// compact keeps only the paths of the roots, and gives the roots their new numbers.
func (t *pathTree) compact(roots iter.Seq[*node]) {
	type group struct {
		kept   uint64
		before node
	}
	block := offheap.NewBlock[group](t.len/64+1, false)
	defer block.Free()
	groups, steps := block.Items, t.steps.Items
	keep := func(n node) { groups[n/64].kept |= 1 << (n % 64) }
	moved := func(n node) node {
		return groups[n/64].before + node(bits.OnesCount64(groups[n/64].kept&(1<<(n%64)-1)))
	}
	keep(0)
	for root := range roots {
		keep(*root)
	}
	for g := len(groups) - 1; g >= 0; g-- {
		for done := uint64(0); groups[g].kept != done; {
			last := bits.Len64(groups[g].kept&^done) - 1
			done |= 1 << last
			keep(steps[64*g+last].parent)
		}
	}
	t.len = 0
	for g := range groups {
		groups[g].before = node(t.len)
		for left := groups[g].kept; left != 0; left &= left - 1 {
			s := steps[64*g+bits.TrailingZeros64(left)]
			t.extend(moved(s.parent), int(s.choice))
		}
	}
	for root := range roots {
		*root = moved(*root)
	}
	t.kept = t.len
}

// path returns the states of a path, laid end to end.
func (t *pathTree) path(s *stepper, n node) []byte { return s.follow(t.choices(n)) }

func (t *pathTree) choices(n node) (choices []uint32) {
	for ; n != 0; n = t.steps.Items[n].parent {
		choices = append(choices, t.steps.Items[n].choice)
	}
	slices.Reverse(choices)
	return choices
}

// follow returns the states that some choices among successors lead through, from the initial one on.
func (s *stepper) follow(choices []uint32) []byte {
	states := slices.Grow(s.initial(), len(choices)*s.size)
	for _, choice := range choices {
		s.expandOne(states[len(states)-s.size:])
		states = append(states, s.successor(int(choice))...)
	}
	return states
}
