// Package schedule runs searches: it hands out their rations of work, keeps them within their time and memory,
// reports their progress, and confirms the runs that they find.
package schedule

import (
	"context"
	"time"

	"pmc/engine/internal/bug"
	"pmc/engine/internal/problem"
	"pmc/engine/internal/search"
	"pmc/engine/internal/witness"
	"pmc/product"
)

// A Job is a problem with the methods to try on it, in order, until one has a verdict other than Unknown.
type Job struct {
	Problem *problem.Problem
	Methods []search.Method
	// Inspect is that of the methods' task.
	Inspect func(context.Context, *search.Task, *product.Space, search.Outcome) error
}

// A Result is what is known of a job when it has ended, for whatever reason.
type Result struct {
	// The verdict is Refuted if there are findings, even if the reason says that the search was then cut short.
	search.Outcome
	search.Figures
	Elapsed  time.Duration
	Findings []witness.Finding
	// Shown is the confirmed run of the outcome, if that has a claim.
	Shown *witness.Counterexample
}

// Decide is Run, but starts again on a compressed store if that may help against a lack of memory.
func Decide(ctx context.Context, o search.Options, job Job) (Result, error) {
	first, err := Run(ctx, o, job)
	if err != nil || !first.OutOfMemory || !o.CouldCompress(first.Figures) {
		return first, err
	}
	if o.Store = search.StoreTree; first.Problem != nil {
		job.Problem = first.Problem // which has grown already
	}
	second, err := Run(ctx, o, job)
	second.Elapsed += first.Elapsed
	return second, err
}

// Run runs a job. It returns soon after ctx ends. The options must be complete.
func Run(ctx context.Context, o search.Options, job Job) (Result, error) {
	t := search.NewTask(job.Problem, o)
	t.Inspect = job.Inspect
	s := &supervisor{options: o, subject: job.Problem.Property.String(), monitor: t.Monitor}
	if !o.Lossy() {
		defer s.watchForUnbounded(ctx, job.Problem)()
	}
	answer, cut, err := supervise(ctx, s, func(ctx context.Context) (Result, error) { return try(ctx, t, job.Methods) })
	if cut != nil {
		answer.Outcome = *cut
	}
	answer.Figures, answer.Elapsed = t.Monitor.Figures(), time.Since(s.start)
	if answer.Findings = t.Findings.List(); len(answer.Findings) > 0 {
		answer.Verdict, answer.OutOfMemory = search.Refuted, false
	}
	return answer, err
}

// try runs the methods in order, and confirms the run of the first that has a verdict.
func try(ctx context.Context, t *search.Task, methods []search.Method) (r Result, err error) {
	p, err := t.Problem.Translated(ctx)
	if err != nil {
		return r, err
	}
	for _, method := range methods {
		if r.Outcome, err = finish(ctx, t.On(p), method); err != nil {
			return r, err
		}
		if r.Verdict != search.Unknown {
			break
		}
	}
	if ctx.Err() != nil { // a run that was found at the last moment is still confirmed
		ctx = context.WithoutCancel(ctx)
	}
	switch {
	case r.Verdict == search.Proved && t.Options.Lossy():
		err = bug.Errorf("a search on a lossy store claims a proof")
	case r.Run != nil && r.Run.Claim != nil:
		r.Shown, err = witness.Confirm(ctx, r.Run)
	case r.Run != nil:
		err = t.Findings.Submit(ctx, r.Run, "")
	case r.Verdict == search.Refuted && p.Property.Kind != problem.CTL && len(t.Findings.List()) == 0:
		err = bug.Errorf("a search has refuted the property without a counterexample")
	}
	return r, err
}

// firstRation is a few milliseconds of work. Each later one is twice the one before, up to lastRation.
const firstRation, lastRation search.Work = 1 << 16, 1 << 40

// finish runs a method to its end.
func finish(ctx context.Context, t *search.Task, method search.Method) (search.Outcome, error) {
	s := search.Start(ctx, t, method)
	defer s.Close()
	for ration := firstRation; ; ration = min(2*ration, lastRation) {
		if o, err := s.Resume(ration); err != nil || o.Verdict != search.NotYet {
			return o, err
		}
	}
}
