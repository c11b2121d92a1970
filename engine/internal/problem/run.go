package problem

import (
	"bytes"
	"slices"

	"pmc/logic"
	"pmc/statespace"
)

// A Run is a sequence of states of a problem's machine, from the initial one on.
type Run struct {
	Problem *Problem
	States  [][]byte
	// If Loop is not negative, the last state is followed by the one at Loop. Otherwise the run ends at the last
	// state, or in a step from it that has one of the Flags.
	Loop  int
	Flags statespace.Flags
	// Cause, if set, names the one failure of the last state that the run is about.
	Cause string
	// Claim is set in a run that explains a CTL formula. It is an LTL formula over the propositions of the problem,
	// which the run satisfies. Any other run violates the property.
	Claim *logic.Formula
}

// Route returns the states of the run, with a cycle's first state again at its end.
func (r *Run) Route() [][]byte {
	if r.Loop < 0 {
		return r.States
	}
	return append(slices.Clip(r.States), r.States[r.Loop])
}

// Path returns the finite run through some states. Flags are those of the failure at its end, if that has any.
func (p *Problem) Path(states [][]byte, flags statespace.Flags) *Run {
	return &Run{Problem: p, States: states, Loop: -1, Flags: flags}
}

// Lasso returns the run along a prefix and then for ever round a cycle, unless that is empty. A lasso of a product
// often gets shorter here: the model may repeat itself while the automaton does not, within the cycle or on the way in.
func (p *Problem) Lasso(prefix, cycle [][]byte) *Run {
	n := len(cycle)
	if n == 0 {
		return p.Path(prefix, 0)
	}
	for period := 1; period < n; period++ {
		if n%period == 0 && slices.EqualFunc(cycle[period:], cycle[:n-period], bytes.Equal) {
			cycle, n = cycle[:period], period
		}
	}
	states, loop := slices.Concat(prefix, cycle), len(prefix)
	for loop > 0 && bytes.Equal(states[loop-1], states[loop-1+n]) {
		loop--
	}
	return &Run{Problem: p, States: states[:loop+n], Loop: loop}
}
