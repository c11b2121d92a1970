package problem

import (
	"context"
	"slices"

	"pmc/statespace/ir"
	"pmc/statespace/ranges"
)

// A Folder is a Reduction whose states stand for others, and need not be reachable themselves. It looks at a machine
// before the layout is final, since that must then not rest on what is reachable.
type Folder interface {
	// Fold returns what it has found in a problem that is being compiled, or nil and the reason.
	Fold(context.Context, *Problem) (*Folding, Refusal)
}

// A Folding is what a Folder has found. Its Apply reads it from the problem.
type Folding struct {
	// Twins has the class of each transition. Where a reachable state takes one, the state that stands for it takes
	// one of that class.
	Twins map[*ir.Transition][]*ir.Transition
	// Link returns the link for a problem with the same program.
	Link func(*Problem) (Link, Refusal)
}

// fold lets the folder of the chain, if it has one, look at the machine.
func (p *Problem) fold(ctx context.Context) error {
	p.Folding = nil
	i := slices.IndexFunc(p.chain.stages, func(s stage) bool {
		_, folds := s.reduction.(Folder)
		return folds && !s.refusal.Lasting
	})
	if i < 0 {
		return nil
	}
	s := &p.chain.stages[i]
	if p.Folding, s.refusal = s.reduction.(Folder).Fold(ctx, p); ctx.Err() != nil || p.Folding == nil {
		return ctx.Err()
	}
	program := *p.Machine.Program
	closed, err := ranges.Closed(ctx, &program)
	if err != nil {
		return err
	}
	program.Bounds = closed
	layout, err := p.newLayout(ctx, &program)
	if err != nil {
		p.Folding, s.refusal = nil, Refusal{Reason: "its states would be too large", Lasting: true}
		return ctx.Err()
	}
	p.Machine = p.machineOn(p.Machine.Program, layout)
	return nil
}

// WithTwins returns some transitions, and all that a state of the search may take in their place.
func (p *Problem) WithTwins(transitions []*ir.Transition) []*ir.Transition {
	if p.Folding == nil {
		return transitions
	}
	var all []*ir.Transition
	seen := map[*ir.Transition]bool{}
	for _, t := range transitions {
		if class := p.Folding.Twins[t]; !seen[class[0]] {
			seen[class[0]], all = true, append(all, class...)
		}
	}
	return all
}
