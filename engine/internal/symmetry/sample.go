package symmetry

import (
	"context"
	"slices"

	"pmc/statespace/ir"
)

// Pays reports whether a search of the representatives is likely to be the quicker one, from the states near the start
// of a machine. The same machine always gives the same answer.
func (g *Group) Pays(ctx context.Context, m *ir.Machine) bool {
	const (
		leastOrder = 3 // to halve the states at best, a representative costs too much
		enough     = 400
		mostBytes  = 1 << 22 // of all successors
		leastGain  = 1.2
	)
	if g.Order() < leastOrder {
		return false
	}
	x, chooser := m.NewExpander(), g.On(m.Layout).NewChooser()
	open := []string{string(m.Initial())}
	seen, classes, settled, left := map[string]bool{open[0]: true}, map[string]bool{}, 0, mostBytes
	for ; len(open) > 0 && len(seen) < enough && left > 0 && ctx.Err() == nil; open = open[1:] {
		successors := x.Expand([]byte(open[0])).Successors
		left -= len(successors)
		for state := range slices.Chunk(successors, m.StateSize()) {
			if seen[string(state)] {
				continue
			}
			open = append(open, string(state))
			if seen[open[len(open)-1]] = true; chooser.Settled(state) {
				chooser.Represent(state)
				classes[string(state)], settled = true, settled+1
			}
		}
	}
	return len(open) > 0 && (2*settled < len(seen) || float64(settled) >= leastGain*float64(len(classes)))
}
