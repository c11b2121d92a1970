package statespace

import "pmc/automaton"

// A Model is a transition system whose states are byte strings of one size.
// Two states are the same exactly when their bytes are.
type Model interface {
	// StateSize returns the size of a state in bytes, a positive multiple of 4.
	StateSize() int
	// Initial returns the initial state. The caller must not change it.
	Initial() []byte
	// NewExpander returns an expander for use by one goroutine at a time.
	NewExpander() Expander
}

// An Expander computes successors.
type Expander interface {
	// Expand takes states laid end to end, and expands the first few: at least one, and as many as suit its
	// buffers. A state has the same successors, in the same order, in every call. The batch belongs to the
	// expander and is valid until the next call.
	Expand(states []byte) *Batch
}

// A Batch holds the successors of some states, its sources.
type Batch struct {
	Sources    []Source // one for each state that was expanded
	Successors []byte   // states laid end to end, source by source
	// Actions is empty unless the model was made for a check with fairness. Then it holds a set of bits for each
	// successor, all of one size in words: the actions, such as the moves of a process, that the way there takes.
	Actions []uint32
}

// A Source is what expanding one state showed.
type Source struct {
	Letter automaton.Letter // the atoms that are true in the state
	End    uint32           // number of successors of this source and all before it in the batch
	Flags  Flags
}

// Flags tell of anything unusual in a state or in the steps that leave it.
type Flags uint32

const (
	// Dead is set if no step can be taken.
	Dead Flags = 1 << iota
	// Stuck is set if the state is dead and is not a valid end state.
	Stuck
	// Asserted is set if an assertion fails in the state or in a step from it. Such a step has no successor.
	Asserted
	// Faulted is set if a step, or an atom, meets a run-time error. Such a step has no successor.
	Faulted
	// Outgrown is set if a successor does not fit the state vector: the model must be compiled with a larger one.
	Outgrown
	// Endless is set if a step was given up because it did not end within a limit. Successors may be missing.
	Endless
)
