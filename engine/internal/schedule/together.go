package schedule

import (
	"context"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"pmc/engine/internal/search"
)

// Together is Decide for searches that never end by themselves. Each property has its own, and all run at the same time.
// Unless the options say to keep going, the first violation ends them all.
func Together(ctx context.Context, o search.Options, a Agenda) ([]search.Result, error) {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	o.Progress = shareProgress(o.Progress, len(a.Properties))
	b := newBoard(ctx, o, a)
	all := newScheduler(o, b)
	err := all.supervised(ctx, func(ctx context.Context) error {
		if err := all.prepare(ctx, false); err != nil {
			return err
		}
		return all.closeSettled(ctx)
	})
	if err != nil || b.decided() == len(b.questions) {
		return b.end(err)
	}
	var group errgroup.Group
	for _, j := range all.jobs {
		s, question := newScheduler(o, b), j.questions[0]
		s.problems, s.jobs = all.problems, []*job{j}
		group.Go(func() error {
			err := s.supervised(ctx, s.takeTurns, question)
			if r, _ := b.questions[question].Result(); err != nil || r.Verdict == search.Refuted && !o.KeepGoing {
				stop(&search.Stop{Reason: "the hunt stopped at a violation of another property"})
			}
			return err
		})
	}
	return b.end(group.Wait())
}

// shareProgress lets several searches share a function for progress: one of them shows for a few seconds at a time.
func shareProgress(progress func(search.Progress), searches int) func(search.Progress) {
	const turn = 3 * time.Second
	if progress == nil || searches == 1 {
		return progress
	}
	var mu sync.Mutex
	var shown search.Progress // the first of the turn
	var last time.Duration
	return func(p search.Progress) {
		mu.Lock()
		defer mu.Unlock()
		if p.Subject != shown.Subject && (p.Elapsed > shown.Elapsed+turn || p.Elapsed > last+2*progressPeriod || last == 0) {
			shown = p
		}
		if p.Subject == shown.Subject {
			last = p.Elapsed
			progress(p)
		}
	}
}
