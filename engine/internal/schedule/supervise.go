package schedule

import (
	"context"
	"sync/atomic"
	"time"

	"pmc/engine/internal/bug"
	"pmc/engine/internal/problem"
	"pmc/engine/internal/search"
)

const (
	memoryPeriod   = 10 * time.Millisecond
	farFromBound   = 1 << 30 // for each worker: more than it can touch in five periods
	progressPeriod = 250 * time.Millisecond
	// grace is how long a search that was told to stop is waited for. One that is in a step which cannot be
	// interrupted, or is giving back many gigabytes, ends in the background.
	grace = 300 * time.Millisecond
)

// A supervisor watches one search from outside.
type supervisor struct {
	options search.Options
	subject string
	monitor *search.Monitor
	limit   atomic.Pointer[stateLimit] // nil unless the search is known to be endless

	start, reported time.Time
	residentAtStart uint64
}

// A stateLimit ends a search once it has found so many states.
type stateLimit struct {
	states uint64
	reason string
}

// Bounded runs work that searches no model, within the time of ctx and the memory of the options.
// If it is cut short, the reason says why, and the answer is the zero value.
func Bounded[T any](ctx context.Context, o search.Options, subject string, work func(context.Context) (T, error)) (answer T, reason string, _ error) {
	answer, cut, err := supervise(ctx, &supervisor{options: o, subject: subject, monitor: search.NewMonitor(o)}, work)
	if cut != nil {
		reason = cut.Reason
	}
	return answer, reason, err
}

// supervise runs work, reports its progress, and stops it at the memory bound. It returns soon after ctx ends.
// Unless work has ended without an error, the answer is the zero value.
func supervise[T any](outer context.Context, s *supervisor, work func(context.Context) (T, error)) (answer T, cut *search.Outcome, _ error) {
	s.start = time.Now()
	s.reported, s.residentAtStart = s.start, s.monitor.SampleMemory()
	ctx, stop := context.WithCancelCause(outer)
	defer stop(nil)
	var found T
	done := make(chan error, 1)
	go func() {
		done <- bug.Guard(func() (err error) {
			if err = ctx.Err(); err == nil {
				found, err = work(ctx)
			}
			return err
		})
	}()
	err := s.wait(outer, ctx, done, stop)
	if err == nil {
		return found, nil, nil
	}
	if outcome, limited := search.CutShort(ctx, s.options, err); limited {
		return answer, &outcome, nil
	}
	return answer, nil, err
}

// wait returns the error of the search, or that of its context if it is slow to heed the caller's.
// A search that the supervisor has stopped is waited for, since the next one needs its memory.
func (s *supervisor) wait(caller, ctx context.Context, done <-chan error, stop context.CancelCauseFunc) error {
	timer := time.NewTimer(memoryPeriod)
	defer timer.Stop()
	for {
		select {
		case err := <-done:
			return err
		case <-caller.Done():
			select {
			case err := <-done:
				return err
			case <-time.After(grace):
				return ctx.Err()
			}
		case now := <-timer.C:
			timer.Reset(s.look(now, stop))
		}
	}
}

// look checks the search once, and returns the time until the next look.
func (s *supervisor) look(now time.Time, stop context.CancelCauseFunc) time.Duration {
	o, resident, limit := s.options, s.monitor.SampleMemory(), s.limit.Load()
	if s.monitor.Tight.Store(resident > o.Memory/8*7); resident > max(o.Memory, s.residentAtStart) {
		stop(o.MemoryBound())
	}
	if limit != nil && s.monitor.Figures().States >= limit.states {
		stop(&search.Stop{Reason: limit.reason})
	}
	if o.Progress != nil && now.Sub(s.reported) >= progressPeriod {
		f := s.monitor.Figures()
		o.Progress(search.Progress{Subject: s.subject, States: f.States, Transitions: f.Transitions, Memory: resident, Elapsed: now.Sub(s.start)})
		s.reported = now
	}
	if resident+farFromBound*uint64(o.Workers) < o.Memory && limit == nil { // each look takes a core from a worker
		return 5 * memoryPeriod
	}
	return memoryPeriod
}

// watchForUnbounded tries to prove the model infinite once its search has gone on for a while. If it is, a count is
// pointless, and the search for a violation gets some millions of states more. The function it returns ends the watch.
func (s *supervisor) watchForUnbounded(ctx context.Context, p *problem.Problem) func() {
	const delay, allowance = 200 * time.Millisecond, 4_000_000
	if p.Model.Language.Unbounded == nil {
		return func() {}
	}
	ctx, cancel := context.WithCancel(ctx)
	timer := time.AfterFunc(delay, func() {
		limit := &stateLimit{states: allowance, reason: p.Model.Language.Unbounded(ctx, p.Model.Definition)}
		if p.Property.Kind == problem.None {
			limit.states = 0
		}
		if limit.reason != "" {
			s.limit.Store(limit)
		}
	})
	return func() { timer.Stop(); cancel() }
}
