// Package threads finds the fair runs in a product of representatives.
//
// Its edges rename the processes, so fairness to those cannot be marks on them. The product is built without that fairness.
// Each of its components is then expanded again, with the permutation of each edge, and judged by package cycle.
package threads

import (
	"context"
	"errors"
	"slices"

	"pmc/automaton"
	"pmc/engine/internal/bug"
	"pmc/engine/internal/search"
	"pmc/engine/internal/symmetry/cycle"
	"pmc/graph"
	"pmc/hashing"
	"pmc/internal/scc"
	"pmc/product"
	"pmc/statespace"
)

// A Judge serves the products of a space and one automaton. One goroutine at a time may use it.
type Judge struct {
	*annotator
	task      *search.Task
	space     *product.Space
	whole     statespace.Expander
	automaton *automaton.Automaton
	letter    func(hashing.StateID) automaton.Letter
}

// NewJudge returns a judge for a task whose problem Permutes, given an expander of that without its representatives.
// If letter is nil, the automaton reads the states' own letters.
func NewJudge(t *search.Task, space *product.Space, whole statespace.Expander, a *automaton.Automaton, letter func(hashing.StateID) automaton.Letter) *Judge {
	return &Judge{newAnnotator(t.Problem, a), t, space, whole, a, letter}
}

// A Component is a strongly connected part of a product in which a run can stay, and be fair and accepted.
// It is valid until its judge is used again.
type Component struct {
	found   *cycle.Component
	pairs   []product.Pair // by node
	nodes   map[product.Pair]int32
	choices []int32 // by edge
}

// Has reports whether a pair lies in the component.
func (c *Component) Has(pair product.Pair) bool {
	_, has := c.nodes[pair]
	return has
}

// From returns the states of a fair and accepted cycle from a pair of the component, and which of its successors each takes.
func (c *Component) From(ctx context.Context, entry product.Pair) (states []hashing.StateID, choices []int32, _ error) {
	walk, err := c.found.Walk(ctx, c.nodes[entry])
	for _, e := range walk {
		states, choices = append(states, c.pairs[c.found.Edges[e].From].Model), append(choices, c.choices[e])
	}
	return states, choices, err
}

// Find returns a component that the roots of a view lead to, or nil.
func (j *Judge) Find(ctx context.Context, view *product.View) (found *Component, _ error) {
	err := eachComponent(ctx, view, func(states []graph.State) (err error) {
		if found, err = j.judge(ctx, view, states); found != nil {
			return errFound
		}
		return err
	})
	if found != nil {
		return found, nil
	}
	return nil, err
}

var errFound = errors.New("a component is found")

// Live returns the test for the states that lead to a component, among those that the roots of a view lead to.
func (j *Judge) Live(ctx context.Context, view *product.View) (func(graph.State) bool, error) {
	var live []bool
	isLive := func(state graph.State) bool { return int(state) < len(live) && live[state] }
	var edges []graph.Edge
	return isLive, eachComponent(ctx, view, func(states []graph.State) (err error) {
		leads := false
		for i := 0; i < len(states) && !leads; i++ {
			if edges, err = view.Cursor(0).Successors(states[i], edges[:0]); err != nil {
				return err
			}
			leads = slices.ContainsFunc(edges, func(e graph.Edge) bool { return isLive(e.To) })
		}
		if !leads {
			if found, err := j.judge(ctx, view, states); found == nil {
				return err
			}
		}
		live = append(live, make([]bool, max(int(slices.Max(states))+1-len(live), 0))...)
		for _, state := range states {
			live[state] = true
		}
		return nil
	})
}

// eachComponent visits the strongly connected components of a view, each after those that it leads to, until an error.
func eachComponent(ctx context.Context, view *product.View, visit func([]graph.State) error) error {
	var edges []graph.Edge
	var targets []graph.State
	successors := func(state graph.State) (_ []graph.State, err error) {
		edges, err = view.Cursor(0).Successors(state, edges[:0])
		targets = targets[:0]
		for _, e := range edges {
			targets = append(targets, e.To)
		}
		return targets, err
	}
	searching, stop := context.WithCancel(ctx)
	defer stop()
	var failure error
	err := scc.Search(searching, scc.Graph[graph.State]{Roots: slices.Values(view.Roots()), Successors: successors}, func(c scc.Component[graph.State]) {
		if failure == nil {
			if failure = visit(c.States); failure != nil {
				stop()
			}
		}
	})
	if failure != nil {
		return failure
	}
	return err
}

// judge returns a component among some states that are strongly connected, or nil.
func (j *Judge) judge(ctx context.Context, view *product.View, states []graph.State) (_ *Component, err error) {
	if len(states) == 1 && !loops(view, states[0]) {
		return nil, nil
	}
	c := &Component{pairs: make([]product.Pair, len(states))}
	for i, state := range states {
		c.pairs[i] = view.Pair(state)
	}
	if c.choices, err = j.annotate(ctx, c.pairs); err != nil {
		return nil, err
	}
	if err := j.checkEdges(view, states); err != nil {
		return nil, err
	}
	if c.found, err = cycle.Find(ctx, &j.graph); c.found == nil {
		return nil, err
	}
	c.nodes = make(map[product.Pair]int32, len(c.found.Nodes))
	for _, node := range c.found.Nodes {
		c.nodes[c.pairs[node]] = node
	}
	return c, nil
}

// checkEdges makes sure that the graph, which comes from an expander of its own, has each edge that the view has among some
// states. One that it lacked could hide a fair cycle.
func (j *Judge) checkEdges(view *product.View, states []graph.State) (err error) {
	sorted, annotated := slices.Sorted(slices.Values(states)), j.graph.Edges
	var edges []graph.Edge
	for node, state := range states {
		if edges, err = view.Cursor(0).Successors(state, edges[:0]); err != nil {
			return err
		}
		n := 0
		for n < len(annotated) && int(annotated[n].From) == node {
			n++
		}
		for _, e := range edges {
			_, inside := slices.BinarySearch(sorted, e.To)
			if inside && !slices.ContainsFunc(annotated[:n], func(own cycle.Edge) bool { return states[own.To] == e.To }) {
				return bug.Errorf("a representative has other successors when it is expanded again")
			}
		}
		annotated = annotated[n:]
	}
	return nil
}

func loops(view *product.View, state graph.State) bool {
	edges, err := view.Cursor(0).Successors(state, nil)
	return err != nil || slices.ContainsFunc(edges, func(e graph.Edge) bool { return e.To == state })
}
