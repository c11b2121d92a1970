package reduction

import (
	"bytes"
	"context"
	"slices"

	"pmc/engine/internal/problem"
	"pmc/engine/internal/walk"
	"pmc/engine/internal/witness"
	"pmc/statespace/ir"
)

// MergedSteps lets the compiler join local steps to the step before them, and clear or leave out the variables that
// are not read again.
//
// Its runs are lifted to the exact program. So a trace shows the model's own values, its replay also checks the
// reduction, and it stays valid when a later release reduces differently.
type MergedSteps struct{}

// Name implements problem.Reduction.
func (MergedSteps) Name() string { return "simplified local steps" }

// Keeps implements problem.Reduction. The request tells the compiler what the property can see.
func (MergedSteps) Keeps(problem.Property) (bool, problem.Refusal) { return true, problem.Refusal{} }

// Ask implements problem.Reduction.
func (MergedSteps) Ask(request *ir.Request) { request.Exact = false }

// Apply implements problem.Reduction.
func (MergedSteps) Apply(_ context.Context, p *problem.Problem) (problem.Link, problem.Refusal) {
	if !p.Machine.Program.Reduced {
		return nil, problem.Refusal{}
	}
	return mergedLink{}, problem.Refusal{}
}

type mergedLink struct{}

// Wrap has nothing to add: the problem's machine is the reduced one.
func (mergedLink) Wrap(model problem.ModelMaker) problem.ModelMaker { return model }

func (mergedLink) Coverage() problem.Coverage { return problem.AllStates }

// Lift returns the run as it is if the exact program has none like it within reach: if it loops inside an atomic
// sequence, or its cycle changes a counter that nothing reads. Its counterexample is then marked as reduced.
func (mergedLink) Lift(ctx context.Context, r *problem.Run) (*problem.Run, error) {
	exact, err := r.Problem.Unreduced(ctx)
	if err != nil {
		return nil, err
	}
	lift, lifted := liftPath, r
	if r.Loop >= 0 {
		lift = liftLasso
	}
	err = exact.UntilItFits(ctx, func(exact *problem.Problem) ([]ir.Need, error) {
		f := newFollower(r.Problem, exact)
		found, err := lift(ctx, f, r)
		if found != nil {
			lifted = found
		}
		return f.needs, err
	})
	return lifted, err
}

func liftPath(ctx context.Context, f *follower, r *problem.Run) (*problem.Run, error) {
	last, failure, err := f.source.Failing(ctx, r)
	if err != nil {
		return nil, err
	}
	if len(last) > 0 && last[len(last)-1].Fault.Lingering {
		f.lingering = newLingering(r.Problem.Machine, f.problem.Machine)
	}
	if done, err := f.eachChain(ctx, r.States, 0, r.States.Len-1, f.take); !done {
		return nil, err
	}
	if done, err := f.take(last); !done {
		return nil, err
	}
	if failure != nil && failure.Kind == witness.Deadlocked {
		f.removeEnded()
	}
	return f.path(r), nil
}

// liftRounds is how often a cycle is followed for the variables that the reduced program clears to settle.
const liftRounds = 4

func liftLasso(ctx context.Context, f *follower, r *problem.Run) (*problem.Run, error) {
	if done, err := f.eachChain(ctx, r.States, 0, r.Loop, f.take); !done {
		return nil, err
	}
	if !slices.ContainsFunc(f.source.Hops(walk.Position{State: r.States.At(r.Loop)}), removes) { // a dead or a fair cycle needs them gone
		f.removeEnded()
	}
	for range liftRounds {
		entry := f.states.Len() - 1
		if done, err := f.source.EachOfCycle(ctx, r, func(chain walk.Chain) (bool, error) {
			if chain.Loops {
				return false, nil
			}
			return f.take(chain.Hops)
		}); !done {
			return nil, err
		}
		last := f.states.Len() - 1
		states := problem.States{Len: max(last, entry+1), Reader: f.states.Reader} // a dead state has no step to take
		if state := f.states.Reader(); bytes.Equal(state(entry), state(last)) {
			lifted := f.problem.LassoOf(states, entry)
			lifted.Claim = r.Claim
			return lifted, nil
		}
	}
	return nil, nil
}
