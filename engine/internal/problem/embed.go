package problem

import (
	"encoding/binary"
	"slices"

	"pmc/statespace/ir"
)

// Embedding returns a function that writes a state of p as one of q, which has grown from it. It returns nil unless the
// two have the same reduced graph, but for the steps that p lacks the room for. That is so if q only has wider fields,
// or more room in its pool. With more instances the compiler may merge and clear differently, and which state
// stands for others depends on the layout.
func (p *Problem) Embedding(q *Problem) func(to, from []byte) {
	old, grown := p.Machine, q.Machine
	same := slices.Equal(p.Request.Needs, q.Request.Needs) || old.Program.Pool != nil && grown.Program.Pool != nil
	if !same || p.Folding != nil || q.Folding != nil || p.Summary() != q.Summary() || !slices.EqualFunc(old.Program.Vars, grown.Program.Vars, func(v, w *ir.Var) bool {
		from, to := old.Layout.Fields[v.Index].Range, grown.Layout.Fields[w.Index].Range
		return v.Name == w.Name && v.Scratch == w.Scratch && v.Length <= w.Length && (v.Scratch || to.Min <= from.Min && from.Max <= to.Max)
	}) {
		return nil
	}
	pool := old.Program.Pool
	shared := newCopying(old, grown, func(v *ir.Var) bool { return pool == nil || v.Owner == nil })
	if pool == nil {
		return func(to, from []byte) { shared.apply(to, from, 0) }
	}
	var frames []copying
	for i := range old.Program.Processes {
		frames = append(frames, newCopying(old, grown, func(v *ir.Var) bool { return v.Owner != nil && v.Owner.Index == i }))
		frames[i].blank = frames[i].blank[grown.Layout.FrameStart:][:grown.Layout.FrameSize]
	}
	kinds := &old.Layout.Fields[pool.Kinds.Index]
	return func(to, from []byte) {
		shared.apply(to, from, 0)
		for slot := 0; slot < pool.Kinds.Length && kinds.Get(from, slot) != 0; slot++ {
			frames[kinds.Get(from, slot)-1].apply(to[slot*grown.Layout.FrameSize:], from[slot*old.Layout.FrameSize:], grown.Layout.FrameStart)
		}
	}
}

// A copying takes some variables from one layout to another.
type copying struct {
	// blank has what the old layout stores as zero bits, and the value 0 in each element that it lacks.
	blank []byte
	moves []bitMove
}

// A bitMove adds some bits of one word to another.
type bitMove struct{ from, to, width uint32 }

func newCopying(old, grown *ir.Machine, wanted func(*ir.Var) bool) copying {
	c := copying{blank: make([]byte, grown.Layout.Size)}
	for _, v := range old.Program.Vars {
		from, to := &old.Layout.Fields[v.Index], &grown.Layout.Fields[v.Index]
		for i := 0; i < grown.Program.Vars[v.Index].Elements() && !v.Scratch && wanted(v); i++ {
			if i >= v.Elements() {
				to.Set(c.blank, i, 0)
				continue
			}
			if to.Set(c.blank, i, from.Range.Min); from.Width > 0 {
				c.add(bitMove{from.Offset + uint32(i)*from.Width, to.Offset + uint32(i)*to.Width, from.Width})
			}
		}
	}
	return c
}

// add joins a move to the one before it where it can.
func (c *copying) add(m bitMove) {
	if n := len(c.moves); n > 0 && m.from%32 > 0 && m.to%32 > 0 {
		if last := &c.moves[n-1]; last.from+last.width == m.from && last.to+last.width == m.to {
			last.width += m.width
			return
		}
	}
	c.moves = append(c.moves, m)
}

// apply writes the blank at an offset, and then the variables. No sum overflows its field, whose range holds the old one.
func (c *copying) apply(to, from []byte, offset int) {
	copy(to[offset:], c.blank)
	le := binary.LittleEndian
	for _, m := range c.moves {
		bits := le.Uint32(from[m.from/32*4:]) >> (m.from % 32) & (1<<m.width - 1)
		word := to[m.to/32*4:]
		le.PutUint32(word, le.Uint32(word)+bits<<(m.to%32))
	}
}
