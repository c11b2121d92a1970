package product

import (
	"pmc/automaton"
	"pmc/hashing"
	"pmc/internal/bitmap"
)

// A pairIndex numbers the pairs whose automaton states are among some, as Model*width + the column of that state.
type pairIndex struct {
	states  []int   // by column
	columns []int32 // by automaton state: its index in states, or -1
	width   uint64  // len(states)
}

func newPairIndex(a *automaton.Automaton, states []int) pairIndex {
	x := pairIndex{states: states, columns: make([]int32, len(a.Edges)), width: uint64(len(states))}
	for q := range x.columns {
		x.columns[q] = -1
	}
	for column, q := range states {
		x.columns[q] = int32(column)
	}
	return x
}

// indexOfAll returns the index of all pairs.
func indexOfAll(a *automaton.Automaton) pairIndex {
	states := make([]int, len(a.Edges))
	for q := range states {
		states[q] = q
	}
	return newPairIndex(a, states)
}

func (x *pairIndex) number(pair Pair) uint64 {
	return uint64(pair.Model)*x.width + uint64(x.columns[pair.Automaton])
}

func (x *pairIndex) pair(number uint64) Pair {
	if x.width == 1 {
		return Pair{hashing.StateID(number), uint32(x.states[0])}
	}
	return Pair{hashing.StateID(number / x.width), uint32(x.states[number%x.width])}
}

// A subproduct is some of the pairs whose automaton states lie in one component of the automaton.
// Every cycle of the product stays within one such component.
type subproduct struct {
	pairIndex
	members bitmap.Fixed[uint64]
	memory  *bitmap.Arena[uint64] // of members
}

// newSubproduct returns an empty subproduct, for model states below a bound.
func newSubproduct(a *automaton.Automaton, c automaton.Component, bound uint64) *subproduct {
	s := &subproduct{pairIndex: newPairIndex(a, c.States)}
	s.memory = bitmap.NewArena[uint64](bound * s.width)
	s.members = s.memory.Empty()
	return s
}

func (s *subproduct) has(pair Pair) bool {
	return s.columns[pair.Automaton] >= 0 && s.members.Has(s.number(pair))
}

func (s *subproduct) free() { s.memory.Free() }
