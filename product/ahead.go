package product

// At the end of a level all workers wait for the last, which in a thin level costs as much as the work. So where the
// order need not be exact, a thin level is open: each worker appends what it finds to its queue of the same level and
// goes on with it, and one that runs out takes half of another's. Each queue is still first in, first out, which
// keeps paths short.
//
// Any worker may close the level at any time, and then it ends like any other. When that happens decides only who
// visits an item: one that is pushed as the level closes lies in a queue of now or of next, and advance counts both.

import (
	"context"

	"pmc/internal/occupancy"
)

const (
	// A level is thin if it has fewer items for each worker.
	thinLevel = 8 * batchSize
	// An open level closes once it has one in aheadPart of the items so far, since Resume visits all of it again; or once
	// a queue has mostAhead, which bounds the memory of those that were visited.
	aheadPart, mostAhead = 32, 1 << 18
)

// A lead counts the levels through which the owner of a queue has gone within an open one. Only the owner writes it
// while workers run.
type lead struct {
	levels uint64
	end    uint64 // of the latest of them, in the queue
}

// opens reports whether the level that begins is open.
func (f *frontier[T]) opens(workers int) bool {
	return f.mayOpen && workers > 1 && f.items >= shareFrom && f.left < thinLevel*uint64(workers)
}

// longestQueue returns the length at which a queue closes a level with so many workers.
func (f *frontier[T]) longestQueue(workers int) uint64 {
	return min(f.visited.total.Load()/aheadPart/uint64(workers), mostAhead)
}

// addLead moves the depth on by the largest lead.
func (f *frontier[T]) addLead() {
	var most uint64
	for _, q := range f.now[:f.filled] {
		most, q.lead.levels = max(most, q.lead.levels), 0
	}
	f.levels += most
}

// runAhead visits items until the level is closed or the worker has to stop.
func (f *frontier[T]) runAhead(ctx context.Context, worker int, enough func() bool, visit visitor[T]) (stopped bool, err error) {
	f.busy.Add(1)
	defer f.busy.Add(-1)
	own := f.now[worker]
	for own.lead.end = own.length.Load(); f.open.Load() && !stopped; {
		if own.taken.Load() >= own.lead.end {
			own.lead = lead{own.lead.levels + 1, own.length.Load()}
		}
		most := uint64(batchSize)
		if int(f.busy.Load()) < f.writers {
			most = half(own.waiting())
		}
		batch := own.take(most)
		if batch == nil {
			batch = f.steal(worker)
		}
		stopped, err = f.visit(ctx, worker, batch, enough, visit)
	}
	return stopped, err
}

// half returns the batch that leaves as many items to another worker.
func half(items uint64) uint64 { return min(max(items/2, leastBatch), batchSize) }

// steal waits for a batch of another worker. If none comes soon, or none can, it closes the level and returns nil.
func (f *frontier[T]) steal(worker int) []T {
	occupancy.End()
	defer occupancy.Begin()
	f.busy.Add(-1)
	defer f.busy.Add(1)
	for range f.simulation.polls() {
		for i := range f.filled {
			if q := f.queueAfter(worker, i); q.waiting() >= leastBatch {
				return q.take(half(q.waiting()))
			}
		}
		if !f.open.Load() || f.busy.Load() == 0 {
			break
		}
	}
	f.open.Store(false)
	return nil
}
