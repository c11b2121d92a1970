package engine

import (
	"context"
	"errors"
	"fmt"

	"pmc/engine/internal/problem"
	"pmc/engine/internal/schedule"
	"pmc/engine/internal/search"
	"pmc/engine/internal/search/count"
	"pmc/engine/internal/search/lossy"
	"pmc/engine/internal/search/reach"
)

// ExploreOptions steer Explore.
type ExploreOptions struct {
	Options
	// SCCs asks for the number of strongly connected components, for which all edges are kept.
	SCCs bool
}

// Explore counts the reachable states of a model, unreduced. It ignores assertions and properties.
func Explore(ctx context.Context, m *Model, options ExploreOptions) (*Exploration, error) {
	o, err := options.complete()
	if err != nil {
		return nil, err
	}
	if options.Cluster != nil && (options.SCCs || o.Store != search.Auto && o.Store != search.StoreCompact) {
		return nil, errors.New("a cluster counts states in the compact store, and cannot count components; leave out --nats, or else --store and --sccs")
	}
	command := fmt.Sprint("explore, components ", options.SCCs, ", lossy ", o.Lossy())
	if err := m.openArchive(ctx, options.Options, &o, command, nil, func() job { return m.jobFor(o, false, []problem.Property{{}}) }); err != nil {
		return nil, err
	}
	if o.Cluster != nil {
		o.Store = search.StoreCompact
	}
	x := notebookOf(o).notes()[0].Exploration
	saved := x != nil
	if saved {
		x.Resumed = x.States
	} else if x, err = m.explore(ctx, o, options); err == nil && x.Complete && (x.Errors == 0 || x.Counterexample != nil) {
		saved = note{Final: true, Exploration: x}.saveIn(notebookOf(o))
	}
	closeArchive(o, saved)
	return x, err
}

func (m *Model) explore(ctx context.Context, o search.Options, options ExploreOptions) (*Exploration, error) {
	var sccs uint64
	method := search.Exact(count.States)
	switch {
	case options.SCCs && o.Lossy():
		return nil, fmt.Errorf("counting components needs an exact store, not %s", o.Store)
	case options.SCCs && o.Depth > 0:
		return nil, errors.New("counting components needs all the states, so it takes no depth")
	case options.SCCs:
		method = search.Exact(count.Components(&sccs))
	case o.Lossy():
		method = lossy.Search
	}
	r, err := m.visitAll(ctx, o, method)
	if err != nil {
		return nil, err
	}
	x := &Exploration{
		Complete: r.Verdict == search.Proved, Figures: figuresOf(r), Setup: setupOf(r),
		Deadlocks: r.Deadlocks, Errors: r.Faults, Lossy: lossyOf(r.Lossy), NeedsDisk: r.NeedsDisk(),
	}
	if variables := variablesOf(r); variables != nil && !x.Complete {
		x.Variables = &variables
	}
	if x.Complete {
		x.SCCs = sccs
	} else {
		x.Reason = r.Reason
	}
	if x.Complete && x.Errors > 0 { // the count kept no paths, so search again as far as the first
		if r, err = m.visitAll(ctx, o, func(ctx context.Context, t *search.Task) (search.Outcome, error) {
			t.Role = "errors"
			return search.Exact(reach.New())(ctx, t)
		}); err != nil {
			return nil, err
		}
	}
	if len(r.Findings) > 0 {
		x.Counterexample = counterexampleOf(r.Findings[0].Counterexample, options.PackSteps)
	}
	return x, nil
}

// visitAll runs a method on the model without a property, unreduced.
func (m *Model) visitAll(ctx context.Context, o search.Options, method search.Method) (search.Result, error) {
	results, err := schedule.Decide(ctx, o, schedule.Agenda{
		Model: m.model, Properties: []problem.Property{{}},
		Methods: func(*problem.Problem) ([]search.Method, error) { return []search.Method{method}, nil },
	})
	if err != nil {
		return search.Result{}, err
	}
	return results[0], nil
}
