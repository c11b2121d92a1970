package product

import (
	"context"
	"slices"

	"pmc/internal/step"
)

// A Producer expands a product breadth first, in batches, on all cores. A product has at most one.
// Only Work, Doomed and NeedsMemory may be called while another of its methods runs.
type Producer struct {
	// Tight, if set, says whether memory is running out. Then Reclaim drops the edges of the product.
	Tight func() bool

	product *Product
	search  *production
	own     []step.StateSet // the states of the product's automaton
	closed  bool
}

// NewProducer returns a producer that stands at the initial state.
func (p *Product) NewProducer() *Producer {
	if p.production == nil || p.production.users == 0 {
		p.production = p.newProduction()
	}
	r := &Producer{product: p, search: p.production}
	r.search.users++
	for q := range p.automaton.Edges {
		if set, last := step.SetOf(p.first+uint32(q)), len(r.own)-1; last >= 0 && r.own[last].Group == set.Group {
			r.own[last].Members |= set.Members
		} else {
			r.own = append(r.own, set)
		}
	}
	return r
}

// LimitDepth makes a level the last in which the producer expands states of the model. After that it follows only the
// edges that it has. With 0 there is no limit.
func (r *Producer) LimitDepth(level uint64) { r.search.maxDepth = level }

// RunAhead is as for a [BreadthFirst]. It holds for all the producers of a joint, and is not for use with LimitDepth.
func (r *Producer) RunAhead(allowed bool) { r.search.frontier.mayOpen = allowed }

// Close frees the producer's queues. The other producers of a joint then leave out its product.
func (r *Producer) Close() {
	if r.closed {
		return
	}
	for _, set := range r.own {
		r.search.dropped[set.Group] |= set.Members
	}
	if r.closed, r.search.users = true, r.search.users-1; r.search.users == 0 {
		r.search.frontier.free()
	}
}

// Run goes on, by whole levels, until the producer has done the given amount of work in all, or is done,
// or Doomed first becomes true. It calls Reclaim, so no view may be searched meanwhile.
// After an error the producer is of no further use.
func (r *Producer) Run(ctx context.Context, work uint64) error {
	for before := r.Doomed(); ; {
		if r.Reclaim(); r.Work() >= work || r.Done() || r.Doomed() != before {
			return nil
		}
		if err := r.search.advance(ctx, len(r.search.workers), nil); err != nil {
			return err
		}
	}
}

// Advance goes on, on at most so many goroutines, until the producer is done or enough returns true. Each goroutine
// asks that after each batch of states, and once it is true it must stay so. If the space has more than one worker,
// a view of the whole product may be searched meanwhile. After an error the producer is of no further use.
func (r *Producer) Advance(ctx context.Context, goroutines int, enough func() bool) error {
	for !r.Done() && !enough() {
		if err := r.search.advance(ctx, max(goroutines, 1), enough); err != nil {
			return err
		}
	}
	return r.search.failure
}

// Reclaim frees what the product can do without: the edges if memory is tight, and the index of the store once the
// producer is done. No view may be searched meanwhile.
func (r *Producer) Reclaim() {
	switch p := r.product; {
	case r.search.complete():
		r.search.frontier.free()
		if !p.cache.dropped && !r.CutOff() { // every state that a view can show is in the cache, so none will be looked up again
			p.space.store.Seal()
		}
	case r.NeedsMemory():
		p.cache.drop()
	}
}

// NeedsMemory reports whether Reclaim would drop the edges, because memory is tight or the store has had too little
// to grow. Once it is true, it stays so until then.
func (r *Producer) NeedsMemory() bool {
	if r.Tight == nil || r.product.cache.dropped {
		return false
	}
	store, tells := r.product.space.store.(interface{ WasRefused() bool })
	if r.Tight() || tells && store.WasRefused() {
		r.search.needsMemory.Store(true)
	}
	return r.search.needsMemory.Load()
}

// Work returns how much the producer has done: about the number of model states that it has visited.
func (r *Producer) Work() uint64 { return r.search.frontier.visited.total.Load() }

// Waiting returns how many states the producer has found and not yet visited, in the units of Work.
func (r *Producer) Waiting() uint64 { return r.search.frontier.waiting() }

// Depth returns the number of steps from the initial pair to those that the producer visits next.
func (r *Producer) Depth() uint64 { return r.search.frontier.depth() }

// CutOff reports whether the producer has left out a state for LimitDepth.
func (r *Producer) CutOff() bool { return r.search.cutOff.Load() }

// Parallelism returns how many goroutines the states that wait for the producer can keep busy.
func (r *Producer) Parallelism() int {
	f := r.search.frontier
	if f.mayOpen && f.items >= shareFrom {
		return f.workersFor(r.Waiting(), 2*leastBatch)
	}
	return f.workersFor(r.Waiting(), batchSize)
}

// Done reports whether the whole product is expanded.
func (r *Producer) Done() bool {
	waits := func(set step.StateSet) bool { return r.search.waiting[set.Group]&set.Members != 0 }
	return r.search.complete() || r.search.failure == nil && !slices.ContainsFunc(r.own, waits)
}

// Doomed reports whether the producer has reached a terminal component of the automaton. The path there is a bad
// prefix: some run that starts with it is accepted.
func (r *Producer) Doomed() bool {
	return slices.ContainsFunc(r.own, func(set step.StateSet) bool { return r.search.doomed[set.Group].Load()&uint32(set.Members) != 0 })
}

// PathToDoom returns a path into a terminal component of the automaton, as [Product.PathTo] does. Doomed must be true.
func (r *Producer) PathToDoom(ctx context.Context) ([]Pair, error) {
	return r.product.ParallelPathTo(ctx, func(pair Pair) bool {
		set := step.SetOf(r.product.first + pair.Automaton)
		return r.search.terminal[set.Group]&set.Members != 0
	})
}
