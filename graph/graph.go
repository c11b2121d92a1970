// Package graph defines what package swarm searches: a graph of numbered states whose edges carry acceptance marks.
// The product of a model and an automaton is one. Implement [Graph] to have the swarm check a graph of your own.
package graph

import "pmc/automaton"

// A State is the number of a state. Numbers are small and nearly dense, so that they can index arrays,
// but a graph that is built on the fly does not know the largest in advance. None is never a state.
type State uint32

// None stands for no state.
const None = ^State(0)

// An Edge leads to a state.
type Edge struct {
	To    State
	Label Label           // only in a General graph with more than 64 sets
	Marks automaton.Marks // of the first 64 sets
}

// A Label stands for the marks of an edge in the sets from 64 on.
type Label uint32

// A Graph is searched by many goroutines at once, each through a Cursor of its own.
type Graph interface {
	// Roots returns the states where runs start. There may be millions. The caller must not change the slice.
	Roots() []State
	// Sets returns the number of acceptance sets. A cycle is accepting if its edges carry all their marks.
	Sets() int
	// Cursor returns the cursor of a worker, numbered from 0. One goroutine at a time may use it.
	Cursor(worker int) Cursor
}

// A General graph may have any acceptance condition, and any number of sets.
type General interface {
	Graph
	// Condition returns the acceptance condition, or nil if it is that of a plain Graph.
	Condition() *automaton.Condition
	// AddMarks adds the marks of a label that a cursor has given out. Set i is bit i%64 of into[i/64-1].
	// It is cheap, and safe for concurrent use.
	AddMarks(label Label, into []automaton.Marks)
}

// A Cursor reads edges.
type Cursor interface {
	// Successors appends the edges that leave s: the same ones, in the same order, for every call and cursor.
	// The first call for a state may have to compute them; later calls are cheap. An error ends the search.
	Successors(s State, edges []Edge) ([]Edge, error)
}

// A Lasso is an accepting run: from Start along Prefix, then for ever along Cycle, which is not empty
// and ends in the state where it starts.
type Lasso struct {
	Start         State
	Prefix, Cycle []Edge
}
