package swarm

import (
	"cmp"
	"context"
	"errors"

	"pmc/graph"
	"pmc/internal/offheap"
)

const (
	// leastAllowance is how many states that no worker has visited Lasso may look at, however short the search was.
	leastAllowance = 100_000
	// firstRegion is the size of the first region in which Lasso looks. Each later one is four times as large.
	firstRegion = 256
)

// Lasso returns a short accepting run, after Run has returned NonEmpty. It uses cursor 0.
//
// The cycle that a worker stumbles on is often far from the roots when a near one exists, so Lasso does not start
// from it. It looks in ever larger breadth-first regions around the roots, and then for short cuts around the best
// lasso. It keeps to the states that workers have visited, which are sure to hold one, and at most 100,000 others
// (or an eighth as many as were visited, if that is more).
func (s *Swarm) Lasso(ctx context.Context) (*graph.Lasso, error) {
	if s.failure != nil {
		return nil, s.failure
	}
	if s.outcome != NonEmpty {
		return nil, errors.New("no accepting cycle has been found")
	}
	r := &region{cursor: s.workers[0].cursor, workers: s.workers}
	defer r.inside.free()
	finder := newShortener(r, s.condition)
	defer finder.free()
	allowance := max(leastAllowance, s.surelyVisited()/8)
	err := offheap.Guard(func() error {
		if err := aroundRoots(ctx, finder, s.graph.Roots(), allowance/2); err != nil || finder.best == nil {
			return err
		}
		return aroundBest(ctx, finder, allowance/2)
	})
	switch {
	case err != nil:
		return nil, err
	case finder.best == nil:
		return nil, cmp.Or(r.failure, errors.New("internal error: the visited states hold no accepting cycle"))
	}
	return finder.best, nil
}

// surelyVisited returns a lower bound on the number of states that workers have visited.
func (s *Swarm) surelyVisited() int64 {
	var most int64
	for _, w := range s.workers {
		most = max(most, w.stats.States-w.again)
	}
	if s.algorithm.check().oneSet {
		return most / int64(max(s.condition.sets, 1))
	}
	return most
}

// aroundRoots grows the region from the roots until it holds a lasso, and then while a shorter one may lie outside
// and is cheap to look for.
func aroundRoots(ctx context.Context, finder *shortener, roots []graph.State, allowance int64) error {
	r := finder.region
	g := &growth{region: r}
	defer g.free()
	r.allowance = allowance / 2 // the roots may be so many that they would take it all
	for i, root := range roots {
		if i%listenEvery == 0 && ended(ctx) {
			return ctx.Err()
		}
		if g.add(root) {
			r.roots = append(r.roots, root)
		}
	}
	r.allowance += allowance / 2
	for size := int64(firstRegion); ; size = 4 * r.size {
		if err := g.until(ctx, func() bool { return r.size >= size }); err != nil {
			return err
		}
		if err := finder.improve(ctx); err != nil || g.complete() {
			return err
		}
		if finder.best != nil && (r.size >= leastAllowance || finder.distance(*g.queue.at(g.head))+1 >= finder.length()) {
			return nil
		}
	}
}

// aroundBest spends an allowance on the states near the best lasso: a half on its cycle, a half on all of it.
func aroundBest(ctx context.Context, finder *shortener, allowance int64) error {
	r := finder.region
	if !r.refused {
		return nil // the region is a whole ball, so the lasso is no detour along the workers' paths
	}
	if r.size > 2*leastAllowance {
		r.narrow(finder.best) // too large to survey twice more
	}
	for _, whole := range []bool{false, true} {
		before := r.size
		r.allowance = allowance / 2
		if err := growAround(ctx, r, finder.best, whole); err != nil {
			return err
		}
		if r.size > before {
			if err := finder.improve(ctx); err != nil {
				return err
			}
		}
	}
	return nil
}

func growAround(ctx context.Context, r *region, lasso *graph.Lasso, whole bool) error {
	g := &growth{region: r}
	defer g.free()
	for _, e := range lasso.Cycle {
		g.add(e.To)
	}
	if whole {
		for _, e := range lasso.Prefix {
			g.add(e.To)
		}
	}
	limit := r.size + 2*r.allowance
	return g.until(ctx, func() bool { return r.allowance == 0 || r.size >= limit })
}
