package schedule

import (
	"context"
	"runtime/debug"
	"sync/atomic"
	"time"

	"pmc/engine/internal/bug"
	"pmc/engine/internal/problem"
	"pmc/engine/internal/search"
	"pmc/internal/memory"
)

const (
	memoryPeriod   = 10 * time.Millisecond
	farFromBound   = 1 << 30 // for each worker: more than it can touch in five periods
	progressPeriod = 250 * time.Millisecond
	// grace is how long work that was told to stop is waited for. Work that is in a step which cannot be
	// interrupted, or is giving back many gigabytes, ends in the background.
	grace = 300 * time.Millisecond
)

// A supervisor watches one goroutine from outside, which does one piece of work after another.
type supervisor struct {
	options search.Options
	board   *board
	current atomic.Pointer[watched]
	limit   atomic.Pointer[stateLimit] // nil unless the model is known to be infinite
	peak    atomic.Uint64              // of the resident bytes

	// Only the watching goroutine uses these, once the work has begun.
	began, reported time.Time
	residentAtStart uint64
}

// A watched piece of work is a search, or a step before one.
type watched struct {
	subject string
	monitor *search.Monitor
	stop    context.CancelCauseFunc
	shown   search.Figures // at the last report of progress; only the watching goroutine uses it
}

// A stateLimit ends a search once it has found so many states.
type stateLimit struct {
	states uint64
	reason string
}

// Bounded runs work that searches no model, within the time of ctx and the memory of the options.
// If it is cut short, the reason says why, and the answer is the zero value.
func Bounded[T any](ctx context.Context, o search.Options, subject string, work func(context.Context) (T, error)) (answer T, reason string, _ error) {
	s := &supervisor{options: o, board: &board{}}
	var found T
	var stopped *search.Outcome
	cut, err := s.supervise(ctx, func(ctx context.Context) (err error) {
		stopped, err = s.step(ctx, subject, func(ctx context.Context) (err error) {
			found, err = work(ctx)
			return err
		})
		if outcome, limited := search.CutShort(ctx, o, err); limited && ctx.Err() == nil {
			stopped, err = &outcome, nil
		}
		return err
	})
	switch {
	case err != nil:
		return answer, "", err
	case cut != nil: // the work may still be running
		return answer, cut.Reason, nil
	case stopped != nil:
		return answer, stopped.Reason, nil
	}
	return found, "", nil
}

// supervise runs work, reports its progress, and stops its pieces at the memory bound. It returns soon after ctx ends,
// and then with the outcome for what is left open.
func (s *supervisor) supervise(ctx context.Context, work func(context.Context) error) (cut *search.Outcome, _ error) {
	s.began = time.Now()
	s.reported, s.residentAtStart = s.began, memory.Resident()
	defer memory.Hold(s.options.Memory)()
	s.peak.Store(s.residentAtStart)
	done := make(chan error, 1)
	go func() { done <- bug.Guard(func() error { return work(ctx) }) }()
	err := s.wait(ctx, done)
	if outcome, limited := search.CutShort(ctx, s.options, err); limited && ctx.Err() != nil {
		return &outcome, nil
	}
	return nil, err
}

// wait returns the error of the work, or that of the context if the work is slow to heed it.
func (s *supervisor) wait(ctx context.Context, done <-chan error) error {
	timer := time.NewTimer(memoryPeriod)
	defer timer.Stop()
	var giveUp time.Time // zero until the context ends. A nil channel cannot tell: a context that never ends has one
	for ended := ctx.Done(); ; {
		select {
		case err := <-done:
			return err
		case <-ended:
			ended, giveUp = nil, time.Now().Add(grace)
		case now := <-timer.C:
			switch {
			case giveUp.IsZero():
				timer.Reset(s.look(now))
				continue
			case s.board.finishing() || s.options.Folder.Busy() || s.options.Cluster.Busy():
				giveUp = now.Add(grace)
			case now.After(giveUp):
				return ctx.Err()
			}
			timer.Reset(memoryPeriod)
		}
	}
}

// watch makes a piece of work the one that is running.
func (s *supervisor) watch(w *watched) { s.current.Store(w) }

// step runs a piece of work that cannot be paused. If it lacks memory, the outcome says so.
func (s *supervisor) step(outer context.Context, subject string, work func(context.Context) error) (cut *search.Outcome, _ error) {
	if err := outer.Err(); err != nil {
		return nil, err
	}
	ctx, stop := context.WithCancelCause(outer)
	defer stop(nil)
	s.watch(&watched{subject: subject, monitor: search.NewMonitor(s.options), stop: stop})
	err := bug.Guard(func() error { return work(ctx) })
	if outcome, limited := search.CutShort(ctx, s.options, err); limited && (ctx.Err() != nil || memory.Lacking(err)) && outer.Err() == nil {
		debug.FreeOSMemory() // what it has left behind would stop the next one too
		return &outcome, nil
	}
	return nil, err
}

// look checks the work once, and returns the time until the next look.
func (s *supervisor) look(now time.Time) time.Duration {
	w := s.current.Load()
	if w == nil {
		return memoryPeriod
	}
	o, resident, limit := s.options, w.monitor.SampleMemory(), s.limit.Load()
	s.peak.Store(max(s.peak.Load(), resident))
	if w.monitor.Tight.Store(resident > o.Memory/8*7); resident > max(o.Memory, s.residentAtStart) {
		w.stop(o.MemoryBound())
	}
	if limit != nil && w.monitor.Figures().States >= max(limit.states, 1) {
		w.stop(&search.Stop{Reason: limit.reason})
	}
	if o.Progress != nil && now.Sub(s.reported) >= progressPeriod {
		o.Progress(s.progress(w, now, resident))
		s.reported = now
	}
	if resident+farFromBound*uint64(o.Workers) < o.Memory && limit == nil { // each look takes a core from a worker
		return 5 * memoryPeriod
	}
	return memoryPeriod
}

func (s *supervisor) progress(w *watched, now time.Time, resident uint64) search.Progress {
	f := w.monitor.Figures()
	p := search.Progress{
		Subject: w.subject, States: f.States, Transitions: f.Transitions, Memory: resident, Elapsed: now.Sub(s.began),
		Depth: f.Depth, Queue: f.Queue, Properties: len(s.board.questions), Decided: s.board.decided(),
	}
	if f.States >= w.shown.States && f.Elapsed > w.shown.Elapsed { // the count falls when a search starts again
		p.Rate = float64(f.States-w.shown.States) / (f.Elapsed - w.shown.Elapsed).Seconds()
	}
	w.shown = f
	return p
}

// watchForUnbounded tries to prove the model infinite once its searches have gone on for a while. If it is, a count is
// pointless, and a search for a violation gets some millions of states. The function it returns ends the watch.
func (s *supervisor) watchForUnbounded(ctx context.Context, m problem.Model, counting bool) func() {
	const delay, allowance = 200 * time.Millisecond, 4_000_000
	if m.Language.Unbounded == nil {
		return func() {}
	}
	ctx, cancel := context.WithCancel(ctx)
	timer := time.AfterFunc(delay, func() {
		limit := &stateLimit{states: allowance, reason: m.Language.Unbounded(ctx, m.Definition)}
		if counting {
			limit.states = 0
		}
		if limit.reason != "" {
			s.limit.Store(limit)
		}
	})
	return func() { timer.Stop(); cancel() }
}
