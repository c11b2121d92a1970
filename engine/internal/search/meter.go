package search

import (
	"cmp"
	"context"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"pmc/engine/internal/bug"
)

// Work is counted in expanded states, or in steps of about that cost. It is not time, so that one worker and one seed
// repeat a run exactly.
type Work int64

// Spend tells the scheduler that the method has done some work, and pauses for as long as its ration is used up.
// The method must call it where no other goroutine of its own is running, apart from those of Parallel.
func (t *Task) Spend(work uint64) {
	if t.spent != nil {
		t.spent(work)
	}
	if t.meter != nil {
		t.meter.spend(Work(work))
	}
}

// Polled returns a context for sequential work that knows of no task, but asks its context now and then whether it
// has ended. Each time, poll is called first, and an error from it is the answer.
func Polled(ctx context.Context, poll func() error) context.Context { return polled{ctx, poll} }

type polled struct {
	context.Context
	poll func() error
}

func (c polled) Err() error { return cmp.Or(c.poll(), c.Context.Err()) }

// Parallel runs workers that share the task's ration, each of which calls Spend. The first error ends the context of
// the others, and is returned.
func (t *Task) Parallel(ctx context.Context, workers int, work func(ctx context.Context, worker int) error) error {
	group, ctx := errgroup.WithContext(ctx)
	var left atomic.Int64
	left.Store(int64(workers))
	t.meter.join(workers - 1)
	for worker := range workers {
		group.Go(func() error {
			defer func() {
				if left.Add(-1) > 0 { // the last one hands its place back to the caller
					t.meter.leave()
				}
			}()
			return bug.Guard(func() error { return work(ctx, worker) })
		})
	}
	return group.Wait()
}

// A meter pauses the goroutines of a search when they have used up its ration. A nil meter never does.
type meter struct {
	left atomic.Int64 // of the rations so far

	mu      sync.Mutex
	changed sync.Cond // on mu, for all the fields below
	running int       // goroutines that have neither paused nor left
	paused  int
	turn    uint64 // counts the times that the paused ones were woken
	stopped bool   // none pauses any more
}

// newMeter returns a meter with no ration, for one goroutine.
func newMeter() *meter {
	m := &meter{running: 1}
	m.changed.L = &m.mu
	return m
}

func (m *meter) spend(work Work) {
	if m.left.Add(-int64(work)) > 0 {
		return
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.left.Load() > 0 { // a ration came meanwhile
		return
	}
	m.running, m.paused = m.running-1, m.paused+1
	m.changed.Broadcast()
	for turn := m.turn; turn == m.turn && !m.stopped; {
		m.changed.Wait()
	}
}

// grant adds a ration, and returns once no goroutine runs. It reports whether any is paused; if not, all have left.
func (m *meter) grant(ration Work) (paused bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.left.Add(int64(ration)) > 0 {
		m.running, m.paused, m.turn = m.running+m.paused, 0, m.turn+1
		m.changed.Broadcast()
	}
	for m.running > 0 {
		m.changed.Wait()
	}
	return m.paused > 0
}

func (m *meter) join(goroutines int) { m.update(func() { m.running += goroutines }) }
func (m *meter) leave()              { m.join(-1) }
func (m *meter) stop()               { m.update(func() { m.stopped = true }) }

func (m *meter) update(change func()) {
	if m == nil {
		return
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	change()
	m.changed.Broadcast()
}
