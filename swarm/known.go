package swarm

import (
	"math/bits"

	"pmc/graph"
	"pmc/internal/bitmap"
	"pmc/internal/offheap"
)

// mostBitmaps is how many workers of a ufscc have a bit for each state, so that those add up to a byte.
const mostBitmaps = 8

// knownStates are states that a ufscc worker knows to be in a set of its path, or in a dead one.
//
// The first workers remember each such state in a bitmap. The others are lean: for each entry of the path they keep
// only its state and the leaders that its set has had, so their memory goes with the depth and not with the graph.
// That is enough, since the edge into an entry closes any cycle that a new leader has hidden.
type knownStates struct {
	lean bool
	all  bitmap.Growing[graph.State]

	// A hash table with chains. Its items leave in the reverse of the order in which they came, so always from the
	// head of a chain.
	items stack[knownState]
	heads offheap.Block[uint32] // one more than an index in items, or 0; their number is a power of two
}

type knownState struct {
	state   graph.State
	entries uint32 // on the path when it came
	next    uint32 // like a head
}

func (k *knownStates) has(s graph.State) bool {
	if !k.lean {
		return k.all.Has(s)
	}
	if k.items.size == 0 {
		return false
	}
	for i := *k.head(s); i != 0; i = k.items.at(i - 1).next {
		if k.items.at(i-1).state == s {
			return true
		}
	}
	return false
}

func (k *knownStates) head(s graph.State) *uint32 {
	at, _ := bits.Mul64(uint64(s)*0x9e3779b97f4a7c15, uint64(len(k.heads.Items)))
	return &k.heads.Items[at]
}

// add adds a state of the top set, on a path with so many entries.
func (k *knownStates) add(s graph.State, entries uint32) {
	const fewestHeads = 64
	switch {
	case !k.lean:
		k.all.Add(s)
		return
	case k.has(s):
		return
	case int(k.items.size) == len(k.heads.Items):
		k.heads.Free()
		k.heads = offheap.NewBlock[uint32](max(2*int(k.items.size), fewestHeads), false)
		for i := range k.items.size {
			k.link(i)
		}
	}
	k.items.push(knownState{state: s, entries: entries})
	k.link(k.items.size - 1)
}

func (k *knownStates) link(i uint32) {
	item := k.items.at(i)
	head := k.head(item.state)
	item.next, *head = *head, i+1
}

// cut is called when the path has come down to so many entries.
func (k *knownStates) cut(entries uint32) {
	for k.items.size > 0 && k.items.top().entries > entries {
		item := k.items.pop()
		*k.head(item.state) = item.next
	}
}

func (k *knownStates) free() {
	k.all.Free()
	k.items.free()
	k.heads.Free()
}
