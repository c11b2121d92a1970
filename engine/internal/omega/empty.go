// Package omega works on formulas and automata over infinite words, with no model: their atoms are independent
// propositions.
package omega

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"pmc/automaton"
	"pmc/engine/internal/bug"
	"pmc/engine/internal/search"
	"pmc/graph"
	"pmc/swarm"
)

// An automatonGraph is an automaton without its letters. All its guards must admit some.
type automatonGraph struct {
	automaton *automaton.Automaton
	roots     []graph.State
}

func (g *automatonGraph) Roots() []graph.State                    { return g.roots }
func (g *automatonGraph) Sets() int                               { return g.automaton.Sets }
func (g *automatonGraph) Cursor(int) graph.Cursor                 { return g }
func (g *automatonGraph) Condition() *automaton.Condition         { return g.automaton.Condition }
func (g *automatonGraph) AddMarks(graph.Label, []automaton.Marks) {} // an automaton has no sets past the first 64

func (g *automatonGraph) Successors(s graph.State, edges []graph.Edge) ([]graph.Edge, error) {
	for _, e := range g.automaton.Edges[s] {
		edges = append(edges, graph.Edge{To: graph.State(e.To), Marks: e.Marks})
	}
	return edges, nil
}

// A Lasso is a run of an automaton. The edges from Loop on are its cycle.
type Lasso struct {
	Start, Loop int
	Edges       []automaton.Edge
}

// AcceptingLasso returns an accepting run from one of the starts, or nil if there is none.
func AcceptingLasso(ctx context.Context, a *automaton.Automaton, starts []int, o search.Options) (*Lasso, error) {
	g := &automatonGraph{automaton: a}
	for _, s := range starts {
		g.roots = append(g.roots, graph.State(s))
	}
	s, err := swarm.New(g, o.Swarm(swarm.SharePartial))
	if err != nil {
		return nil, err
	}
	defer s.Close()
	if outcome, err := s.Run(ctx, 0); err != nil || outcome == swarm.Empty {
		return nil, err
	}
	found, err := s.Lasso(ctx)
	if err != nil {
		return nil, err
	}
	l, err := g.follow(found)
	if err != nil {
		return nil, bug.Errorf("the accepting run does not replay: %w", err)
	}
	return l, nil
}

// follow finds the edges of a lasso in the automaton, and checks that they make an accepting run.
func (g *automatonGraph) follow(found *graph.Lasso) (*Lasso, error) {
	if !slices.Contains(g.roots, found.Start) {
		return nil, errors.New("it does not begin in a start state")
	}
	a, l := g.automaton, &Lasso{Start: int(found.Start), Loop: len(found.Prefix)}
	at, entry, visited := l.Start, -1, automaton.Marks(0)
	for i, step := range slices.Concat(found.Prefix, found.Cycle) {
		if i == l.Loop {
			entry, visited = at, 0
		}
		j := slices.IndexFunc(a.Edges[at], func(e automaton.Edge) bool {
			return e.To == int(step.To) && e.Marks == step.Marks && e.Guard.Admits(e.Guard.True)
		})
		if j < 0 {
			return nil, fmt.Errorf("state %d has no such edge to state %d", at, step.To)
		}
		l.Edges = append(l.Edges, a.Edges[at][j])
		at, visited = int(step.To), visited|step.Marks
	}
	condition := a.Condition
	if condition == nil {
		condition = automaton.GeneralizedBuchi(a.Sets)
	}
	if at != entry || !condition.Holds([]automaton.Marks{visited}) {
		return nil, errors.New("it does not end in an accepting cycle")
	}
	return l, nil
}

// Names returns the names whose bits are set.
func Names(bits uint64, names []string) []string {
	chosen := []string{}
	for i, name := range names {
		if bits>>i&1 != 0 {
			chosen = append(chosen, name)
		}
	}
	return chosen
}
