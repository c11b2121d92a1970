package product

import (
	"math/bits"
	"sync/atomic"

	"pmc/internal/bitmap"
	"pmc/internal/prefetch"
)

// mostCopies is how many words of a shared set a worker keeps, which fill a part of its core's cache.
const mostCopies = 1 << 14

// removals are one worker's access to a set that several take members out of. It reads its own copies of the words
// that it has used lately, and removes members from the shared set in batches. So it seldom waits for a line that
// another core has, and then for many at once.
//
// No number becomes a member again, so a copy can only err by showing one that is removed. That costs repeated work.
// The latest removal is never forgotten.
type removals struct {
	members     bitmap.Fixed[uint64]
	copies      []wordCopy // by the low bits of the word's index
	unpublished []uint64   // removed from a copy, and not yet from the shared set
}

// A wordCopy shows which numbers are no members, so the zero copy is a true one of word 0.
type wordCopy struct{ index, removed uint64 }

// newRemovals keeps at most so many copies, a power of two.
func newRemovals(members bitmap.Fixed[uint64], copies int) removals {
	return removals{members: members, copies: make([]wordCopy, min(1<<bits.Len(uint(len(members))), copies))}
}

func (r *removals) place(n uint64) *wordCopy { return &r.copies[n/64&uint64(len(r.copies)-1)] }

// knows reports whether a copy shows that n is no member.
func (r *removals) knows(n uint64) bool {
	c := r.place(n)
	return c.index == n/64 && c.removed>>(n%64)&1 != 0
}

// remaining returns the members in the word of n.
func (r *removals) remaining(n uint64) uint64 {
	c := r.place(n)
	if c.index != n/64 {
		*c = wordCopy{index: n / 64}
	}
	c.removed |= ^atomic.LoadUint64(r.members.Word(n))
	return ^c.removed
}

func (r *removals) remove(n uint64) {
	const batch = 128
	c := r.place(n)
	if c.index != n/64 {
		*c = wordCopy{index: n / 64}
	}
	c.removed |= 1 << (n % 64)
	if r.unpublished = append(r.unpublished, n); len(r.unpublished) == batch {
		r.publish()
	}
}

func (r *removals) publish() {
	for _, n := range r.unpublished {
		prefetch.LineToWrite(r.members.Word(n))
	}
	for _, n := range r.unpublished {
		if !r.members.Has(n) {
			continue
		}
		removed := uint64(1) << (n % 64)
		if c := r.place(n); c.index == n/64 {
			removed |= c.removed
		}
		atomic.AndUint64(r.members.Word(n), ^removed)
	}
	r.unpublished = r.unpublished[:0]
}
