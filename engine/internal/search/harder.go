package search

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"

	"pmc/engine/internal/problem"
)

// The search for symmetry is cut short before a search of the states has begun, since that may be over at once.
// It is tried again after so much work, which takes several times as long, and then after so many times more.
const firstRetry, retryGrowth = 1 << 22, 16

// tryingHarder returns the method that runs m, and starts it again if representatives are found meanwhile.
func tryingHarder(m Method) Method {
	return func(ctx context.Context, t *Task) (Outcome, error) {
		if !t.Problem.MayFold() {
			return m(ctx, t)
		}
		running, stop := context.WithCancel(ctx)
		defer stop()
		r := &retry{problem: t.Problem, stop: stop}
		r.left.Store(firstRetry)
		first := t.On(t.Problem)
		first.spent = func(work uint64) { r.spend(ctx, work) }
		o, err := m(running, first)
		if r.problem.Folding == nil || ctx.Err() != nil || !errors.Is(err, context.Canceled) {
			return o, err
		}
		return m(ctx, t.On(r.problem))
	}
}

type retry struct {
	left atomic.Int64 // the work until the next one
	stop context.CancelFunc

	mu      sync.Mutex
	problem *problem.Problem // of the last one
	waited  int64
}

func (r *retry) spend(ctx context.Context, work uint64) {
	if r.left.Add(-int64(work)) > 0 || !r.mu.TryLock() {
		return
	}
	defer r.mu.Unlock()
	r.waited = max(r.waited, firstRetry) * retryGrowth
	if r.left.Store(r.waited); !r.problem.MayFold() {
		return
	}
	if harder, err := r.problem.Harder(ctx); err == nil {
		if r.problem = harder; harder.Folding != nil {
			r.stop()
		}
	}
}
