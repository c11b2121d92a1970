package graph

import "pmc/automaton"

// An Implicit graph does not number its states: they are byte strings of one size, and it remembers none of them.
// So it can be far too large to store. The swarm searches it on a lossy table.
type Implicit interface {
	// StateSize returns the number of bytes of a state.
	StateSize() int
	// Sets returns the number of acceptance sets, which has no limit.
	Sets() int
	// Condition returns the acceptance condition, or nil if a cycle must carry the marks of all sets.
	Condition() *automaton.Condition
	// Expander returns the expander of a worker, numbered from 0. One goroutine at a time may use it.
	Expander(worker int) Expander
}

// An Expander computes the edges of an [Implicit] graph.
type Expander interface {
	// Expand returns the edges that leave a state: the same ones, in the same order, for every call. Their targets
	// are laid end to end. So are their marks, in one word for every 64 sets and at least one word an edge.
	// The caller does not change the slices, and has done with them before the next call. An error ends the search.
	//
	// When a search enters the state, path returns the states from the root to it, laid end to end; it is valid only
	// during the call. When the search reads the edges again, path is nil.
	Expand(state []byte, path func() []byte) (targets []byte, marks []automaton.Marks, err error)
}

// An ImplicitLasso is an accepting run of an [Implicit] graph: the states of Prefix, and then for ever those of Cycle,
// which is not empty. Each holds its states laid end to end.
type ImplicitLasso struct{ Prefix, Cycle []byte }
