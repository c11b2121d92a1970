package reduction

import (
	"context"
	"slices"

	"pmc/engine/internal/bug"
	"pmc/engine/internal/problem"
	"pmc/engine/internal/walk"
	"pmc/engine/internal/witness"
	"pmc/statespace/ir"
)

// A follower takes steps of one problem, the source, again on another, the target, from its initial state.
type follower struct {
	source, target *problem.Problem
	same           func(a, b *ir.Transition) bool
	walker         walk.Walker // on the target
	at             walk.Position
	states         [][]byte // of the target, so far
}

func newFollower(source, target *problem.Problem, same func(a, b *ir.Transition) bool) *follower {
	initial := target.Machine.Initial()
	return &follower{source, target, same, walk.New(target.Machine), walk.Position{State: initial}, [][]byte{initial}}
}

// chainsAlong returns the chains between some states of the source; the loop of a dead state has none.
// It gives up if one of them diverges, that is, goes round inside an atomic sequence.
func (f *follower) chainsAlong(ctx context.Context, states [][]byte) (chains [][]walk.Hop, diverges bool, _ error) {
	w := walk.New(f.source.Machine)
	for i := 1; i < len(states); i++ {
		chain, err := w.Between(ctx, states[i-1], states[i])
		if err != nil || chain.Loops {
			return nil, chain.Loops, err
		}
		if chain.Hops != nil {
			chains = append(chains, chain.Hops)
		}
	}
	return chains, false, nil
}

// take takes the hops of some chains, which it clears. It stops at one for which the target lacks room, and returns that.
func (f *follower) take(chains [][]walk.Hop) ([]ir.Need, error) {
	for i, chain := range chains {
		for _, wanted := range chain {
			h, err := f.counterpart(wanted)
			if err != nil {
				return nil, err
			}
			if h.Outgrows() {
				return []ir.Need{h.Fault.Need}, nil
			}
			if f.at = h.To; h.To.Holder == nil && h.Fault == nil {
				f.states = append(f.states, h.To.State)
			}
		}
		chains[i] = nil // a long run should not be in memory twice
	}
	return nil, nil
}

// counterpart returns the next hop of the target that takes the same transition as one of the source.
// Of several, it takes the one whose result differs in the fewest values.
func (f *follower) counterpart(wanted walk.Hop) (walk.Hop, error) {
	hops := slices.DeleteFunc(f.walker.Hops(f.at), func(h walk.Hop) bool { return !f.same(h.Transition, wanted.Transition) })
	switch len(hops) {
	case 0:
		return wanted, bug.Errorf("the reduced program takes a step that the model cannot: %s", wanted.Transition.Moves[0].Pos)
	case 1:
		return hops[0], nil
	}
	goal, target := witness.NewDescriber(f.source).Values(wanted.To.State), witness.NewDescriber(f.target)
	distance := func(h walk.Hop) int {
		values := target.Values(h.To.State)
		return len(slices.DeleteFunc(slices.Clone(goal), func(v witness.Value) bool { return slices.Contains(values, v) }))
	}
	return slices.MinFunc(hops, func(a, b walk.Hop) int { return distance(a) - distance(b) }), nil
}

// path returns the steps so far as a run that ends as r does.
func (f *follower) path(r *problem.Run) *problem.Run {
	lifted := *r
	lifted.Problem, lifted.States = f.target, f.states
	return &lifted
}
