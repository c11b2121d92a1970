package hunt

import (
	"context"
	"errors"
	"math"
	"sync"

	"golang.org/x/sync/errgroup"

	"pmc/hashing"
	"pmc/internal/offheap"
)

const (
	firstBits  = 24 // of a table that may grow
	growthBits = 4

	// Many hashes miss least while a table is roomy, and use it up early. So a search that is left the choice starts
	// with many, and starts again with few if the largest table fills up to where those would have missed less.
	manyHashes, fewHashes = 8, 3
	fillForFew            = 0.65
)

var (
	errCrowded = errors.New("the table is crowded")
	errEnded   = errors.New("a worker has ended its search")
)

// A campaign is one attempt at a Search, on a table of one size.
type campaign struct {
	Options
	log       *Log
	workers   []*worker
	turns     turns
	bits      int
	tentative bool // Hashes may yet be lowered

	mu     sync.Mutex
	tables []Table // what each worker last published
}

// Search visits each state that it can tell from the others, until there are no more, ctx ends, or the judge
// returns an error. Without an automaton, the workers share one breadth-first sweep. With one, each looks for
// a cycle in an order of its own, and they share the table.
func Search(ctx context.Context, q *Problem, o Options, log *Log) error {
	if err := o.prepare(q); err != nil {
		return err
	}
	c := &campaign{Options: o, log: log, bits: o.Bits}
	if o.Grow {
		c.bits = min(firstBits, o.Bits)
	}
	seeds := random(o.Seed)
	for range o.Workers {
		c.workers = append(c.workers, newWorker(q, log, seeds.next(), o.Stack/4))
	}
	c.turns.workers = c.workers
	if c.tentative = o.Hashes == 0 && !o.Fingerprints; c.tentative {
		c.Hashes = manyHashes
	}
	for ; ; c.bits = min(c.bits+growthBits, o.Bits) {
		if err := c.run(ctx); !errors.Is(err, errCrowded) {
			return err
		}
		if c.bits == o.Bits {
			c.Hashes, c.tentative = fewHashes, false
		}
	}
}

func (c *campaign) run(ctx context.Context) error {
	table := c.newTable(c.bits, c.workers[0].next())
	defer table.Close()
	c.log.reset()
	c.tables = make([]Table, len(c.workers))
	for _, w := range c.workers {
		w.table, w.tally, w.dropped = table, hashing.Tally{}, 0
	}
	search := c.sweep
	if c.workers[0].Automaton != nil {
		search = c.cycles
	}
	err := search(ctx)
	if err == nil {
		c.log.finished(c.log.Figures().Table)
	}
	return err
}

// publish shows what a worker has done. It fails if another table is allowed that would miss less.
func (c *campaign) publish(i int) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.tables[i] = Table{Tally: c.workers[i].tally, Dropped: c.workers[i].dropped}
	sum := Table{Bits: c.bits, Hashes: c.Hashes}
	for _, t := range c.tables {
		sum.Add(t.Tally)
		sum.Dropped += t.Dropped
	}
	c.log.update(func(f *Figures) { f.Table = sum })
	if c.bits < c.Bits && (sum.Fill() > 0.75 || !c.Fingerprints && sum.Omitted > 0.01) || c.tentative && sum.Fill() > fillForFew {
		return errCrowded
	}
	return nil
}

func (c *campaign) sweep(ctx context.Context) error {
	room := c.Stack / 8 * 3 * len(c.workers)
	t := newTrail(room)
	defer t.steps.Free()
	s := newSweep(c.workers, t, room)
	defer s.free()
	for _, w := range c.workers {
		w.log = nil // the table counts the states, so no sample is needed
	}
	c.workers[0].spare = c.Stack / 4 * len(c.workers) // it shortens all the runs
	c.log.ran("breadth first")
	for s.startAt(c.workers[0].initial(), 0); !s.done(); {
		if s.tail-s.head > s.limit/2 {
			c.log.ran("depth first while the queue was long")
		}
		c.turns.offer()
		err := s.advance(ctx, math.MaxInt)
		var sum lane
		var crowded error
		for i, l := range s.lanes {
			sum.transitions, sum.deadlocks, sum.faults = sum.transitions+l.transitions, sum.deadlocks+l.deadlocks, sum.faults+l.faults
			if c.tables[i].Tally != l.tally || c.tables[i].Dropped != l.dropped {
				crowded = c.publish(i)
			}
		}
		c.log.update(func(f *Figures) {
			c.log.counted = true
			f.States, f.Transitions, f.Deadlocks, f.Faults = f.Stored, sum.transitions, sum.deadlocks, sum.faults
			s.allowGhosts(f.Tally)
		})
		if err != nil {
			return err
		}
		if crowded != nil {
			return crowded
		}
	}
	return nil
}

func (c *campaign) cycles(ctx context.Context) error {
	name := c.Algorithm
	if name == "" {
		name = couvreurName
	}
	// A worker that has run out of states stops the others, but not one that is shortening a lasso.
	group, shared := errgroup.WithContext(ctx)
	var working sync.RWMutex // held for writing during a turn
	results := make([]error, len(c.workers))
	for i, w := range c.workers {
		group.Go(func() error {
			working.RLock()
			defer working.RUnlock()
			name := name
			if name == mixedName && i%2 == 1 {
				name = tau03OptName
			}
			results[i] = offheap.Guard(func() error {
				k := newStack(w, c.Stack/4*3)
				defer k.free()
				if c.Private {
					k.removed = colour(w.next())
				}
				defer func() { _ = c.publish(i) }() // it is too late for a larger table
				k.approach = func(s *stepper) []byte { return s.initial() }
				k.poll = func() error {
					if w.Turn != nil {
						working.RUnlock()
						if i == 0 {
							working.Lock()
							c.turns.offer()
							working.Unlock()
						}
						working.RLock()
					}
					return errors.Join(shared.Err(), c.publish(i))
				}
				return k.search(ctx, name, w.initial())
			})
			return errEnded
		})
	}
	_ = group.Wait() // results has the errors
	var crowded error
	for _, err := range results {
		switch {
		case errors.Is(err, errCrowded):
			crowded = errCrowded
		case err != nil && (ctx.Err() != nil || !errors.Is(err, context.Canceled)):
			return err
		}
	}
	return crowded
}
