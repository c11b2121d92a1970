// Package bitmap holds sets of small numbers, one bit each, outside the Go heap.
//
// A [Growing] set takes any number. A [Fixed] set has a bound that is known beforehand, and is the faster of the two.
// Both have the same methods. Has and Claim are atomic, and are all that goroutines may use on a word that they
// share. Add and Remove are for a word that one goroutine has to itself.
package bitmap

import (
	"sync/atomic"

	"pmc/internal/offheap"
)

// A Number is the type of the members of a set.
type Number interface{ ~uint32 | ~uint64 }

// A Growing set takes memory as numbers are used. The zero set is empty.
type Growing[N Number] struct {
	words offheap.Array[uint64]
}

// Has reports whether n is in the set.
func (s *Growing[N]) Has(n N) bool { return atomic.LoadUint64(s.word(n))>>(n%64)&1 != 0 }

// Add adds n.
func (s *Growing[N]) Add(n N) { *s.word(n) |= 1 << (n % 64) }

// Remove removes n.
func (s *Growing[N]) Remove(n N) { *s.word(n) &^= 1 << (n % 64) }

// Claim adds n, and reports whether it was missing. Of the goroutines that claim one number, one is told so.
func (s *Growing[N]) Claim(n N) bool { return claim(s.word(n), 1<<(n%64)) }

// Reserve allows Word for all numbers below a bound. It touches no memory.
func (s *Growing[N]) Reserve(bound uint64) { s.words.Reserve(bound/64 + 1) }

// Word returns the word whose bit n%64 stands for n. Reserve must have covered n, in this goroutine or in one that
// it has synchronized with since.
func (s *Growing[N]) Word(n N) *uint64 { return s.words.Known(uint64(n / 64)) }

// Free empties the set and gives back its memory. Nothing may use the set meanwhile.
func (s *Growing[N]) Free() { s.words.Free() }

func (s *Growing[N]) word(n N) *uint64 { return s.words.At(uint64(n / 64)) }

// A Fixed set holds numbers below 64 times its length: n is bit n%64 of word n/64. An [Arena] makes them.
type Fixed[N Number] []uint64

// Has reports whether n is in the set.
func (s Fixed[N]) Has(n N) bool { return atomic.LoadUint64(&s[n/64])>>(n%64)&1 != 0 }

// Add adds n.
func (s Fixed[N]) Add(n N) { s[n/64] |= 1 << (n % 64) }

// Remove removes n.
func (s Fixed[N]) Remove(n N) { s[n/64] &^= 1 << (n % 64) }

// Claim adds n, and reports whether it was missing. Of the goroutines that claim one number, one is told so.
func (s Fixed[N]) Claim(n N) bool { return claim(&s[n/64], 1<<(n%64)) }

// Word returns the word whose bit n%64 stands for n.
func (s Fixed[N]) Word(n N) *uint64 { return &s[n/64] }

// claim reads before it writes, so that a bit that is set already does not take the line from other cores.
func claim(word *uint64, bit uint64) bool {
	return atomic.LoadUint64(word)&bit == 0 && atomic.OrUint64(word, bit)&bit == 0
}
