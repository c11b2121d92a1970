package analysis

import "pmc/engine/internal/witness"

// Behaviour holds the generic properties of a model. The public types of the same names say what the fields of the
// types in this file mean.
type Behaviour struct {
	Deadlock, Error                         *witness.Counterexample
	QuasiLive, Live, Reversible, Terminates bool
	ValidEnds, SCCs, BottomSCCs, HomeStates uint64
	NoReturn, Home                          WitnessID
	Apart                                   []WitnessID
	Events, Processes                       []Event
	Bounds                                  []Bound
	Witnesses                               []Witness
}

// An Event is a transition of one process, or any move of a process.
type Event struct {
	Move                 witness.Move
	Fires, Live          bool
	LostAfter, AvoidedBy WitnessID
}

// A Bound is the least and the greatest value of something.
type Bound struct {
	Name     string
	Place    witness.Place
	Min, Max Extreme
}

// An Extreme is a value, with a shortest run to a state that has it.
type Extreme struct {
	Value   int32
	Text    string
	Witness WitnessID
}

// A WitnessID is the position of a witness in Behaviour.Witnesses, counted from 1. It is 0 for none.
type WitnessID int

// A Witness is a run that shows one of the answers.
type Witness struct {
	ID            WitnessID
	Prefix, Cycle witness.List
	Omitted       int
}
