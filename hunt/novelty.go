package hunt

import (
	"encoding/binary"
	"math"
	"math/bits"

	"pmc/internal/offheap"
	"pmc/internal/splitmix"
)

const (
	exactWidth = 10 // bits of the widest field of which each value is a feature; wider ones are rounded
	precision  = 8  // leading bits that are kept of a rounded value
	// A feature is paired with those of the other fields the first rareCount times that it shows.
	rareCount = 64
	maxPaired = 64      // other fields
	pairBytes = 4 << 10 // that the pairs of one step may copy, which leaves fewer to large states
	slotBits  = 15
	recent    = 16
)

// A noveltyIndex keeps states from which to start searches, as novelty search does. A feature is a value of a field,
// or two such that are seen together while one is rare. The index counts the steps that bring each feature about, and
// keeps a state that shows it: the first, and a fresh one whenever the count has grown eightfold, lest the first be a
// dead end.
type noveltyIndex struct {
	size   int
	fields []Field
	owner  [][32]int32 // by word and bit, the number of the field, or -1

	// Features are hashed to slots: single ones to the first half, pairs to the second. A collision hides one.
	counts    offheap.Block[uint32]
	exemplars offheap.Block[int32] // by slot, the number of the exemplar plus one

	// An exemplar is a kept state.
	states offheap.Block[byte]
	nodes  []node
	slots  []uint32
	visits []uint32
	kinds  [2][]int32 // the exemplars of single features and of pairs, in the order of their discovery

	discoveries uint64
}

// newNoveltyIndex takes about the given bytes.
func newNoveltyIndex(s *stepper, bytes int) *noveltyIndex {
	c := &noveltyIndex{size: s.size, owner: make([][32]int32, s.size/4)}
	c.counts, c.exemplars = offheap.NewBlock[uint32](2<<slotBits, true), offheap.NewBlock[int32](2<<slotBits, true)
	c.states = offheap.NewBlock[byte](min(max(bytes/(s.size+32), 2), 2<<slotBits)*s.size, true)
	c.fields = append(c.fields, s.Fields...)
	for i := 0; i < s.modelSize && len(s.Fields) == 0; i++ {
		c.fields = append(c.fields, Field{uint32(8 * i), 8})
	}
	if s.Automaton != nil {
		c.fields = append(c.fields, Field{uint32(8 * s.modelSize), uint32(bits.Len(uint(len(s.Automaton.Edges))))})
	}
	for word := range c.owner {
		for bit := range c.owner[word] {
			c.owner[word][bit] = -1
		}
	}
	for i, f := range c.fields {
		for bit := f.Offset; bit < f.Offset+f.Width; bit++ {
			c.owner[bit/32][bit%32] = int32(i)
		}
	}
	return c
}

func (c *noveltyIndex) free() {
	c.counts.Free()
	c.exemplars.Free()
	c.states.Free()
}

// forget drops all that the novelty index knows.
func (c *noveltyIndex) forget() {
	clear(c.counts.Items)
	clear(c.exemplars.Items)
	c.nodes, c.slots, c.visits, c.kinds = nil, nil, nil, [2][]int32{}
}

// feature returns a hash of a field and its value in a state.
func (c *noveltyIndex) feature(i int, state []byte) uint64 {
	f := c.fields[i]
	value := uint64(binary.LittleEndian.Uint32(state[f.Offset/32*4:])>>(f.Offset%32)) & (1<<f.Width - 1)
	if value >= 1<<exactWidth {
		dropped := bits.Len64(value) - precision
		value = value >> dropped << dropped
	}
	x := (uint64(i)<<32 | value + 1) * 0x9e3779b97f4a7c15
	return (x ^ x>>29) * 0xbf58476d1ce4e5b9
}

// observe takes a step to a state that is new to a search. It reports whether the step shows a new value.
func (c *noveltyIndex) observe(parent, state []byte, n node) (novel bool) {
	for word := range c.owner {
		changed := binary.LittleEndian.Uint32(parent[4*word:]) ^ binary.LittleEndian.Uint32(state[4*word:])
		for changed != 0 {
			i := int(c.owner[word][bits.TrailingZeros32(changed)])
			if i < 0 {
				changed &= changed - 1
				continue
			}
			changed &^= uint32(uint64(1)<<(c.fields[i].Offset%32+c.fields[i].Width) - 1)
			feature := c.feature(i, state)
			count := c.count(uint32(feature>>(64-slotBits)), state, n)
			if count > rareCount {
				continue
			}
			novel = novel || count == 1
			paired := min(len(c.fields), maxPaired, pairBytes/c.size+1)
			for k := range paired {
				if other := (int(count)*paired + k) % len(c.fields); other != i {
					c.count(1<<slotBits|uint32((feature+c.feature(other, state))>>(64-slotBits)), state, n)
				}
			}
		}
	}
	return novel
}

func (c *noveltyIndex) count(slot uint32, state []byte, n node) uint32 {
	count := min(c.counts.Items[slot], math.MaxUint32-1) + 1
	c.counts.Items[slot] = count
	if count&(count-1) == 0 && bits.TrailingZeros32(count)%3 == 0 {
		c.keep(slot, state, n)
	}
	return count
}

func (c *noveltyIndex) keep(slot uint32, state []byte, n node) {
	exemplar, kind := int(c.exemplars.Items[slot])-1, slot>>slotBits
	if exemplar < 0 {
		capacity := len(c.states.Items) / c.size
		if exemplar = len(c.nodes); exemplar == capacity || kind == 1 && len(c.kinds[1]) >= capacity/2 {
			return
		}
		c.nodes, c.slots, c.visits = append(c.nodes, 0), append(c.slots, slot), append(c.visits, 0)
		c.exemplars.Items[slot], c.kinds[kind] = int32(exemplar+1), append(c.kinds[kind], int32(exemplar))
		c.discoveries += uint64(1 - kind)
	}
	c.nodes[exemplar] = n
	copy(c.states.Items[exemplar*c.size:], state)
}

// pick returns a kept state, the best of a few: it favours features that are rare, recent and seldom picked.
// The state is valid until the next observation, and nil if there is none.
func (c *noveltyIndex) pick(r *splitmix.Source) ([]byte, node) {
	const contenders = 6
	exemplars := c.kinds[0]
	if len(c.kinds[1]) > 0 && r.Below(3) == 0 {
		exemplars = c.kinds[1]
	}
	if len(exemplars) == 0 {
		return nil, 0
	}
	latest := exemplars[max(len(exemplars)-recent, 0):]
	best, least := 0, math.Inf(1)
	for i := range contenders {
		among := exemplars
		if i%2 == 1 {
			among = latest
		}
		exemplar := int(among[r.Below(len(among))])
		if score := float64(c.counts.Items[c.slots[exemplar]]) * float64(c.visits[exemplar]+1); score < least {
			best, least = exemplar, score
		}
	}
	c.visits[best]++
	return c.states.Items[best*c.size:][:c.size], c.nodes[best]
}

// compact compacts a tree of paths for some nodes and for those of the novelty index, which may be nil.
func (c *noveltyIndex) compact(t *pathTree, nodes []node) {
	roots := [][]node{nodes}
	if c != nil {
		roots = append(roots, c.nodes)
	}
	t.compact(func(yield func(*node) bool) {
		for _, nodes := range roots {
			for i := range nodes {
				if !yield(&nodes[i]) {
					return
				}
			}
		}
	})
}
