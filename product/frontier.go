package product

import (
	"context"
	"sync/atomic"

	"pmc/internal/occupancy"
	"pmc/internal/offheap"
)

// A worker takes at most batchSize items at a time, and in a thin level as few as leastBatch.
const batchSize, leastBatch = 256, 16

// shareFrom is how many items a search visits before it shares out thin levels. A small search is soon over anyway,
// and without them it finds the same path on any number of workers.
const shareFrom = 1 << 14

// A frontier is the queue of a breadth-first search that goes level by level. Each worker appends to a queue of
// its own. In the next level it works through that queue first, whose states are still in its cache, and then
// helps with those of the others. A level wakes no more workers than it has batches for, so a long thin search
// pays nothing for the cores that it cannot use.
//
// If the order need not be exact, a thin level may be open: see ahead.go.
//
// While no worker runs, the items that wait are those of now from taken on, and all those of next.
type frontier[T any] struct {
	now, next []*queue[T] // by worker
	filled    int         // the queues of now from this one on are empty
	writers   int         // and so are those of next from this one on
	left      uint64      // items of the current level that no worker has taken, as of the last call of advance
	levels    uint64      // that were begun
	items     uint64      // at the start of those levels
	batch     uint64      // the size of a batch in the current level
	longest   uint64      // see longestQueue
	mayOpen   bool        // thin levels may be open

	simulation *simulation
	visited    tally

	crew   crew
	failed atomic.Bool // set by a worker that has met an error, so that the others stop
	open   atomic.Bool // of the current level; set between levels, and cleared by any worker
	_      [64]byte
	busy   atomic.Int32 // workers that are in an open level and do not wait for items
	_      [64]byte
}

// Only the owner of a queue appends to it. It writes items before it stores a length that covers them.
type queue[T any] struct {
	items  offheap.Array[T]
	_      [64]byte
	length atomic.Uint64
	taken  atomic.Uint64 // at most length; advanced by all, a batch at a time, while the queue is in now
	lead   lead
	_      [64]byte
}

// A visitor is shown a batch of a level, and pushes the items that it leads to.
type visitor[T any] func(ctx context.Context, worker int, batch []T) error

// newFrontier returns an empty frontier. Any worker may push items for the first level.
func newFrontier[T any](workers int) *frontier[T] {
	f := &frontier[T]{writers: workers, visited: tally{parts: make([]tallyPart, workers)}}
	for range workers {
		f.now = append(f.now, &queue[T]{items: offheap.Array[T]{Sparse: true}})
		f.next = append(f.next, &queue[T]{items: offheap.Array[T]{Sparse: true}})
	}
	return f
}

// push adds items to the next level, or to the current one if that is open. Another worker may then visit them at
// once, so all that it will read of them must be written.
func (f *frontier[T]) push(worker int, items []T) {
	if !f.open.Load() {
		f.next[worker].append(items)
	} else if f.now[worker].append(items) >= f.longest {
		f.open.Store(false)
	}
}

// append returns the new length.
func (q *queue[T]) append(items []T) uint64 {
	length := q.length.Load()
	for len(items) > 0 {
		n := min(len(items), int(offheap.SegmentEnd(length)-length))
		copy(q.items.Slice(length, n), items)
		length, items = length+uint64(n), items[n:]
	}
	q.length.Store(length)
	return length
}

// waiting returns the number of items that no worker has taken.
func (q *queue[T]) waiting() uint64 {
	taken := q.taken.Load()
	return q.length.Load() - taken
}

// take returns at most so many of the items that wait, and none only if there are none.
func (q *queue[T]) take(most uint64) []T {
	for {
		at := q.taken.Load()
		end := min(at+most, q.length.Load(), offheap.SegmentEnd(at))
		if at == end {
			return nil
		}
		if q.taken.CompareAndSwap(at, end) {
			return q.items.Slice(at, int(end-at))
		}
	}
}

// waiting returns the number of items that were pushed and not visited.
func (f *frontier[T]) waiting() uint64 {
	n := f.left
	for _, q := range f.next[:f.writers] {
		n += q.length.Load()
	}
	return n
}

// depth returns the level of the items that are visited next, counted from 0. After an open level it is an estimate.
func (f *frontier[T]) depth() uint64 {
	if f.left > 0 {
		return f.levels - 1
	}
	return f.levels
}

// workersFor returns how many workers some items keep busy, in batches of a size.
func (f *frontier[T]) workersFor(items, batch uint64) int {
	if items < 2*batch {
		return 1
	}
	return int(min(uint64(len(f.now)), items/batch))
}

// batchFor returns the size of a batch for a level: one that gives each worker two or more, so that all end together.
func (f *frontier[T]) batchFor(items uint64, workers int) uint64 {
	batch := uint64(batchSize)
	for workers > 1 && f.items >= shareFrom && batch > leastBatch && items < 2*batch*uint64(workers) {
		batch /= 2
	}
	return batch
}

// level visits all the items of the next level. After an error the frontier is of no further use.
func (f *frontier[T]) level(ctx context.Context, visit visitor[T]) error {
	return f.advance(ctx, len(f.now), nil, visit)
}

// advance visits the rest of the current level, or the next level if none is left, on at most so many workers.
// Each worker stops early once enough, if that is not nil, says so after a batch.
func (f *frontier[T]) advance(ctx context.Context, workers int, enough func() bool, visit visitor[T]) (err error) {
	if f.left == 0 {
		f.begin(workers)
	}
	workers = min(workers, f.workersFor(f.left, f.batch))
	f.writers = max(f.writers, workers)
	if f.open.Load() {
		f.filled, f.longest = max(f.filled, workers), f.longestQueue(workers)
		f.open.Store(workers > 1)
		defer f.addLead()
	}
	if workers == 1 {
		err = offheap.Guard(func() error { return f.drain(ctx, 0, enough, visit) })
	} else {
		run := f.crew.run
		if f.simulation != nil {
			run = f.simulation.run
		}
		err = run(workers, func(worker int) error {
			err := offheap.Guard(func() error { return f.drain(ctx, worker, enough, visit) })
			if err != nil {
				f.failed.Store(true)
			}
			return err
		})
	}
	f.visited.settle(workers)
	f.left = 0
	for _, q := range f.now[:f.filled] {
		f.left += q.waiting()
	}
	return err
}

// begin makes the next level the current one.
func (f *frontier[T]) begin(workers int) {
	for _, q := range f.now[:f.filled] {
		q.length.Store(0)
		q.taken.Store(0)
	}
	f.left, f.levels = f.waiting(), f.levels+1
	f.now, f.next, f.filled, f.writers = f.next, f.now, f.writers, 0
	f.batch = f.batchFor(f.left, workers)
	if open := f.opens(workers); open != f.open.Load() {
		f.open.Store(open)
	}
	f.items += f.left
}

func (f *frontier[T]) drain(ctx context.Context, worker int, enough func() bool, visit visitor[T]) error {
	occupancy.Begin()
	defer occupancy.End()
	if f.open.Load() {
		if stopped, err := f.runAhead(ctx, worker, enough, visit); stopped {
			return err
		}
	}
	for i := range f.filled {
		for q := f.queueAfter(worker, i); q.waiting() > 0; {
			if stopped, err := f.visit(ctx, worker, q.take(f.batch), enough, visit); stopped {
				return err
			}
		}
	}
	return nil
}

// queueAfter returns the queue of the current level that comes i places after that of a worker.
func (f *frontier[T]) queueAfter(worker, i int) *queue[T] {
	if i += worker; i >= f.filled {
		i %= f.filled
	}
	return f.now[i]
}

// visit visits a batch unless it is empty, and reports whether the worker has to stop.
func (f *frontier[T]) visit(ctx context.Context, worker int, batch []T, enough func() bool, visit visitor[T]) (stop bool, err error) {
	if err = ctx.Err(); err == nil && len(batch) > 0 {
		f.simulation.spend(uint64(len(batch)) + batchSteps)
		f.visited.add(worker, len(batch))
		err = visit(ctx, worker, batch)
	}
	return err != nil || f.failed.Load() || enough != nil && enough(), err
}

func (f *frontier[T]) free() {
	f.crew.dismiss()
	for i := range f.now {
		f.now[i].items.Free()
		f.next[i].items.Free()
	}
}
