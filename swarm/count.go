package swarm

import (
	"context"
	"slices"

	"pmc/graph"
	"pmc/internal/offheap"
	"pmc/internal/scc"
)

// CountComponents returns the number of strongly connected components that can be reached from the roots of g,
// trivial ones included. It uses cursor 0.
func CountComponents(ctx context.Context, g graph.Graph) (uint64, error) {
	var count uint64
	err := offheap.Guard(func() error {
		roots, err := rootsOf(g)
		if err != nil {
			return err
		}
		var edges []graph.Edge
		var targets []graph.State
		cursor := g.Cursor(0)
		successors := func(s graph.State) (_ []graph.State, err error) {
			if edges, err = cursor.Successors(s, edges[:0]); err != nil {
				return nil, err
			}
			targets = targets[:0]
			for _, e := range edges {
				if e.To == graph.None {
					return nil, edgeToNone(s)
				}
				targets = append(targets, e.To)
			}
			return targets, nil
		}
		return scc.Search(ctx, scc.Graph[graph.State]{Roots: slices.Values(roots), Successors: successors},
			func(scc.Component[graph.State]) { count++ })
	})
	if err != nil {
		return 0, err
	}
	return count, nil
}
