package product

import (
	"cmp"
	"context"
	"errors"

	"pmc/hashing"
	"pmc/internal/bfs"
)

// A Path is a sequence of states, each a successor of the one before.
type Path []hashing.StateID

var errNoPath = errors.New("product: no path leads to a state that the search had reached")

// PathTo returns a shortest path from the initial state to one that was found. The graph must keep edges or a tree.
func (g *Graph) PathTo(ctx context.Context, to hashing.StateID) (Path, error) {
	if g.options.Tree {
		return g.search.pathTo(to), nil
	}
	if to == g.Initial() {
		return Path{to}, nil
	}
	path, err := g.ShortestPath(ctx, g.Initial(), func(next, _ hashing.StateID) (bool, bool) { return true, next == to })
	if path == nil {
		return nil, cmp.Or(err, errNoPath)
	}
	return path, nil
}

// ShortestPath returns a shortest path of at least one edge from a state, or nil if there is none. Judge is shown
// the target and the label of an edge. It says whether a path may go on past it, and whether it ends the path.
func (g *Graph) ShortestPath(ctx context.Context, from hashing.StateID, judge func(to, label hashing.StateID) (passes, ends bool)) (Path, error) {
	const ahead = 8 // states between asking for memory and reading it
	var search bfs.Search[hashing.StateID]
	defer search.Free()
	var path Path
	search.Start(from)
	_, err := search.Run(ctx, func(id hashing.StateID) (bool, error) {
		if at := search.Current(); at+2*ahead < search.Reached() {
			g.Prefetch(search.At(at + 2*ahead))
			g.cache.prefetchEdges(g.cache.node(search.At(at + ahead)))
		}
		successors, labels := g.Labelled(id)
		for i, to := range successors {
			var edge label
			if len(labels) > 0 {
				edge = labels[i]
			}
			if passes, ends := judge(to, edge); ends {
				path = append(search.PathTo(search.Current()), to)
				return true, nil
			} else if passes {
				search.Reach(to)
			}
		}
		return false, nil
	})
	return path, err
}

// Prefetch asks for the memory that a Read of the state looks at first.
func (g *Graph) Prefetch(id hashing.StateID) { g.cache.prefetch(id) }
