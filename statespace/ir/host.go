package ir

import "pmc/statespace"

// A Host is Go code that a program calls, with OpCall and Call. It may read any variable, and a Call may write
// any but a PC. So a program with a host runs on the interpreter alone, and no analysis may draw conclusions
// from what its guards and effects seem to touch.
type Host interface {
	// NewCaller returns a caller for states of a layout, for use by one goroutine at a time.
	NewCaller(*Layout) Caller
}

// A Caller runs the numbered functions of a host. The same arguments must always give the same results.
type Caller interface {
	// Evaluate returns the value of a function in a state.
	Evaluate(function int, state []byte) (int32, *Fault)
	// Apply changes a state. Branch is 0 unless the transition Branches.
	Apply(function, branch int, state []byte) *Fault
}

// A Classifier is a Caller whose model says which states are symmetric.
type Classifier interface {
	// Class returns a text that is the same for symmetric states, whatever their layout.
	Class(state []byte) string
}

// A stepper is a Caller that can expand states by itself, which costs much less than a call for each guard and effect.
type stepper interface {
	// Expand adds the first few of some states to a batch, each with only its End. The successors of one are, for each
	// of the functions in turn, the result of Apply for each branch below its value. If it meets a fault, or too many
	// successors, it adds nothing and reports false.
	Expand(functions []int, states []byte, b *statespace.Batch) bool
	// EvaluateNth is Evaluate for state n of those that Expand has just added.
	EvaluateNth(function, n int) (int32, *Fault)
}

// An addedState is the Caller for a state that a stepper has just added to a batch, and so need not unpack again.
type addedState struct {
	Caller
	stepper stepper
	n       int
}

func (s *addedState) Evaluate(function int, _ []byte) (int32, *Fault) {
	return s.stepper.EvaluateNth(function, s.n)
}

// plainCalls returns the function of each transition of a program, if each does nothing but evaluate that as its
// number of branches, and apply it. Otherwise it returns nil.
func plainCalls(p *Program) (functions []int) {
	for t := range p.Transitions() {
		if len(t.Moves) > 1 || len(t.Moves[0].Process.Locations) > 1 || t.Then != nil || !t.Branches || len(t.Effect) != 1 {
			return nil
		}
		call, isCall := t.Effect[0].(*Call)
		if !isCall || t.Guard == nil || t.Guard.Op != OpCall || int(t.Guard.Value) != call.Function {
			return nil
		}
		functions = append(functions, call.Function)
	}
	return functions
}

// Call applies a function of the program's host to the state.
type Call struct{ Function int }

func (*Call) stmt() {}

// Called returns the value of a function of the program's host.
func Called(function int) *Expr { return &Expr{Op: OpCall, Value: int32(function)} }

// adopt makes a fault of the host the pending one. Go code cannot go on past a failed assertion, so a machine
// that ignores assertions meets a run-time error there.
func (e *evaluator) adopt(fault *Fault) {
	if fault == nil || e.fault != nil {
		return
	}
	if e.fault = fault; fault.Kind == statespace.Asserted && !e.assertions {
		fault.Kind = statespace.Faulted
	}
}

func (e *evaluator) call(function int32) int32 {
	value, fault := e.caller.Evaluate(int(function), e.state)
	e.adopt(fault)
	return value
}

// nextBranch reports whether the transition that was just tried has another branch, and selects that for the next try.
func (e *evaluator) nextBranch() bool {
	if e.branch+1 < e.branches {
		e.branch++
		return true
	}
	e.branch, e.branches = 0, 0
	return false
}
