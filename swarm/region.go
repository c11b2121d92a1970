package swarm

import (
	"context"
	"slices"

	"pmc/graph"
)

// A region is the finite part of a graph in which a lasso is sought. It takes in states that a worker has visited
// freely, and others while its allowance lasts. As a cursor it gives the edges that stay inside.
type region struct {
	cursor    graph.Cursor
	workers   []*worker
	allowance int64
	refused   bool // some state was kept out
	inside    bitmap
	size      int64
	roots     []graph.State // those inside
	failure   error         // the first error of the cursor
}

// edges appends all the edges of s. A state whose edges cannot be computed is taken to have none: the workers have
// found an accepting run without it, and an error beside that run must not cost the user the counterexample.
func (r *region) edges(s graph.State, edges []graph.Edge) []graph.Edge {
	more, err := r.cursor.Successors(s, edges)
	if err == nil {
		return more
	}
	if r.failure == nil {
		r.failure = err
	}
	return edges
}

func (r *region) Successors(s graph.State, edges []graph.Edge) ([]graph.Edge, error) {
	start := len(edges)
	edges = r.edges(s, edges)
	kept := slices.DeleteFunc(edges[start:], func(e graph.Edge) bool { return !r.inside.has(e.To) })
	return edges[:start+len(kept)], nil
}

// admit reports whether s is inside, after taking it in if it can.
func (r *region) admit(s graph.State) bool {
	if r.inside.has(s) {
		return true
	}
	if !slices.ContainsFunc(r.workers, func(w *worker) bool { return w.search.visited(s) }) {
		if r.allowance == 0 {
			r.refused = true
			return false
		}
		r.allowance--
	}
	r.inside.add(s)
	r.size++
	return true
}

// narrow shrinks the region to the states of a lasso.
func (r *region) narrow(lasso *graph.Lasso) {
	r.inside.free()
	r.inside.add(lasso.Start)
	r.roots, r.size = []graph.State{lasso.Start}, int64(len(lasso.Prefix)+len(lasso.Cycle))
	for _, edges := range [][]graph.Edge{lasso.Prefix, lasso.Cycle} {
		for _, e := range edges {
			r.inside.add(e.To)
		}
	}
}

// A growth enlarges a region breadth first from some states. Every state that it adds can be reached from them.
type growth struct {
	region *region
	met    bitmap
	queue  stack[graph.State]
	head   uint32
	edges  []graph.Edge
}

// add queues s, and reports whether it is new to the growth and inside the region.
func (g *growth) add(s graph.State) bool {
	if g.met.has(s) || !g.region.admit(s) {
		return false
	}
	g.met.add(s)
	g.queue.push(s)
	return true
}

func (g *growth) complete() bool { return g.head == g.queue.size }

// until grows the region until it is complete or enough returns true.
func (g *growth) until(ctx context.Context, enough func() bool) error {
	for ; !g.complete() && !enough(); g.head++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		g.edges = g.region.edges(*g.queue.at(g.head), g.edges[:0])
		for _, e := range g.edges {
			g.add(e.To)
		}
	}
	return nil
}

func (g *growth) free() {
	g.met.free()
	g.queue.free()
}
