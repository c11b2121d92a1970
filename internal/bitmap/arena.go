package bitmap

import (
	"iter"
	"math/bits"

	"pmc/internal/offheap"
)

// An Arena owns fixed sets with one bound, and frees them together. It is for one goroutine.
type Arena[N Number] struct {
	words  int
	blocks []offheap.Block[uint64]
	spare  []Fixed[N]
}

// NewArena returns an arena for sets of the numbers below a bound.
func NewArena[N Number](bound uint64) *Arena[N] { return &Arena[N]{words: int((bound + 63) / 64)} }

// Empty returns an empty set. Unless it is one that was released, it takes memory only where it is touched.
func (a *Arena[N]) Empty() Fixed[N] {
	s, used := a.take()
	if used {
		clear(s)
	}
	return s
}

// Build returns the set that has the given words.
func (a *Arena[N]) Build(word func(i int) uint64) Fixed[N] {
	s, _ := a.take()
	for i := range s {
		s[i] = word(i)
	}
	return s
}

func (a *Arena[N]) take() (s Fixed[N], used bool) {
	if last := len(a.spare) - 1; last >= 0 {
		s, a.spare = a.spare[last], a.spare[:last]
		return s, true
	}
	block := offheap.NewBlock[uint64](a.words, false)
	a.blocks = append(a.blocks, block)
	return block.Items, false
}

// Release takes back sets that nothing uses any more.
func (a *Arena[N]) Release(sets ...Fixed[N]) { a.spare = append(a.spare, sets...) }

// Free gives back the memory of all the sets.
func (a *Arena[N]) Free() {
	for i := range a.blocks {
		a.blocks[i].Free()
	}
	a.blocks, a.spare = nil, nil
}

// InWord yields, in ascending order, the numbers that the bits of a word stand for, if bit 0 stands for first.
func InWord[N Number](first N, word uint64) iter.Seq[N] {
	return func(yield func(N) bool) {
		for left := word; left != 0; left &= left - 1 {
			if !yield(first + N(bits.TrailingZeros64(left))) {
				return
			}
		}
	}
}
