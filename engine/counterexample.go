package engine

// A Counterexample is a run of the model that violates a property: from the initial state along Prefix, then
// for ever along Cycle. If Cycle is empty, the prefix alone shows the violation.
type Counterexample struct {
	Initial []Value `json:"initial"`
	Prefix  []Step  `json:"prefix"`
	Cycle   []Step  `json:"cycle"`
	// Final is the state after Prefix, and Processes says where each process stands in it.
	Final     []Value    `json:"final"`
	Processes []Standing `json:"processes"`
	// Failure is what goes wrong at the end of Prefix, unless the run violates a temporal property.
	Failure *Failure `json:"failure,omitempty"`
	// Decided, if set, is the number of steps after which a temporal property is false whatever follows.
	Decided *int `json:"decided,omitempty"`
	// Starved lists the processes that could move on the cycle and never do. Fairness would rule the run out.
	Starved []Starvation `json:"starved,omitempty"`
	// Reduced is set if the run leaves out or clears variables that nothing reads, because it has no cycle with them.
	Reduced bool `json:"reduced,omitempty"`
}

// A Starvation is a process that a cycle leaves out.
type Starvation struct {
	Process string `json:"process"`
	// Always is set if it could move in every state of the cycle, so that weak fairness is enough.
	Always bool `json:"always,omitempty"`
}

// A Step is one transition of a process, or a rendezvous.
type Step struct {
	Move
	Partners []Move   `json:"partners,omitempty"`
	Changes  []Value  `json:"changes,omitempty"`
	Messages []string `json:"messages,omitempty"` // sent or received
	Output   []string `json:"output,omitempty"`   // printed by the model
	// Stutter is set, and nothing else, on the step by which a run that has ended repeats its last state.
	Stutter bool `json:"stutter,omitempty"`
	// Diverges is set on a step that closes a loop inside an atomic sequence. The sequence can go on for ever
	// and never show its work, so the run goes on from the state before it.
	Diverges bool `json:"diverges,omitempty"`
}

// A Move is the part of one process in a step.
type Move struct {
	Process    string `json:"process,omitempty"`
	Transition string `json:"transition,omitempty"`
	Place
}

// A Place is a position in the text of a model.
type Place struct {
	File   string `json:"file,omitempty"` // empty for the model's main file; else relative to its folder
	Line   int    `json:"line,omitempty"`
	Column int    `json:"column,omitempty"`
}

// A Value is that of a variable, an array element or a channel.
type Value struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

// A Standing is where a process is.
type Standing struct {
	Process  string `json:"process"`
	Location string `json:"location,omitempty"` // the name of its state or label
	Place
	Waits string `json:"waits,omitempty"` // in a deadlock, what it waits for
	End   bool   `json:"end,omitempty"`   // it may rightly stop here
}

// A Failure is what ends a finite counterexample.
type Failure struct {
	Kind    FailureKind `json:"kind"`
	Message string      `json:"message"`
	Place
}

// A FailureKind is a way for a run to go wrong.
type FailureKind string

// The kinds of failure.
const (
	FailedAssertion FailureKind = "assertion"
	FailedInvariant FailureKind = "invariant"
	RunTimeError    FailureKind = "error"
	Deadlocked      FailureKind = "deadlock"
)
