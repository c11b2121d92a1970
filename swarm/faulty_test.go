package swarm_test

import (
	"slices"
	"strings"
	"testing"

	"pmc/automaton"
	"pmc/graph"
	"pmc/swarm"
)

// A faulty graph is a ring of ten states with one fault.
type faulty string

func (f faulty) panicIn(method faulty) {
	if f == method {
		panic("a panic in " + string(method))
	}
}

func (f faulty) Roots() []graph.State {
	if f.panicIn("Roots"); f == "no root" {
		return []graph.State{graph.None}
	}
	return []graph.State{0}
}

func (f faulty) Sets() int { f.panicIn("Sets"); return 1 }

func (f faulty) Cursor(int) graph.Cursor {
	if f.panicIn("Cursor"); f == "no cursor" {
		return nil
	}
	return f
}

func (f faulty) Successors(s graph.State, edges []graph.Edge) ([]graph.Edge, error) {
	f.panicIn("Successors")
	e := graph.Edge{To: (s + 1) % 10}
	switch f {
	case "no target":
		e.To = graph.None
	case "own slice":
		edges = nil
	case "overwrites":
		edges = edges[:0]
	}
	return append(edges, e), nil
}

func TestAFaultyGraphGivesAnError(t *testing.T) {
	for g, want := range map[graph.Graph]string{
		faulty("Roots"): "a panic in Roots", faulty("Sets"): "a panic in Sets", faulty("Cursor"): "a panic in Cursor",
		faulty("Successors"): "a panic in Successors", faulty("no cursor"): "nil", nil: "nil",
		faulty("no root"): "graph.None", faulty("no target"): "graph.None",
		faulty("own slice"): "must append", faulty("overwrites"): "must append",
	} {
		_, countErr := swarm.CountComponents(t.Context(), g)
		_, liveErr := swarm.Live(t.Context(), g, swarm.Options{})
		errs := []error{liveErr}
		if g != faulty("Sets") && want != "must append" { // those faults do not affect the count
			errs = append(errs, countErr)
		}
		for _, algorithm := range swarm.Algorithms() {
			s, err := swarm.New(g, swarm.Options{Algorithm: algorithm, Workers: 2})
			if err == nil {
				_, err = s.Run(t.Context(), 0)
				s.Close()
			}
			errs = append(errs, err)
		}
		if slices.ContainsFunc(errs, func(err error) bool { return err == nil || !strings.Contains(err.Error(), want) }) {
			t.Errorf("%v: got %v, want %q in each", g, errs, want)
		}
	}
}

// A circular graph has a condition that contains itself.
type circular struct{ counter }

func (circular) AddMarks(graph.Label, []automaton.Marks) {}

func (circular) Condition() *automaton.Condition {
	c := &automaton.Condition{Op: automaton.AllOf}
	c.Operands = append(c.Operands, c)
	return c
}

func TestAConditionThatContainsItselfIsRefused(t *testing.T) {
	if _, err := swarm.New(circular{}, swarm.Options{}); err == nil || !strings.Contains(err.Error(), "malformed") {
		t.Errorf("got %v", err)
	}
}
