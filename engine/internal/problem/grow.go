package problem

import (
	"context"
	"fmt"
	"slices"

	"pmc/engine/internal/bug"
	"pmc/engine/internal/walk"
	"pmc/statespace"
	"pmc/statespace/ir"
)

// Incomplete are the flags of a state whose successors are not all known.
const Incomplete = statespace.Outgrown | statespace.Endless

// UntilItFits calls try with the problem. A compiler has to guess how many processes or tokens a state must hold.
// So for as long as try returns what the program lacked, the model is compiled with room for that, and try is called
// again. Its states from one call mean nothing in the next.
func (p *Problem) UntilItFits(ctx context.Context, try func(*Problem) ([]ir.Need, error)) error {
	for {
		needs, err := try(p)
		if err != nil || len(needs) == 0 {
			return err
		}
		if p, err = p.grown(ctx, needs); err != nil {
			return err
		}
	}
}

// A Growth is what has made one problem of another: more room for some needs, or with none a harder look for symmetry.
type Growth struct {
	Needs []ir.Need `json:"needs"`
	// Unfolded is set instead if the symmetry was given up.
	Unfolded bool `json:"unfolded,omitempty"`
}

// Equal reports whether two are the same.
func (g Growth) Equal(other Growth) bool {
	return slices.Equal(g.Needs, other.Needs) && g.Unfolded == other.Unfolded
}

// Regrown returns the problem after all of some growth, if its own is the start of that. Otherwise it returns p.
func (p *Problem) Regrown(ctx context.Context, growth []Growth) (_ *Problem, err error) {
	if len(growth) < len(p.Growth) || !slices.EqualFunc(p.Growth, growth[:len(p.Growth)], Growth.Equal) {
		return p, nil
	}
	for _, g := range growth[len(p.Growth):] {
		switch err = p.Plan(ctx); { // what a reduction has refused may last
		case err != nil:
		case g.Unfolded:
			p = p.Unfolded("it was given up")
		case g.Needs == nil:
			p, err = p.Harder(ctx)
		default:
			p, err = p.grown(ctx, g.Needs)
		}
		if err != nil {
			return nil, err
		}
	}
	return p, nil
}

func (p *Problem) grown(ctx context.Context, needs []ir.Need) (*Problem, error) {
	q := p.derive()
	q.Growth = append(slices.Clip(p.Growth), Growth{Needs: needs})
	q.guess, needs = p.widened(needs)
	q.Request.Needs = slices.Clone(p.Request.Needs)
	for _, need := range needs {
		if !slices.Contains(q.Request.Needs, need) {
			q.Request.Needs = append(q.Request.Needs, need)
		}
	}
	if len(q.Request.Needs) == len(p.Request.Needs) && q.guess == p.guess {
		return nil, bug.Errorf("the model still lacks the room that it was given: %v", needs)
	}
	return q, q.compile(ctx)
}

// Lacks explains a state whose flags say that it is incomplete. It returns the room that the program lacks or,
// if more room cannot help, the limit that a step has met.
func (p *Problem) Lacks(ctx context.Context, state []byte, flags statespace.Flags) (needs []ir.Need, limit string, _ error) {
	faults, err := walk.New(p.Machine).Faults(ctx, state, flags&Incomplete)
	if err != nil {
		return nil, "", err
	}
	for _, fault := range faults {
		if fault.Kind == statespace.Outgrown {
			needs = append(needs, fault.Need)
		}
	}
	switch {
	case len(needs) > 0:
		return needs, "", nil
	case flags&statespace.Outgrown != 0:
		return nil, "", bug.Errorf("the interpreter does not find the step that lacks room")
	case len(faults) == 0:
		return nil, "an atomic sequence has too many states inside it", nil
	}
	return nil, fmt.Sprintf("%s: %s", faults[0].Pos, faults[0].Message), nil
}
