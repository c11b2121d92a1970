package reduction

import (
	"context"
	"errors"
	"slices"

	"pmc/engine/internal/problem"
	"pmc/engine/internal/walk"
	"pmc/statespace/ir"
)

// declaredSymmetry lets a model that is written in Go choose its own representatives. Nothing is proved of those, and
// they come without permutations, so they cannot serve fairness.
type declaredSymmetry struct{ off bool }

func (declaredSymmetry) Name() string { return "the model's own representatives" }

func (s declaredSymmetry) Keeps(p problem.Property) (bool, problem.Refusal) {
	return !s.off && (!p.OfRuns() || p.Fair == ""), problem.Refusal{}
}

func (declaredSymmetry) Ask(request *ir.Request) { request.Representatives = true }

func (declaredSymmetry) Apply(_ context.Context, p *problem.Problem) (problem.Link, problem.Refusal) {
	if !p.Machine.Program.Representatives {
		return nil, problem.Refusal{}
	}
	return declaredLink{}, problem.Refusal{}
}

// A declaredLink has nothing to wrap: the steps of the problem's machine end in representatives.
type declaredLink struct{ mergedLink }

var errUnfaithful = errors.New("the system has no run like the one that its representatives show; " +
	"Representative must give one result for all symmetric states, and the actions must treat them alike")

// Lift takes, from each real state, a step to the class of the next representative.
func (declaredLink) Lift(ctx context.Context, r *problem.Run) (lifted *problem.Run, _ error) {
	exact, err := r.Problem.Unreduced(ctx)
	if err != nil {
		return nil, err
	}
	err = exact.UntilItFits(ctx, func(exact *problem.Problem) (_ []ir.Need, err error) {
		f := &classFollower{follower: newFollower(r.Problem, exact), sourceClass: classifier(r.Problem), class: classifier(exact)}
		if lifted, err = f.lift(ctx, r); f.needs != nil && errors.Is(err, errUnfaithful) {
			return f.needs, nil
		}
		return nil, err
	})
	return lifted, err
}

func classifier(p *problem.Problem) func([]byte) string {
	return p.Machine.Program.Host.NewCaller(p.Machine.Layout).(ir.Classifier).Class
}

type classFollower struct {
	*follower
	sourceClass, class func(state []byte) string
}

func (f *classFollower) lift(ctx context.Context, r *problem.Run) (*problem.Run, error) {
	if r.Loop < 0 {
		if err := f.follow(ctx, r.States, 0, r.States.Len-1); err != nil {
			return nil, err
		}
		return f.path(r), nil
	}
	err := f.follow(ctx, r.States, 0, r.Loop)
	for entries := map[string]int{}; err == nil; err = f.follow(ctx, r.Route(), r.Loop, r.States.Len) {
		last := f.states.Len() - 1
		if entry, again := entries[string(f.at.State)]; again {
			lifted := f.problem.LassoOf(problem.States{Len: last, Reader: f.states.Reader}, entry)
			lifted.Claim = r.Claim
			return lifted, nil
		}
		entries[string(f.at.State)] = last
	}
	return nil, err
}

func (f *classFollower) follow(ctx context.Context, states problem.States, first, last int) error {
	for _, next := range states.Edges(first, last) {
		hops, wanted := f.target.Hops(f.at), f.sourceClass(next)
		i := slices.IndexFunc(hops, func(h walk.Hop) bool { return h.Fault == nil && f.class(h.To.State) == wanted })
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case i >= 0:
			f.at = hops[i].To
		case len(hops) > 0 || f.class(f.at.State) != wanted: // a dead state follows itself
			for _, h := range hops {
				if h.Outgrows() {
					f.needs = append(f.needs, h.Fault.Need)
				}
			}
			return errUnfaithful
		}
		f.states.Append(f.at.State)
	}
	return nil
}
