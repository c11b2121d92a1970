package schedule

import (
	"context"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"pmc/engine/internal/search"
)

// Together runs jobs at the same time. Unless the options say to keep going, the first violation ends them all.
func Together(ctx context.Context, o search.Options, jobs []Job) ([]Result, error) {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	o.Progress = takeTurns(o.Progress, len(jobs))
	results := make([]Result, len(jobs))
	var group errgroup.Group
	for i, job := range jobs {
		group.Go(func() (err error) {
			if results[i], err = Run(ctx, o, job); err != nil || results[i].Verdict == search.Refuted && !o.KeepGoing {
				stop(&search.Stop{Reason: "the hunt stopped at a violation of another property"})
			}
			return err
		})
	}
	return results, group.Wait()
}

// takeTurns lets several searches share a function for progress: one of them shows for a few seconds at a time.
func takeTurns(progress func(search.Progress), searches int) func(search.Progress) {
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
