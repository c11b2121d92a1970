// Package stateset holds a bounded number of states exactly, for one goroutine. Unlike a store of package hashing,
// a set has a size that is fixed beforehand, and can forget its latest states.
package stateset

import (
	"bytes"
	"math/bits"

	"github.com/cespare/xxhash/v2"
	"golang.org/x/sys/cpu"

	"pmc/internal/offheap"
	"pmc/internal/prefetch"
)

const (
	// Overhead is the bytes that a set needs for a state, beside the state itself.
	Overhead = 24

	maxCapacity = 1 << 30
	firstChains = 1 << 10
)

// A Set numbers states in the order of their arrival, from 0. The places from Len on hold no members, but their
// user may keep states there with Stage.
type Set struct {
	size, len int
	states    offheap.Block[byte]
	links     offheap.Block[link]   // each chain lists its states from the latest to the earliest
	heads     offheap.Block[uint32] // a number plus one; only those up to mask are in use
	mask      uint64
	_         cpu.CacheLinePad // the sets of several workers are made one after the other
}

type link struct {
	hash uint64
	next uint32
}

// New returns a set for at least 2 and at most 2^30 states of a size.
func New(stateSize, capacity int) *Set {
	capacity = min(max(capacity, 2), maxCapacity)
	s := &Set{
		size:   stateSize,
		states: offheap.NewBlock[byte](capacity*stateSize, false),
		links:  offheap.NewBlock[link](capacity, false),
		heads:  offheap.NewBlock[uint32](1<<bits.Len(uint(capacity-1)), false),
	}
	s.setChains(firstChains)
	return s
}

func (s *Set) setChains(n uint64) { s.mask = min(n, uint64(len(s.heads.Items))) - 1 }

// Free gives back the memory.
func (s *Set) Free() {
	s.states.Free()
	s.links.Free()
	s.heads.Free()
}

// Len returns the number of members.
func (s *Set) Len() int { return s.len }

// Cap returns the number of places.
func (s *Set) Cap() int { return len(s.links.Items) }

// Full reports whether every place holds a member.
func (s *Set) Full() bool { return s.len == s.Cap() }

// State returns the state in a place.
func (s *Set) State(i int) []byte { return s.states.Items[i*s.size:][:s.size:s.size] }

// From returns the members from a number on, laid end to end.
func (s *Set) From(i int) []byte { return s.states.Items[i*s.size : s.len*s.size] }

// Hash returns the hash of the state in a place.
func (s *Set) Hash(i int) uint64 { return s.links.Items[i].hash }

// Prefetch starts to load what Find reads first.
func (s *Set) Prefetch(hash uint64) { prefetch.Line(&s.heads.Items[hash&s.mask]) }

// Find returns the number of the member with these bytes and this hash, or -1. A nil state matches any bytes.
func (s *Set) Find(state []byte, hash uint64) int {
	for at := s.heads.Items[hash&s.mask]; at != 0; at = s.links.Items[at-1].next {
		if i := int(at - 1); s.Hash(i) == hash && (state == nil || bytes.Equal(s.State(i), state)) {
			return i
		}
	}
	return -1
}

// Stage writes a state, with a hash of the user's choice, to a place that holds no member.
func (s *Set) Stage(i int, state []byte, hash uint64) {
	copy(s.State(i), state)
	s.links.Items[i].hash = hash
}

// Keep makes a member of the state in place Len, which must not be one yet.
func (s *Set) Keep() {
	if uint64(s.len) > s.mask {
		s.setChains(4 * (s.mask + 1))
		clear(s.heads.Items[:s.mask+1])
		for i := range s.len {
			s.chain(i)
		}
	}
	s.chain(s.len)
	s.len++
}

func (s *Set) chain(i int) {
	link := &s.links.Items[i]
	head := &s.heads.Items[link.hash&s.mask]
	link.next, *head = *head, uint32(i+1)
}

// Add returns the number of a state under its xxhash, which is -1 if the set is too full for it, and whether it is new.
func (s *Set) Add(state []byte) (int, bool) {
	hash := xxhash.Sum64(state)
	if i := s.Find(state, hash); i >= 0 || s.Full() {
		return i, false
	}
	s.Stage(s.len, state, hash)
	s.Keep()
	return s.len - 1, true
}

// LookUp returns the number of a state under its xxhash, or -1.
func (s *Set) LookUp(state []byte) int { return s.Find(state, xxhash.Sum64(state)) }

// Truncate ends the membership of the states from number n on. They stay in their places.
func (s *Set) Truncate(n int) {
	if n == 0 && uint64(s.len) > s.mask/16 {
		clear(s.heads.Items[:s.mask+1])
		s.setChains(firstChains)
		s.len = 0
	}
	for ; s.len > n; s.len-- {
		last := s.links.Items[s.len-1]
		s.heads.Items[last.hash&s.mask] = last.next
	}
}
