package problem

import (
	"bytes"
	"context"

	"pmc/engine/internal/bug"
	"pmc/engine/internal/packed"
	"pmc/engine/internal/symmetry"
	"pmc/statespace"
)

// An unfolding collects the real states of a run of representatives.
type unfolding struct {
	*symmetry.Unfolding
	ctx    context.Context
	states packed.States // but for the current one
}

// unfolding starts one whose real states are those of another form of the problem, which holds all that are reachable.
func (p *Problem) unfolding(ctx context.Context, wide *Problem) *unfolding {
	return &unfolding{Unfolding: p.Folding.On(p.Machine.Layout).Unfold(p.Machine, wide.Machine.Layout), ctx: ctx}
}

func (u *unfolding) follow(states States, first, last int) error {
	for _, next := range states.Edges(first, last) {
		if err := u.ctx.Err(); err != nil {
			return err
		}
		if u.states.Append(u.State()); !u.Step(next) {
			return bug.Errorf("a representative does not follow the one before it")
		}
	}
	return nil
}

// repeat goes round a cycle of representatives until the processes are back in their places.
func (u *unfolding) repeat(round func() error) (err error) {
	for entry, closed := u.State(), false; err == nil && !closed; closed = bytes.Equal(u.State(), entry) {
		err = round()
	}
	return err
}

func (u *unfolding) real() States { return States{u.states.Len(), u.states.Reader} }

// Unfolded returns the run of real states that a run of representatives stands for.
func (r *Run) Unfolded(ctx context.Context) (_ *Run, err error) {
	lifted := *r
	lifted.Problem = r.Problem.Wide()
	u := r.Problem.unfolding(ctx, lifted.Problem)
	if r.Loop < 0 {
		err = u.follow(r.States, 0, r.States.Len-1)
		u.states.Append(u.State())
	} else if err = u.follow(r.States, 0, r.Loop); err == nil {
		err = u.repeat(func() error { return u.follow(r.Route(), r.Loop, r.States.Len) })
	}
	lifted.States = u.real()
	return &lifted, err
}

// Unfold returns the lasso of the problem whole, which is p.Unfolded, along a path of representatives and then round
// a cycle. Each choice says which successor a step of that takes, as an expander of whole lists them.
func (p *Problem) Unfold(ctx context.Context, whole *Problem, x statespace.Expander, path States, choices []int32) (*Run, error) {
	wide := whole.Wide()
	u := p.unfolding(ctx, wide)
	err := u.follow(path, 0, path.Len-1)
	if err == nil {
		err = u.repeat(func() error {
			for i := 0; i < len(choices) && ctx.Err() == nil; i++ {
				u.states.Append(u.State())
				if successors, size := x.Expand(u.At()).Successors, len(u.At()); len(successors) > 0 {
					u.Take(successors[int(choices[i])*size:][:size])
				}
			}
			return ctx.Err()
		})
	}
	if err != nil {
		return nil, err
	}
	return wide.LassoOf(u.real(), path.Len-1), nil
}
