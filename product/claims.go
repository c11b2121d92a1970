package product

import (
	"slices"
	"sync/atomic"

	"pmc/hashing"
	"pmc/internal/step"
)

// claims are one worker's additions to the pairs that are reached. Of the workers that add one pair, one is given it.
//
// Most new pairs are of states that the worker has just stored, whose numbers are adjacent and whose bits lie in
// cache lines that no other worker fills. So it gathers the bits of one word, and sets them with one atomic operation.
type claims struct {
	*joint
	found   []frontierItem
	settled int     // the items before it are the worker's; the others are in word, and may be another's by now
	word    *uint64 // of reached
	bits    uint64  // of those others
}

// add claims the pairs of some model states and automaton states.
func (c *claims) add(models []hashing.StateID, states step.StateSet) {
	reached, stride, offset := &c.reached, c.stride, uint64(states.Group)*step.GroupSize
	for _, id := range models {
		bit := uint64(id)*stride + offset
		word := reached.Word(bit)
		missing := uint64(states.Members) << (bit % 64) &^ atomic.LoadUint64(word)
		if word == c.word {
			missing &^= c.bits
		}
		if missing == 0 {
			continue
		}
		if word != c.word {
			c.settle()
			c.word = word
		}
		c.bits |= missing
		c.found = append(c.found, frontierItem{id, step.StateSet{Group: states.Group, Members: uint16(missing >> (bit % 64))}})
	}
}

// settle sets the gathered bits, and drops the pairs that another worker has claimed meanwhile.
func (c *claims) settle() {
	if c.bits == 0 {
		return
	}
	if lost := atomic.OrUint64(c.word, c.bits) & c.bits; lost != 0 {
		open := c.found[c.settled:]
		for i, item := range open {
			bit := uint64(item.model)*c.stride + uint64(item.states.Group)*step.GroupSize
			open[i].states.Members &^= uint16(lost >> (bit % 64))
		}
		open = slices.DeleteFunc(open, func(item frontierItem) bool { return item.states.Members == 0 })
		c.found = c.found[:c.settled+len(open)]
	}
	c.settled, c.bits = len(c.found), 0
}

// take returns the pairs that the worker was given since the last call. They are valid until the next add.
func (c *claims) take() []frontierItem {
	c.settle()
	found := c.found
	c.found, c.settled = found[:0], 0
	return found
}
