// Package shallow looks for a violation among the states near the start, without the reductions that leave states out.
//
// Stubborn sets put off the visible steps for as long as others can be taken, which may bury a violation that is a few
// steps from the start. This search finds it at once, and by a shortest way. It never proves anything, and knows
// nothing of fairness to actions.
package shallow

import (
	"context"

	"pmc/engine/internal/problem"
	"pmc/engine/internal/search"
	"pmc/statespace"
	"pmc/statespace/reduce"
)

// Search returns the method that runs m on the states near the start. It answers the members that m refutes.
func Search(m search.SpaceMethod) search.Method {
	return func(ctx context.Context, t *search.Task) (search.Outcome, error) {
		nothing := search.GiveUp("no violation lies near the start")
		if err := t.Problem.Plan(ctx); err != nil || t.Options.KeepGoing || t.Problem.Coverage() == problem.AllStates || t.Problem.Actions != nil {
			return nothing, err
		}
		t.Monitor.Searching(t.Problem)
		whole := t.Problem.WithAllStates("the violation lies near the start").Wide()
		part := reduce.HorizonContext(ctx, whole.Machine, t.Problem.Property.Linear())
		if part == nil {
			return nothing, ctx.Err()
		}
		near := t.On(whole.On(func() (statespace.Model, func()) { return part, func() {} }))
		near.Options.Workers, near.Partial = 1, true
		t.Monitor.Describing(whole)
		_, err := search.OnStore(m)(ctx, near)
		t.Monitor.Searching(t.Problem)
		return nothing, err
	}
}
