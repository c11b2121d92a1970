package engine

import (
	"pmc/engine/internal/problem"
	"pmc/statespace/gomodel"
)

// A System is a model written in Go, whose states are the values of S. Declare its actions and propositions,
// then pass it to package pmctest, or pass its Models to the functions of this package.
//
// S may hold booleans, integers, floats, strings, arrays, structs, slices and maps, exported or not. A state is
// a value: each action works on a copy of its own, slices and maps included, and no two parts of that copy share
// memory. Nil and empty are the same; functions see an empty slice as nil, and never see a nil map.
//
// The functions of a system are called from many goroutines at once, in any order, and more than once for a state.
// Each must depend on its arguments alone, keep no reference to them, and change nothing but the state that it is
// given a pointer to. In particular, its result must not depend on the order in which it ranges over a map.
// A panic is a run-time error of the model, which violates any property whose search meets it.
//
// Declare a system from one goroutine. Mistakes in the declarations are reported by Models.
type System[S any] struct{ declared gomodel.System[S] }

// NewSystem returns a system that starts in any of the given states, and has no actions yet.
func NewSystem[S any](initial S, others ...S) *System[S] {
	return &System[S]{gomodel.System[S]{Site: gomodel.CallSite(), Initial: append([]S{initial}, others...)}}
}

// Action declares an atomic step that can be taken in the states where when is true, or in all if when is nil.
// For fairness, it is a process of its own, which has its name.
func (s *System[S]) Action(name string, when func(S) bool, do func(*S)) {
	s.add(gomodel.Action[S]{Name: name, Site: gomodel.CallSite(), When: when, Do: do})
}

// Choice declares an action that can go in count ways, such as the delivery of any message that is under way.
// Each call of do, with i from 0 up to count-1, is one step. Where count is 0, the action cannot be taken.
func (s *System[S]) Choice(name string, count func(S) int, do func(state *S, i int)) {
	s.add(gomodel.Action[S]{Name: name, Site: gomodel.CallSite(), Count: count, DoNth: do})
}

func (s *System[S]) add(a gomodel.Action[S]) { s.declared.Actions = append(s.declared.Actions, a) }

// Proposition declares an atom for formulas and invariants. Its name may look like "ready", "ready[2]" or
// "node(2).ready"; a formula must put any other in double quotes.
func (s *System[S]) Proposition(name string, holds func(S) bool) {
	s.declared.Propositions = append(s.declared.Propositions, gomodel.Predicate[S]{Name: name, Site: gomodel.CallSite(), Holds: holds})
}

// Invariant returns the property that holds when a function is true in every reachable state. It is for the models of
// this system, even those that Models has returned before.
//
// Reports and traces call it by the file and line of this call, unless its Name is changed. A saved trace replays on
// a system that declares the invariant on the same line.
func (s *System[S]) Invariant(holds func(S) bool) Property {
	atom := s.declared.Invariant(gomodel.CallSite(), holds)
	p := Invariant(`"` + atom + `"`)
	p.Name = "invariant at " + atom
	return p
}

// Representative declares a symmetry of the system. The function replaces a state by the one that stands for all that
// differ from it only in who is who, as a rule by sorting. Check and Hunt then search only those, unless a property is
// fair, or is seen to tell a state from its representative. Counterexamples are still runs of the system.
//
// The function must give one result for all symmetric states, and the actions must treat those alike. Models tests that
// on the first states, but nothing proves it, and a mistake can hide a violation.
func (s *System[S]) Representative(choose func(*S)) {
	s.declared.Representative = &gomodel.Representative[S]{Site: gomodel.CallSite(), Choose: choose}
}

// End declares states in which the system may rightly stop. Any other in which no action can be taken is a deadlock.
func (s *System[S]) End(valid func(S) bool) {
	s.declared.Ends = append(s.declared.Ends, gomodel.Predicate[S]{Site: gomodel.CallSite(), Holds: valid})
}

// Models returns a model for each initial state, in order. A property holds of the system if it holds of them all.
// Later declarations do not change them.
//
// It tries the functions on the first few states, and returns an error if one is seen to break the rules of System.
func (s *System[S]) Models() ([]*Model, error) {
	definitions, err := gomodel.Define(&s.declared)
	var models []*Model
	for _, definition := range definitions {
		models = append(models, &Model{model: problem.Model{Definition: definition}, options: LoadOptions{Language: "go"}})
	}
	return models, err
}

// A Process is a group of actions that traces name, and that Property.Assuming can be fair to.
type Process[S any] struct {
	system *System[S]
	name   string
}

// Process returns the process that has a name. In an assumption, "node" stands for each of "node[0]", "node[1]" and so on.
func (s *System[S]) Process(name string) Process[S] { return Process[S]{s, name} }

// Action is System.Action for an action of the process.
func (p Process[S]) Action(name string, when func(S) bool, do func(*S)) {
	p.system.add(gomodel.Action[S]{Name: name, Process: &p.name, Site: gomodel.CallSite(), When: when, Do: do})
}

// Choice is System.Choice for an action of the process.
func (p Process[S]) Choice(name string, count func(S) int, do func(state *S, i int)) {
	p.system.add(gomodel.Action[S]{Name: name, Process: &p.name, Site: gomodel.CallSite(), Count: count, DoNth: do})
}

// Assert ends the step of an action of a System with a failed assertion, unless ok. That violates Safety.
// It does so by a panic, so to any other property whose search meets it, it is a run-time error.
func Assert(ok bool, message string) {
	if !ok {
		panic(gomodel.FailedAssertion{Message: message, Site: gomodel.CallSite()})
	}
}
