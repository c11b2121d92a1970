package inclusion

import (
	"context"
	"slices"
	"sync/atomic"

	"pmc/automaton"
	"pmc/engine/internal/problem"
	"pmc/engine/internal/symmetry"
	"pmc/graph"
	"pmc/internal/fair"
	"pmc/product"
	"pmc/swarm"
)

// A variant says which inclusions a check uses. Each but semi gives the verdict of the plain product.
type variant int

const (
	noInclusion variant = iota // Couvreur's check
	inRemoved                  // line 12 of Fig. 6.4
	decomposing                // all of Fig. 6.4
	semi                       // Fig. 6.6
)

// A check is the graph in which a lone Couvreur worker makes the emptiness check of Fig. 6.4.
//
// When the worker first comes to a set T, the sets that it has come across decide what the edges of T are:
//
//   - If one that includes T has been removed, T has none (proposition 18).
//   - If T includes a live one, D, it has an edge to D and one to each orbit of the rest (proposition 19).
//   - For the semi-decision instead: if a live one includes T, the only edge leads there. That may add runs.
//   - Otherwise T is expanded.
//
// There are two departures. The thesis redirects the edge that leads to T. Here T stays, as a junction whose edges have no
// marks and take no step, so the search itself is the usual one. Junctions form no cycle, so each state of T comes to a set
// that is expanded or removed.
//
// And where the automaton is in a state that lies on no accepting cycle, only what can be reached matters. So there both
// checks lead from T to any set that includes it, even one that the worker has yet to enter. A lasso needs no such edge:
// each set was first met over an edge of another kind.
type check struct {
	*symbolic
	*store
	variant    variant
	acceptance *fair.Acceptance
	ctx        context.Context // of the swarm's current call
	swarm      *swarm.Swarm
	root       graph.State
	rejecting  []bool // by state of the automaton, whether it lies on no accepting cycle
	tracing    bool   // the search is over, and a lasso is wanted
	free       func() // the model

	nodes []node // by set
	edges []graph.Edge
	// These count what is expanded. Any goroutine may read them.
	expanded, transitions atomic.Uint64
}

// A node says where the edges of a set are.
type node struct {
	first, end      int
	known, junction bool
}

// newCheck prepares a search. The problem must have at most 64 acceptance sets, and the caller must close the result.
func newCheck(ctx context.Context, p *problem.Problem, family *symmetry.Partial, v variant, spend func(work uint64), seed uint64) (_ *check, err error) {
	c := &check{store: newStore(p.Machine.StateSize()), variant: v, acceptance: fair.New(p.Bad, p.Assumptions()), ctx: ctx}
	c.rejecting = make([]bool, len(p.Bad.Edges))
	for _, component := range p.Bad.Components() {
		for _, q := range component.States {
			c.rejecting[q] = component.Strength == automaton.Rejecting
		}
	}
	model, free := p.NewModel()
	c.symbolic, c.free = newSymbolic(p, model, family, c.acceptance, spend), free
	if c.root, err = c.number(set{c.Single(model.Initial()), p.Bad.Start}); err == nil {
		c.swarm, err = swarm.New(c, swarm.Options{Workers: 1, Seed: seed})
	}
	if err != nil {
		c.close()
		return nil, err
	}
	return c, nil
}

func (c *check) close() {
	if c.swarm != nil {
		c.swarm.Close()
	}
	c.store.close()
	c.free()
}

func (c *check) counts() product.Counts {
	return product.Counts{States: c.expanded.Load(), Transitions: c.transitions.Load()}
}

func (c *check) Roots() []graph.State                    { return []graph.State{c.root} }
func (c *check) Sets() int                               { return c.acceptance.Sets }
func (c *check) Condition() *automaton.Condition         { return c.acceptance.Condition }
func (c *check) AddMarks(graph.Label, []automaton.Marks) {} // there are at most 64 sets
func (c *check) Cursor(int) graph.Cursor                 { return c }

func (c *check) Successors(id graph.State, into []graph.Edge) ([]graph.Edge, error) {
	if !c.nodes[id].known {
		edges, junction, err := c.decide(id)
		if err != nil {
			return nil, err
		}
		c.nodes[id], c.edges = node{len(c.edges), len(c.edges) + len(edges), true, junction}, append(c.edges, edges...)
	}
	if c.tracing && c.nodes[id].junction && c.rejecting[c.set(id).q] {
		return into, nil
	}
	return append(into, c.edgesOf(id)...), nil
}

func (c *check) edgesOf(id graph.State) []graph.Edge {
	return c.edges[c.nodes[id].first:c.nodes[id].end]
}

// decide returns the edges of a set that is met for the first time.
func (c *check) decide(id graph.State) (_ []graph.Edge, junction bool, _ error) {
	t, live := c.set(id), graph.None
	transient := c.variant >= decomposing && c.rejecting[t.q]
	widens := transient || c.variant == semi
	for other := range c.listedWith(id) {
		switch d, n := c.set(other), c.nodes[other]; {
		case other == id || n.junction:
		case c.swarm.Removed(other):
			if c.Includes(d.Orbit, t.Orbit) {
				return nil, true, nil
			}
		case live != graph.None || c.variant < decomposing || !n.known && !transient:
		case widens && c.Includes(d.Orbit, t.Orbit), !widens && c.Includes(t.Orbit, d.Orbit):
			live = other
		}
	}
	if live != graph.None && widens {
		return []graph.Edge{{To: live}}, true, nil
	}
	if live != graph.None {
		if edges, err := c.decomposed(t, c.set(live)); err != nil || !c.leadsTo(edges, id) {
			return edges, true, err
		}
	}
	edges, err := c.expand(t)
	return edges, false, err
}

// number returns the number of a set, and lists it if it is new.
func (c *check) number(x set) (graph.State, error) {
	id, fresh, err := c.store.number(x)
	if c.nodes = padded(c.nodes, int(id), node{}); fresh && c.variant != noInclusion {
		err = c.list(id, c.Class(x.Orbit), x.q)
	}
	return id, err
}

func (c *check) expand(t set) ([]graph.Edge, error) {
	edges, err := c.successors(c.ctx, t)
	if err != nil {
		return nil, err
	}
	c.expanded.Add(1)
	c.transitions.Add(uint64(len(edges)))
	return c.numbered(edges)
}

// decomposed returns the edges to a part of a set and to the orbits of the rest.
func (c *check) decomposed(t, part set) ([]graph.Edge, error) {
	rest, whole := c.Without(t.Orbit, part.Orbit)
	if !whole {
		return nil, errUnfit
	}
	edges := []edge{{to: part}}
	for _, orbit := range rest {
		edges = append(edges, edge{to: set{orbit, t.q}})
	}
	return c.numbered(edges)
}

// leadsTo reports whether some edges come to a set through junctions alone. Those of its own parts can do so only where
// one set has two forms.
func (c *check) leadsTo(edges []graph.Edge, id graph.State) bool {
	return slices.ContainsFunc(edges, func(e graph.Edge) bool {
		return e.To == id || c.nodes[e.To].junction && c.leadsTo(c.edgesOf(e.To), id)
	})
}

func (c *check) numbered(edges []edge) (numbered []graph.Edge, _ error) {
	for _, e := range edges {
		to, err := c.number(e.to)
		if err != nil {
			return nil, err
		}
		numbered = append(numbered, graph.Edge{To: to, Marks: e.marks})
	}
	return numbered, nil
}
