package warning

import (
	"context"
	"math"

	"pmc/engine/internal/problem"
	"pmc/engine/internal/search"
	"pmc/engine/internal/search/ltl"
	"pmc/statespace"
)

// sideSearch runs a small search that no report counts, on all the states of a problem's machine. In it, the states
// past a budget are Endless. If it runs out of time or memory, its verdict is Unknown.
func sideSearch(ctx context.Context, p *problem.Problem, method search.SpaceMethod) (search.Outcome, error) {
	o := search.Options{Workers: 1, Algorithm: search.Auto, Sharing: search.Auto, Store: search.StoreExact, Memory: math.MaxUint64}
	whole := p.WithAllStates("")
	p = whole.On(func() (statespace.Model, func()) {
		model, free := whole.NewModel()
		return &budgeted{Model: model, left: mostAllowance / 2}, free
	})
	outcome, err := search.OnStore(method)(ctx, search.NewTask(p, o))
	if cut, limited := search.CutShort(ctx, o, err); limited {
		return cut, nil
	}
	return outcome, err
}

// A budgeted model expands states until its budget is spent. It serves one worker.
type budgeted struct {
	statespace.Model
	expander statespace.Expander
	left     int
}

func (r *budgeted) NewExpander() statespace.Expander {
	r.expander = r.Model.NewExpander()
	return r
}

func (r *budgeted) Expand(states []byte) *statespace.Batch {
	const stateCost = 100
	if r.left < 0 {
		return &statespace.Batch{Sources: []statespace.Source{{Flags: statespace.Endless}}}
	}
	batch := r.expander.Expand(states)
	r.left -= stateCost*(len(batch.Sources)+len(batch.Successors)/r.StateSize()) + 2*len(batch.Successors)
	return batch
}

// idleRunPremises searches for a run that meets each temporal premise, and warns where there is none.
func (q *inquiry) idleRunPremises(ctx context.Context) (warnings []Warning, _ error) {
	const most = 4
	if !q.Property.Linear() {
		return nil, nil
	}
	runs := "no run"
	if len(q.Actions) > 0 {
		runs = "no fair run"
	}
	for _, p := range q.runPremises[:min(len(q.runPremises), most)] {
		denied, err := q.WithAllStates("").WithLTL(p.denial).Translated(ctx)
		if err != nil { // the automaton is too large, or the time is up
			continue
		}
		outcome, err := sideSearch(ctx, denied, ltl.Search)
		if err != nil {
			return nil, err
		}
		if outcome.Verdict == search.Proved {
			message := runs + " meets the premise " + quoted(p.premise) + ", so its conclusion is never tested"
			warnings = append(warnings, Warning{Kind: idlePremise, Message: message})
		}
	}
	return warnings, nil
}
