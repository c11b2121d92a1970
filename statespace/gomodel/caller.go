package gomodel

import (
	"bytes"
	"fmt"

	"pmc/statespace"
	"pmc/statespace/ir"
)

// maxBranches bounds the ways in which one action can go from one state.
const maxBranches = 1 << 16

// A host is the user's functions, with the variables that one program keeps their states in.
type host[S any] struct {
	*definition[S]
	*storage
}

// A caller unpacks a state once, however many functions are then called on it.
type caller[S any] struct {
	host[S]
	slots            slotTable
	size             int // of a packed state
	tailFrom, tailTo int // in a packed state

	packed      []byte    // the state that was last unpacked, into current
	current     padded[S] // guards and propositions share its slices and maps
	currentTail tailCache

	next     padded[S] // what an effect works on
	nextTail tailCache
	encoder  encoder

	group group[S]
}

// NewCaller implements ir.Host.
func (h host[S]) NewCaller(layout *ir.Layout) ir.Caller {
	c := &caller[S]{host: h, slots: newSlotTable(h.storage, layout), size: layout.Size}
	if h.tail != nil {
		c.tailFrom = int(layout.Fields[h.tail.Index].Offset / 8)
		c.tailTo = c.tailFrom + h.tail.Length
		c.currentTail, c.nextTail = newTailCache(h.outline), newTailCache(h.outline)
	}
	return c
}

func (c *caller[S]) unpack(state []byte) {
	if bytes.Equal(state, c.packed) {
		return
	}
	c.slots.unpack(c.packed, state, cellOf(&c.current))
	c.packed = append(c.packed[:0], state...)
	if c.tail != nil {
		c.currentTail.read(decoder(state[c.tailFrom:c.tailTo]), cellOf(&c.current))
	}
}

// prepare makes next a copy that shares no memory with its original. If states have a tail, that must be a copy of current.
func (c *caller[S]) prepare(original *padded[S]) {
	if c.next.value = original.value; c.tail != nil {
		c.nextTail.copyOf(c.currentTail, cellOf(&c.next))
	}
}

// pack writes what an effect has changed into the packed form of the original that it started from.
func (c *caller[S]) pack(original *padded[S], state []byte, f *function[S]) *ir.Fault {
	if unfit := c.slots.pack(original.bytes(), c.next.bytes(), cellOf(&c.next), state); unfit != nil || c.tail == nil {
		return unfit
	}
	return c.packTail(state, f)
}

func (c *caller[S]) packTail(state []byte, f *function[S]) *ir.Fault {
	tail, e := state[c.tailFrom:c.tailTo], &c.encoder
	switch c.nextTail.write(e, cellOf(&c.next)); {
	case e.err != nil:
		return &ir.Fault{Kind: statespace.Faulted, Message: e.err.Error(), Pos: f.pos}
	case len(e.bytes) > len(tail):
		return outgrown(needTail, tailFor(len(e.bytes)))
	}
	clear(tail[copy(tail, e.bytes):])
	return nil
}

func outgrown(what, size int) *ir.Fault {
	return &ir.Fault{Kind: statespace.Outgrown, Need: ir.Need{What: what, Size: size}, Message: "the state vector is too small"}
}

// Evaluate implements ir.Caller.
func (c *caller[S]) Evaluate(number int, state []byte) (int32, *ir.Fault) {
	c.unpack(state)
	return c.evaluate(&c.functions[number], &c.current.value)
}

func (c *caller[S]) evaluate(f *function[S], state *S) (_ int32, fault *ir.Fault) {
	returned := false
	defer func() {
		if !returned {
			fault = c.faultOf(recover(), f.pos)
		}
	}()
	n := f.value(state)
	if returned = true; n < 0 || n > maxBranches {
		return 0, &ir.Fault{Kind: statespace.Faulted, Pos: f.pos, Message: fmt.Sprintf("the number of choices must be from 0 to %d, not %d", maxBranches, n)}
	}
	return int32(n), nil
}

// Apply implements ir.Caller. After a panic it packs the state as far as the effect got, for the trace.
func (c *caller[S]) Apply(number, branch int, state []byte) *ir.Fault {
	c.unpack(state)
	c.prepare(&c.current)
	f := &c.functions[number]
	fault := c.apply(f, branch)
	if unfit := c.pack(&c.current, state, f); unfit != nil {
		return unfit
	}
	return fault
}

func (c *caller[S]) apply(f *function[S], branch int) (fault *ir.Fault) {
	returned := false
	defer func() {
		if returned {
			return
		}
		if cause := recover(); cause == (unrepresentable{}) {
			fault = outgrown(needPlain, 0)
		} else {
			fault = c.faultOf(cause, f.pos)
		}
	}()
	f.apply(&c.next.value, branch)
	returned = true
	return nil
}
