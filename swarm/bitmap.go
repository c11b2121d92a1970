package swarm

import (
	"sync/atomic"

	"pmc/graph"
	"pmc/internal/offheap"
)

// A bitmap is a set of states. The zero bitmap is empty. Goroutines that share one use only has and publish.
type bitmap struct {
	words offheap.Array[uint64]
}

func (b *bitmap) word(s graph.State) *uint64 { return b.words.At(uint64(s / 64)) }

func (b *bitmap) has(s graph.State) bool { return atomic.LoadUint64(b.word(s))>>(s%64)&1 != 0 }
func (b *bitmap) add(s graph.State)      { *b.word(s) |= 1 << (s % 64) }
func (b *bitmap) remove(s graph.State)   { *b.word(s) &^= 1 << (s % 64) }
func (b *bitmap) free()                  { b.words.Free() }

// publish adds s to a shared bitmap, and reports whether it was missing.
func (b *bitmap) publish(s graph.State) bool {
	word, bit := b.word(s), uint64(1)<<(s%64)
	if atomic.LoadUint64(word)&bit != 0 {
		return false
	}
	atomic.OrUint64(word, bit)
	return true
}
