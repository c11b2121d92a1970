package product

import (
	"context"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"pmc/internal/occupancy"
	"pmc/internal/offheap"
)

// parallel runs work for each of n workers, and returns the first error, which ends the context of the others.
func parallel(ctx context.Context, n int, work func(ctx context.Context, worker int) error) error {
	if n == 1 {
		return work(ctx, 0)
	}
	group, ctx := errgroup.WithContext(ctx)
	for worker := range n {
		group.Go(func() error {
			return offheap.Guard(func() error { return work(ctx, worker) })
		})
	}
	return group.Wait()
}

// rangeSize is how many state numbers a worker of eachRange takes at a time. It is a multiple of 64, so that no two
// workers have bits in one word of a bitmap.
const rangeSize = 8192

// eachRange shares out the numbers below a bound among at most so many workers, the last ones first.
func eachRange(ctx context.Context, workers int, bound uint64, work rangeWork) error {
	return shareRanges(ctx, nil, workers, bound, work)
}

type rangeWork func(ctx context.Context, worker int, from, to uint64) error

// shareRanges is eachRange with workers that may be simulated.
func shareRanges(ctx context.Context, s *simulation, workers int, bound uint64, work rangeWork) error {
	var left atomic.Int64
	left.Store(int64((bound + rangeSize - 1) / rangeSize))
	share := func(ctx context.Context, worker int) error {
		occupancy.Begin()
		defer occupancy.End()
		for i := left.Add(-1); i >= 0 && ctx.Err() == nil; i = left.Add(-1) {
			if err := work(ctx, worker, uint64(i)*rangeSize, min(uint64(i+1)*rangeSize, bound)); err != nil {
				return err
			}
		}
		return ctx.Err()
	}
	if workers = min(workers, int(left.Load())); s != nil {
		return s.run(workers, func(worker int) error { return share(ctx, worker) })
	}
	return parallel(ctx, workers, share)
}
