package hunt

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/bits"

	"pmc/hashing"
)

const (
	firstBudget = 1 << 14 // of a search, in units of cost
	// maxBudget is a fraction of a second to a few seconds, so that the mix of strategies can follow their yield.
	maxBudget = 1 << 27
	// costPerBit sizes the table of a search: at some ten units a state, each state gets a few bits.
	costPerBit = 2
	huntHashes = 2
	ownSample  = 1 << 12
)

// A hunter runs one search after another. Each has an empty table with a hash function of its own.
type hunter struct {
	*worker
	options Options
	turns   turns
	origin  []byte
	trail   *trail
	scout   *scout
	sweep   *sweep
	stack   *stack // only for a temporal property

	// Of the current search:
	bits          int
	began, budget uint64
	compact       bool // its table holds fingerprints
	// dry is set if it started at the initial state and ran out of new states, not of room or budget.
	dry bool
}

// A strategy is a kind of search. The one that is furthest behind its share of the work goes next, and the shares
// follow what the strategies have found lately that was new to the hunter.
type strategy struct {
	name string
	run  func(context.Context) error
	// A systematic strategy would see everything if it had the room. Its budget grows without bound.
	systematic bool
	floor      float64 // its share when it finds nothing

	budget        uint64
	lead          float64 // work done, divided by the share at the time
	states, finds float64 // new states and new values, for a unit of cost
}

// Hunt searches until ctx ends or the judge returns an error. It returns nil only if one search has seen every
// state, as far as 64-bit fingerprints can tell.
func Hunt(ctx context.Context, q *Problem, o Options, log *Log) error {
	if err := o.prepare(q); err != nil {
		return err
	}
	h := newHunter(q, o, log)
	defer h.free()
	return h.pursue(ctx, h.strategies())
}

func newHunter(q *Problem, o Options, log *Log) *hunter {
	eighth := o.Stack / 8
	h := &hunter{worker: newWorker(q, log, o.Seed, 2*eighth), options: o, trail: newTrail(2 * eighth)}
	h.random, h.seen, h.origin, h.scout = random(h.next()), newSample(ownSample), h.initial(), newScout(h.stepper, eighth)
	h.turns.workers = []*worker{h.worker}
	queue := 3 * eighth
	if q.Automaton != nil {
		queue, h.stack = eighth, newStack(h.worker, 2*eighth)
		h.stack.poll = func() error { h.turns.offer(); return nil }
	}
	h.sweep = newSweep([]*worker{h.worker}, h.trail, queue)
	h.sweep.scout = h.scout
	return h
}

func (h *hunter) free() {
	h.trail.steps.Free()
	h.scout.free()
	h.sweep.free()
	if h.stack != nil {
		h.stack.free()
	}
}

func (h *hunter) strategies() []*strategy {
	from := func(rare bool, search func(context.Context, bool) error) func(context.Context) error {
		return func(ctx context.Context) error { return search(ctx, rare) }
	}
	all := []*strategy{
		{name: "breadth first", run: h.breadthFirst, systematic: h.Automaton == nil, floor: 1},
		{name: "depth first", run: h.depthFirst, floor: 1},
		{name: "random walks", run: from(false, h.walk), floor: 1},
		{name: "sweeps from rare states", run: h.sweepRare, floor: 1},
		{name: "walks from rare states", run: from(true, h.walk), floor: 1},
	}
	if h.Automaton == nil {
		return all
	}
	return append(all,
		&strategy{name: "cycles", run: from(false, h.cycles), systematic: true, floor: 16},
		&strategy{name: "cycles from rare states", run: from(true, h.cycles), floor: 16})
}

func (h *hunter) pursue(ctx context.Context, strategies []*strategy) error {
	for {
		s := strategies[0]
		for _, other := range strategies {
			if other.lead < s.lead {
				s = other
			}
		}
		novelty, discoveries, began := h.novelty, h.scout.discoveries, h.cost
		s.budget = max(s.budget, firstBudget)
		if err := h.runSearch(ctx, s, s.budget, h.options.Fingerprints); err != nil {
			return err
		}
		if (h.cost-began >= s.budget || h.bits < h.options.Bits && h.spent()) && (s.systematic || s.budget < maxBudget) {
			s.budget += s.budget / 2
		}
		if h.dry && !h.compact && bitsForFingerprints(h.tally.Stored) <= h.options.Bits {
			if err := h.runSearch(ctx, s, 4*(h.cost-began), true); err != nil {
				return err
			}
		}
		if h.dry && h.compact && h.tally.Omitted < 1e-3 {
			return nil
		}
		cost := float64(h.cost - began + 1)
		s.states = (s.states + float64(h.novelty-novelty)/cost) / 2
		s.finds = (s.finds + float64(h.scout.discoveries-discoveries)/cost) / 2
		s.lead += cost / s.share(strategies)
	}
}

func bitsForFingerprints(states uint64) int { return bits.Len64(states * 96) }

func (s *strategy) share(all []*strategy) float64 {
	const forStates, forFinds = 12, 4
	states, finds := math.SmallestNonzeroFloat64, math.SmallestNonzeroFloat64
	for _, other := range all {
		states, finds = max(states, other.states), max(finds, other.finds)
	}
	yield := s.states / states
	return s.floor + float64(forStates*yield*yield) + float64(forFinds*(s.finds/finds))
}

// runSearch runs one search, on a table no larger than its budget can use, which then stays in the cache.
func (h *hunter) runSearch(ctx context.Context, s *strategy, budget uint64, compact bool) error {
	o := h.options
	o.Fingerprints, h.bits = compact, bits.Len64(budget/costPerBit)
	if compact {
		h.bits, o.Hashes = bitsForFingerprints(budget/4), 0
	} else if o.Hashes = cmp.Or(o.Hashes, huntHashes); s.systematic {
		h.bits += 2
	}
	h.bits = min(max(h.bits, 18), o.Bits)
	h.search, h.began, h.budget, h.compact = h.next(), h.cost, budget, compact
	h.table, h.tally, h.dropped, h.dry = o.newTable(h.bits, h.search), hashing.Tally{}, 0, false
	defer h.table.Close()
	if h.trail.room() < h.trail.capacity()/2 {
		if h.scout.compact(h.trail, nil); h.trail.room() < h.trail.capacity()/2 { // the kept states lie too deep
			h.scout.forget()
			h.trail.len = 1
		}
	}
	h.log.ran(s.name)
	h.log.update(func(f *Figures) { f.Searches++ })
	err := s.run(ctx)
	table := Table{h.bits, o.Hashes, h.tally, h.dropped}
	h.log.update(func(f *Figures) {
		if table.Stored >= f.Stored || h.dry && compact {
			f.Table = table
		}
	})
	if h.dry = h.dry && s.systematic && h.dropped == 0; h.dry && compact {
		h.log.finished(table)
	}
	return errors.Join(err, ctx.Err())
}

// spent reports whether the current search has used up its budget or its table.
func (h *hunter) spent() bool { return h.cost-h.began >= h.budget || h.tally.Used > 3<<h.bits/4 }

// start returns where to start: at the initial state, or at one that shows something rare.
func (h *hunter) start(rare bool) ([]byte, node) {
	if rare {
		if state, n := h.scout.pick(&h.random); state != nil {
			return state, n
		}
	}
	return h.origin, 0
}

// sweepFrom sweeps until it has expanded the given number of states, or the search is spent.
func (h *hunter) sweepFrom(ctx context.Context, rare bool, beam, limit int, states uint64) error {
	s, capacity := h.sweep, len(h.sweep.nodes.Items)
	s.beam, s.limit, s.order = beam, min(limit, capacity), order(max(h.below(2*int(orders))-int(orders), 0))
	s.startAt(h.start(rare))
	for began := h.expanded; !s.done() && !h.spent() && h.expanded-began < states; {
		h.turns.offer()
		if err := s.advance(ctx, int(min(states-(h.expanded-began), 4*chunk))); err != nil {
			return err
		}
	}
	return nil
}

func (h *hunter) breadthFirst(ctx context.Context) error {
	err := h.sweepFrom(ctx, false, 0, maxItems, math.MaxUint64)
	h.dry = err == nil && h.sweep.done()
	return err
}

// depthFirst bounds the depth through the length of the queue.
func (h *hunter) depthFirst(ctx context.Context) error {
	beam := 1 << h.below(7)
	return h.sweepFrom(ctx, false, beam, beam<<(7+h.below(9)), math.MaxUint64)
}

// sweepRare runs many short sweeps on one table, so that each turns away from what the others saw.
func (h *hunter) sweepRare(ctx context.Context) error {
	for !h.spent() {
		if err := h.sweepFrom(ctx, true, 16*h.below(2), maxItems, 64<<h.below(10)); err != nil {
			return err
		}
	}
	return nil
}

// cycles looks for an accepting cycle, once from the initial state or many times from rare ones.
func (h *hunter) cycles(ctx context.Context, rare bool) error {
	k, name := h.stack, h.options.Algorithm
	if name == "" {
		name = [...]string{couvreurName, shyName, shyName, se05Name}[h.below(4)]
	} else if name == mixedName {
		name = [...]string{couvreurName, tau03OptName}[h.below(2)]
	}
	for !h.spent() {
		state, n := h.start(rare)
		k.order, k.maxDepth, k.deadline = order(max(h.below(2*int(orders))-int(orders), 0)), maxItems, h.began+h.budget
		if h.below(2) == 0 && !h.compact {
			k.maxDepth = 32 << h.below(10)
		}
		if rare {
			k.deadline = min(k.deadline, h.cost+1024<<h.below(12))
		}
		k.approach = func(s *stepper) []byte { return h.trail.path(s, n) }
		err := k.search(ctx, name, state)
		if !errors.Is(err, errDeadline) && (err != nil || !rare) {
			h.dry = err == nil && !k.accepted
			return err
		}
	}
	return nil
}
