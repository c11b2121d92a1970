package parts

import (
	"math/bits"

	"pmc/internal/offheap"
	"pmc/internal/splitmix"
)

// A sieve is a Bloom filter of the keys of a run, with all the bits of a key in one word. It passes each of those, and about
// one in a hundred others. So a level with few states need not read every page of a large run to learn that they are new.
type sieve struct {
	words offheap.Block[uint64]
	owner *Machine
}

const sieveBitsPerKey = 12

// newSieve returns one for so many keys, or nil if the machine has no more memory for sieves.
func (m *Machine) newSieve(keys uint64) *sieve {
	words := int64(keys*sieveBitsPerKey/64 + 1)
	if m.sieveRoom.Add(-8*words) < 0 {
		m.sieveRoom.Add(8 * words)
		return nil
	}
	return &sieve{offheap.NewBlock[uint64](int(words), false), m}
}

func (s *sieve) free() {
	s.owner.sieveRoom.Add(8 * int64(len(s.words.Items)))
	s.words.Free()
}

func (s *sieve) placeOf(key []uint64) (word *uint64, mask uint64) {
	hash := splitmix.Mix(hashOf(key))
	at, _ := bits.Mul64(hash, uint64(len(s.words.Items)))
	return &s.words.Items[at], 1<<(hash%64) | 1<<(hash>>6%64) | 1<<(hash>>12%64) | 1<<(hash>>18%64) | 1<<(hash>>24%64)
}

func (s *sieve) add(key []uint64) {
	word, mask := s.placeOf(key)
	*word |= mask
}

func (s *sieve) passes(key []uint64) bool {
	word, mask := s.placeOf(key)
	return *word&mask == mask
}
