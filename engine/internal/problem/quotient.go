package problem

import (
	"context"
	"slices"

	"pmc/engine/internal/symmetry"
	"pmc/statespace/ir"
	"pmc/statespace/ranges"
)

// A Folder is the Reduction that lets representatives stand for symmetric states. Those need not be reachable. So it
// looks at a machine before the layout is final, which must then not rest on what is reachable.
type Folder interface {
	// Fold returns the group of a problem that is being compiled, or nil and the reason.
	Fold(context.Context, *Problem) (*symmetry.Group, Refusal)
}

// A Folding is the symmetries of a problem's machine.
type Folding struct {
	*symmetry.Group
	// Reachable is a layout whose bounds hold in the reachable states, if perhaps not in all representatives.
	Reachable *ir.Layout
	twins     map[*ir.Transition][]*ir.Transition
}

func (s stage) folds() bool {
	_, is := s.reduction.(Folder)
	return is
}

// fold lets the folder of the chain, if it has one, look at the machine.
func (p *Problem) fold(ctx context.Context) error {
	p.Folding = nil
	i := slices.IndexFunc(p.chain.stages, func(s stage) bool { return s.folds() && !s.refusal.Lasting })
	if i < 0 {
		return nil
	}
	s := &p.chain.stages[i]
	var group *symmetry.Group
	if group, s.refusal = s.reduction.(Folder).Fold(ctx, p); ctx.Err() != nil || group == nil {
		return ctx.Err()
	}
	folding := &Folding{group, p.Machine.Layout, group.Twins()}
	if group.On(p.Machine.Layout).Fixes(p.Machine.Initial()) {
		p.Folding = folding
		return nil
	}
	program := *p.Machine.Program
	closed, err := ranges.Closed(ctx, &program)
	if err != nil {
		return err
	}
	program.Bounds = closed
	layout, err := p.newLayout(ctx, &program)
	if err != nil {
		s.refusal = Refusal{Reason: "its states would be too large", Lasting: true}
		return ctx.Err()
	}
	p.Machine, p.Folding = p.machineOn(p.Machine.Program, layout), folding
	return nil
}

// MayFold reports whether more effort might find representatives for the problem.
func (p *Problem) MayFold() bool {
	return slices.ContainsFunc(p.chain.stages, func(s stage) bool { return s.refusal.Costly })
}

// Harder returns the problem after more effort to find representatives. It is of use only if it has a Folding.
func (p *Problem) Harder(ctx context.Context) (*Problem, error) {
	q := p.derive()
	q.Effort, q.Growth = p.Effort+1, append(slices.Clip(p.Growth), Growth{})
	for i, s := range q.chain.stages {
		if s.refusal.Costly {
			q.chain.stages[i].refusal = Refusal{}
		}
	}
	if q.Request.Symmetric = q.Request.Symmetric || q.Machine.Program.HidesSymmetry; q.Machine.Program.HidesSymmetry {
		return q, q.compile(ctx)
	}
	return q, q.complete(ctx)
}

// WithTwins returns some transitions, and all that a state of the search may take in their place.
func (p *Problem) WithTwins(transitions []*ir.Transition) []*ir.Transition {
	if p.Folding == nil {
		return transitions
	}
	var all []*ir.Transition
	seen := map[*ir.Transition]bool{}
	for _, t := range transitions {
		if class := p.Folding.twins[t]; !seen[class[0]] {
			seen[class[0]], all = true, append(all, class...)
		}
	}
	return all
}

// ActionsToKeep returns the actions of a problem that is being compiled, as a symmetry must keep them.
func (p *Problem) ActionsToKeep() map[*ir.Process][]symmetry.Action {
	byProcess := map[*ir.Process][]symmetry.Action{}
	if p.Property.OfRuns() {
		all, _ := p.actionsFor(p.Machine.Program) // compileFairness reports the mistakes
		for _, a := range all {
			byProcess[a.process] = append(byProcess[a.process], symmetry.Action{Strong: a.Strong, Matches: a.matches})
		}
	}
	return byProcess
}

// Permutes reports whether the edges of the problem's model permute its actions.
func (p *Problem) Permutes() bool {
	return p.Actions != nil && slices.ContainsFunc(p.stages(), func(s stage) bool { return s.folds() && s.link != nil })
}

// Unfolded returns the problem without representatives. The reason goes into the report.
func (p *Problem) Unfolded(reason string) *Problem {
	q := p.without(reason, stage.folds)
	q.Growth = append(slices.Clip(p.Growth), Growth{Unfolded: true})
	return q
}

// A Follower finds representatives, and what becomes of the actions on the way. One goroutine at a time may use it.
type Follower struct {
	table      ActionTable
	chooser    *symmetry.Chooser
	ranks      []int // of each action among those of its process
	processes  []*ir.Process
	stay, move []int32
}

// NewFollower returns a follower for a problem that Permutes.
func (p *Problem) NewFollower() *Follower {
	f := &Follower{table: NewActionTable(p.Actions), chooser: p.Folding.On(p.Machine.Layout).NewChooser()}
	for i, a := range p.Actions {
		f.ranks, f.stay = append(f.ranks, slices.Index(f.table.byProcess[a.process], i)), append(f.stay, int32(i))
	}
	return f
}

// Stay returns the permutation that leaves each action in its place.
func (f *Follower) Stay() []int32 { return f.stay }

// Represent replaces a state by its representative, and returns the image of each action. That is valid until the next call.
func (f *Follower) Represent(state []byte) []int32 {
	f.processes, f.move = f.processes[:0], f.move[:0]
	for _, a := range f.table.List {
		f.processes = append(f.processes, a.process)
	}
	f.chooser.Follow(state, f.processes)
	for i, process := range f.processes {
		f.move = append(f.move, int32(f.table.byProcess[process][f.ranks[i]]))
	}
	return f.move
}
