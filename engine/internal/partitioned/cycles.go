package partitioned

// Accepting cycles are found by elimination, which needs no depth-first order (Černá and Pelánek, "Distributed explicit fair
// cycle detection", SPIN 2003; for Streett pairs, Kesten, Pnueli and Raviv, ICALP 1998). A state goes if
//
//   - no state that is left has an edge to it,
//   - no edge that is left of some set that a run must visit leads to it, or
//   - it asks for something, and no edge that is left and gives it that leads to it.
//
// No state of an accepting cycle ever goes. When no more do, take a component that no other leads to. Each edge that leads
// to it lies inside it, so it has an accepting cycle.

import (
	"context"
	"errors"
	"math"
	"math/bits"
	"slices"

	"pmc/automaton"
	"pmc/engine/internal/parts"
	"pmc/statespace"
)

// A Product is a model whose cycles may accept.
type Product interface {
	statespace.Model
	// MayRecur reports whether a state can lie on an accepting cycle, as far as it shows by itself.
	MayRecur(state []byte) bool
	// Cycles returns the model of the edges that such a cycle may take if it avoids some sets. Its expanders are Markers.
	Cycles(banned automaton.Marks) statespace.Model
	// Sets returns how many there are.
	Sets() int
}

// An Acceptance says which cycles accept: those that have all the Visited sets and none of the Banned, and the second of each
// pair whose first they have. The first of a pair marks all the edges from a state or none.
type Acceptance struct {
	Visited []int           `json:"visited,omitempty"`
	Banned  automaton.Marks `json:"banned,omitempty"`
	Pairs   [][2]int        `json:"pairs,omitempty"`
}

// A Marker tells more of the edges of its last batch, which it numbers as the successors.
type Marker interface {
	statespace.Expander
	Marks(edge int) []automaton.Marks
	// Shift returns the set at the target for each set at the source, or nil if they are the same.
	Shift(edge int) []uint16
}

// windowBits is how many sets one pass follows.
const windowBits = 32

// CanPermute reports whether the sets are few enough for a model that renames them.
func (a Acceptance) CanPermute() bool { return len(a.windows()) <= 1 }

// A window gives some sets the bits of a value. That of the first of a pair says that the state itself asks, and any
// other that an edge of the set leads to the state.
type window struct {
	sets          []int // by bit
	bits          []int // by set
	needed, asked uint32
}

func (a Acceptance) windows() (all []*window) {
	place := func(sets ...int) (*window, int) {
		if len(all) == 0 || len(all[len(all)-1].sets)+len(sets) > windowBits {
			all = append(all, &window{})
		}
		w := all[len(all)-1]
		for _, set := range sets {
			w.bits = append(w.bits, make([]int, max(set+1-len(w.bits), 0))...)
			w.bits[set], w.sets = len(w.sets), append(w.sets, set)
		}
		return w, len(w.sets) - len(sets)
	}
	for _, set := range a.Visited {
		w, bit := place(set)
		w.needed |= 1 << bit
	}
	for _, pair := range a.Pairs {
		w, bit := place(pair[:]...)
		w.asked |= 1 << bit
	}
	return all
}

func has(marks []automaton.Marks, set int) bool { return marks[set/64]>>(set%64)&1 != 0 }

func (w *window) bitsOf(marks []automaton.Marks) (value uint32) {
	for bit, set := range w.sets {
		if has(marks, set) {
			value |= 1 << bit
		}
	}
	return value
}

func (w *window) shifted(value uint32, shift []uint16) (image uint32) {
	if shift == nil {
		return value
	}
	for ; value != 0; value &= value - 1 {
		image |= 1 << w.bits[shift[w.sets[bits.TrailingZeros32(value)]]]
	}
	return image
}

func (w *window) keeps(value uint32) bool {
	return value&w.needed == w.needed && (value&w.asked)<<1&^value == 0
}

// Candidates are states of a complete search, among which its accepting cycles lie.
type Candidates struct {
	*Search // of the model that has the edges of those cycles, once they are a core
	whole   *Search
	table   *parts.Table
}

// Candidates empties a complete search of a Product into those of its states that may recur. The caller must Close them.
func (s *Search) Candidates(ctx context.Context) (c *Candidates, _ error) {
	err := s.lead(order{Kind: candidatesOrder}, func() error {
		defer s.unload()
		product := s.model.(Product)
		table, err := s.set.Table(ctx, func(worker int, key []uint64) bool {
			w := s.workers[worker]
			w.states = parts.AppendState(w.states[:0], key, s.size)
			return product.MayRecur(w.states)
		})
		if err == nil {
			c = &Candidates{s, s, table}
		}
		return err
	})
	return c, err
}

// Close gives back their pages.
func (c *Candidates) Close() { c.table.Clear() }

// Len returns their number.
func (c *Candidates) Len() uint64 { return c.table.Len() }

// Core returns those that are left by elimination. There is an accepting cycle exactly if there are any.
// The caller must Close the result.
func (c *Candidates) Core(ctx context.Context, a Acceptance) (core *Candidates, _ error) {
	err := c.whole.lead(order{Kind: coreOrder, Acceptance: a}, func() (err error) {
		core, err = c.core(ctx, a)
		return err
	})
	return core, err
}

func (c *Candidates) core(ctx context.Context, a Acceptance) (*Candidates, error) {
	core := &Candidates{Search: newSearch(c.model.(Product).Cycles(a.Banned), c.machine, false), whole: c.whole}
	steps := []func(context.Context) error{core.dropSources}
	for _, w := range a.windows() {
		steps = append(steps, func(ctx context.Context) error { return core.dropUnreached(ctx, w) })
	}
	var err error
	if core.table, err = c.table.Select(ctx, func(uint32) bool { return true }); err != nil {
		return nil, err
	}
	for i, idle := 0, 0; idle < len(steps) && core.Len() > 0; i++ {
		before := core.Len()
		if err := steps[i%len(steps)](ctx); err != nil {
			core.Close()
			return nil, err
		}
		if idle++; core.Len() < before {
			idle = 0
			if i%len(steps) == 0 { // that step leaves nothing for itself to do
				idle = 1
			}
		}
	}
	return core, nil
}

func (c *Candidates) marker(worker int) Marker {
	x, _ := c.expander(worker).(Marker)
	return x
}

// keep drops the states whose values fail a test, and makes the others 0.
func (c *Candidates) keep(ctx context.Context, test func(value uint32) bool) error {
	kept, err := c.table.Select(ctx, test)
	if err == nil {
		c.table.Clear()
		c.table = kept
	}
	return err
}

// send expands some records of so many words, and sends the target of each edge with a word, unless that is 0.
// Word is given the record and the edge.
func (c *Candidates) send(worker int, records []uint64, words int, out *parts.Outbox, word func(record []uint64, x Marker, edge int) uint64) error {
	w, key := c.workers[worker], parts.WordsFor(c.size)
	return c.eachBatch(worker, records, words, func(_ []byte, batch *statespace.Batch) error {
		x, edge := c.marker(worker), 0
		w.records = slices.Grow(w.records[:0], len(batch.Successors)/c.size*(key+1))
		for _, source := range batch.Sources {
			for ; edge < int(source.End); edge++ {
				if sent, at := word(records[:words], x, edge), len(w.records); sent != 0 {
					w.records = w.records[:at+key+1]
					parts.Put(w.records[at:], batch.Successors[edge*c.size:][:c.size])
					w.records[at+key] = sent
				}
			}
			records = records[words:]
		}
		return out.Send(w.records)
	})
}

// sendFromAll is send for all the candidates, at the start of a pass.
func (c *Candidates) sendFromAll(ctx context.Context, p *parts.Pass, word func(worker int, key []uint64, x Marker, edge int) uint64) error {
	return p.Feed(ctx, c.table.Pages(), func(worker, page int) error {
		return c.table.EachOfPage(worker, page, func(keys []uint64) error {
			return c.send(worker, keys, parts.WordsFor(c.size), p.Outbox(worker), func(key []uint64, x Marker, edge int) uint64 {
				return word(worker, key, x, edge)
			})
		})
	})
}

// dropSources counts the edges into each state, and drops those that have none until there are no more such. A count that
// is too large for its value stays as it is.
func (c *Candidates) dropSources(ctx context.Context) error {
	p := c.machine.NewPass(parts.Sum)
	defer p.Clear()
	p.Admit = func(worker, part int, records []uint64) ([]uint64, error) {
		return c.table.Update(worker, part, records, func(count uint32, more uint64) (uint32, uint64, bool) {
			return uint32(min(uint64(count)+more, math.MaxUint32)), 0, false
		})
	}
	if err := c.sendFromAll(ctx, p, func(int, []uint64, Marker, int) uint64 { return 1 }); err != nil {
		return err
	}
	err := c.machine.Share(ctx, c.machine.Parts(), func(worker, part int) error {
		w := c.workers[worker]
		return c.table.Each(worker, part, func(count uint32) bool { return count == 0 }, func(key []uint64) error {
			w.records = append(append(w.records[:0], key...), 0)
			return p.Enqueue(worker, w.records, false)
		})
	})
	if err != nil {
		return err
	}
	p.Expand = func(worker int, records []uint64, out *parts.Outbox) error {
		return c.send(worker, records, parts.WordsFor(c.size)+1, out, func([]uint64, Marker, int) uint64 { return 1 })
	}
	p.Admit = func(worker, part int, records []uint64) ([]uint64, error) {
		return c.table.Update(worker, part, records, func(count uint32, fewer uint64) (uint32, uint64, bool) {
			if count != math.MaxUint32 {
				count -= uint32(fewer)
			}
			return count, 0, count == 0
		})
	}
	if err := p.Run(ctx); err != nil {
		return err
	}
	return c.keep(ctx, func(count uint32) bool { return count > 0 })
}

// dropUnreached carries the sets of a window from their edges to all that those lead to, and drops the states that lack one.
func (c *Candidates) dropUnreached(ctx context.Context, w *window) error {
	p := c.machine.NewPass(parts.Or)
	defer p.Clear()
	p.Admit = func(worker, part int, records []uint64) ([]uint64, error) {
		return c.table.Update(worker, part, records, func(value uint32, sets uint64) (uint32, uint64, bool) {
			news := uint32(sets) &^ value &^ w.asked
			return value | uint32(sets), uint64(news), news != 0
		})
	}
	failures := make([]error, c.machine.Workers())
	err := c.sendFromAll(ctx, p, func(worker int, key []uint64, x Marker, edge int) uint64 {
		marked := w.bitsOf(x.Marks(edge))
		if asks := marked & w.asked; asks != 0 && failures[worker] == nil {
			own := c.workers[worker]
			own.note = append(append(own.note[:0], key...), uint64(asks))
			failures[worker] = p.Outbox(worker).Send(own.note)
		}
		return uint64(w.shifted(marked&^w.asked, x.Shift(edge)))
	})
	if err = errors.Join(append(failures, err)...); err != nil {
		return err
	}
	p.Expand = func(worker int, records []uint64, out *parts.Outbox) error {
		return c.send(worker, records, parts.WordsFor(c.size)+1, out, func(record []uint64, x Marker, edge int) uint64 {
			return uint64(w.shifted(uint32(record[len(record)-1]), x.Shift(edge)))
		})
	}
	if err := p.Run(ctx); err != nil {
		return err
	}
	return c.keep(ctx, w.keeps)
}
