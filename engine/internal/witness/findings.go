package witness

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/puzpuzpuz/xsync/v3"

	"pmc/engine/internal/bug"
	"pmc/engine/internal/problem"
	"pmc/logic"
)

// Confirm lifts a run, explains it and replays the explanation. A run that does not replay is an internal error.
func Confirm(ctx context.Context, r *problem.Run) (*Counterexample, error) {
	claim := r.Claim
	r, err := r.Lifted(ctx)
	if err != nil {
		return nil, err
	}
	if claim != nil { // the run is a counterexample to the negation of its claim
		r = &problem.Run{Problem: r.Problem.WithLTL(logic.Not(claim)), States: r.States, Loop: r.Loop}
	}
	c, err := explain(ctx, r)
	if err != nil {
		return nil, err
	}
	if err := Replay(ctx, r.Problem, c); err != nil {
		return nil, cmp.Or(ctx.Err(), bug.Errorf("%w", err))
	}
	if claim != nil {
		c.Decided = nil // that was of the claim, which may say less than the formula
	}
	return c, nil
}

// A Finding is one of the distinct ways in which a property is violated.
type Finding struct {
	Counterexample *Counterexample
	// Again, in a hunt, holds the search flags with which a hunt finds it again.
	Again string
}

// Findings holds the confirmed violations of one property, one for each cause. It is safe for concurrent use.
type Findings struct {
	claimed *xsync.MapOf[string, struct{}]

	mu   sync.Mutex
	list []Finding // in the order of their confirmation
}

// NewFindings returns an empty list.
func NewFindings() *Findings { return &Findings{claimed: xsync.NewMapOf[string, struct{}]()} }

// Claim reports whether the caller is the first to take on a cause. If so, it must go on to Submit a run.
// That spares the other workers the work of tracing the same failure.
func (f *Findings) Claim(cause string) bool {
	_, known := f.claimed.LoadOrStore(cause, struct{}{})
	return !known
}

// Claimed reports whether any cause has been taken on.
func (f *Findings) Claimed() bool { return f.claimed.Size() > 0 }

// Submit confirms a run, and adds it unless a finding has the same cause.
func (f *Findings) Submit(ctx context.Context, r *problem.Run, again string) error {
	c, err := Confirm(ctx, r)
	if err != nil {
		return err
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	if !slices.ContainsFunc(f.list, func(other Finding) bool { return other.Counterexample.Failure.cause() == c.Failure.cause() }) {
		f.list = append(f.list, Finding{c, again})
	}
	return nil
}

// List returns the findings so far.
func (f *Findings) List() []Finding {
	f.mu.Lock()
	defer f.mu.Unlock()
	return slices.Clone(f.list)
}
