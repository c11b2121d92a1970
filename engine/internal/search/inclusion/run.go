package inclusion

import (
	"context"
	"slices"

	"pmc/graph"
)

// realRun follows a search that has found a lasso of sets. It returns one of the model inside that, or nil (§6.3.3).
//
// Each state of a set has a predecessor in the set before it, but not each has a successor in the next. So the run is
// found backwards: round the cycle until a state comes up again, and from there to the start. Only the junctions of the
// semi-decision can break that, and a set that has two forms.
func (c *check) realRun(ctx context.Context) (prefix, cycle [][]byte, err error) {
	const mostStates = 1 << 20
	c.ctx, c.tracing = ctx, true
	l, err := c.swarm.Lasso(ctx)
	if err != nil {
		return nil, nil, err
	}
	entry := l.Cycle[len(l.Cycle)-1].To
	states, seen := [][]byte{[]byte(c.set(entry).State)}, map[string]int{}
	for {
		last := len(states) - 1
		if again, is := seen[string(states[last])]; is {
			cycle = states[again+1:]
			break
		}
		seen[string(states[last])] = last
		if states, err = c.back(ctx, entry, l.Cycle, states); states == nil || len(states) > mostStates {
			return nil, nil, err
		}
	}
	if prefix, err = c.back(ctx, l.Start, l.Prefix, slices.Clone(cycle[len(cycle)-1:])); prefix == nil {
		return nil, nil, err
	}
	slices.Reverse(prefix[1:])
	slices.Reverse(cycle)
	return prefix[1:], cycle, nil
}

// back adds predecessors to the last of some states, which is at the end of a path of sets. It returns nil if one is missing.
func (c *check) back(ctx context.Context, start graph.State, path []graph.Edge, states [][]byte) ([][]byte, error) {
	for i, e := range slices.Backward(path) {
		from, state := start, states[len(states)-1]
		if i > 0 {
			from = path[i-1].To
		}
		if c.nodes[from].junction {
			if !c.Has(c.set(from).Orbit, state) {
				return nil, nil
			}
			continue
		}
		var before []byte
		err := c.eachStep(ctx, c.set(from), func(s step) bool {
			for successor := range slices.Chunk(s.successors, len(state)) {
				if before == nil && s.move.to == c.set(e.To).q && s.marks == e.Marks {
					before = c.Carry(s.within, successor, state, s.state)
				}
			}
			return before == nil
		})
		if err != nil || before == nil {
			return nil, err
		}
		states = append(states, before)
	}
	return states, nil
}
