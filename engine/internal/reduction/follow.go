package reduction

import (
	"context"
	"slices"

	"pmc/engine/internal/bug"
	"pmc/engine/internal/packed"
	"pmc/engine/internal/problem"
	"pmc/engine/internal/walk"
	"pmc/engine/internal/witness"
	"pmc/statespace/ir"
)

// A follower takes steps of one problem, the source, again on another, the target, from its initial state.
type follower struct {
	source, target witness.Explainer
	problem        *problem.Problem // of the target
	at             walk.Position
	states         packed.States // of the target, so far
	needs          []ir.Need     // the room that the target lacked for a step
	lingering      *lingering    // nil unless the target's processes stay when they end
}

func newFollower(source, target *problem.Problem) *follower {
	f := &follower{source: witness.NewExplainer(source), target: witness.NewExplainer(target), problem: target}
	f.at.State = target.Machine.Initial()
	f.states.Append(f.at.State)
	return f
}

// eachChain shows the chains of the source from one of its states to a later one; the loop of a dead state has none.
// It gives up if show does, or if a chain diverges, that is, goes round inside an atomic sequence.
func (f *follower) eachChain(ctx context.Context, states problem.States, first, last int, show func([]walk.Hop) (bool, error)) (done bool, _ error) {
	for from, to := range states.Edges(first, last) {
		chain, err := f.source.Between(ctx, from, to)
		if err != nil || chain.Loops {
			return false, err
		}
		if chain.Hops == nil {
			continue
		}
		if goOn, err := show(chain.Hops); err != nil || !goOn {
			return false, err
		}
	}
	return true, nil
}

// take takes the hops of a chain. It gives up at one for which the target lacks room, and notes that.
func (f *follower) take(chain []walk.Hop) (done bool, _ error) {
	for _, wanted := range chain {
		id, taken := wanted.Identity(), true
		if f.lingering != nil {
			id, taken = f.lingering.identity(wanted, f.at.State)
		}
		if !taken {
			continue
		}
		h, err := f.counterpart(id, wanted)
		if err != nil && f.removeEnded() { // the step needs a timeout, or waits for them
			h, err = f.counterpart(id, wanted)
		}
		if err != nil {
			return false, err
		}
		if h.Outgrows() {
			f.needs = append(f.needs, h.Fault.Need)
			return false, nil
		}
		if f.at = h.To; h.To.Holder == nil && h.Fault == nil {
			f.states.Append(h.To.State)
		}
	}
	return true, nil
}

// removeEnded takes all the steps that remove a process, and reports whether there were any. The source may do without.
func (f *follower) removeEnded() (removed bool) {
	for f.at.Holder == nil {
		hops := f.target.Hops(f.at)
		i := slices.IndexFunc(hops, removes)
		if i < 0 {
			break
		}
		f.at, removed = hops[i].To, true
		f.states.Append(f.at.State)
	}
	return removed
}

func removes(h walk.Hop) bool {
	move := h.Transition.Moves[0]
	return move.Process.Locations[move.To].Vacant && h.Fault == nil
}

// counterpart returns the next hop of the target that is the same step as one of the source, and ends as that does.
// If there is none, it returns the same step where that lacks room.
func (f *follower) counterpart(id walk.Identity, wanted walk.Hop) (walk.Hop, error) {
	hops := slices.DeleteFunc(f.target.Hops(f.at), func(h walk.Hop) bool { return !h.Identity().Is(id) })
	i := slices.IndexFunc(hops, func(h walk.Hop) bool { return sameFault(h.Fault, wanted.Fault) })
	if i < 0 {
		i = slices.IndexFunc(hops, walk.Hop.Outgrows)
	}
	if i < 0 {
		return wanted, bug.Errorf("the reduced program takes a step that the model cannot: %s", wanted.Transition.Moves[0].Pos)
	}
	return hops[i], nil
}

func sameFault(a, b *ir.Fault) bool {
	if a == nil || b == nil {
		return a == b
	}
	return a.Kind == b.Kind && a.Pos == b.Pos
}

// path returns the steps so far as a run that ends as r does.
func (f *follower) path(r *problem.Run) *problem.Run {
	lifted := *r
	lifted.Problem, lifted.States = f.problem, problem.States{Len: f.states.Len(), Reader: f.states.Reader}
	return &lifted
}
