package generic

import (
	"context"
	"slices"

	"pmc/hashing"
	"pmc/internal/scc"
)

// findComponents counts the strongly connected components, and fills a.initial and a.bottom.
func (a *analysis) findComponents(ctx context.Context) error {
	g := scc.Graph[hashing.StateID]{
		Roots: slices.Values([]hashing.StateID{a.graph.Initial()}),
		Bound: int(a.graph.Bound()),
		Successors: func(id hashing.StateID) ([]hashing.StateID, error) {
			_, successors := a.graph.Read(id)
			for _, to := range successors {
				a.graph.Prefetch(to)
			}
			return successors, nil
		},
	}
	return scc.Search(ctx, g, func(c scc.Component[hashing.StateID]) {
		a.report.Components++
		if c.Bottom {
			a.report.Bottoms++
			for _, id := range c.States {
				a.bottom.Add(id)
			}
		}
		if c.States[0] == a.graph.Initial() {
			for _, id := range c.States {
				a.initial.Add(id)
			}
		}
	})
}
