// Package warning finds the reasons to doubt that a property which holds means what it seems to: conditions that never
// change, premises that are never met, and statements that never run.
package warning

import (
	"context"
	"slices"
	"time"

	"pmc/engine/internal/problem"
	"pmc/engine/internal/search"
	"pmc/engine/internal/search/count"
	"pmc/engine/internal/witness"
	"pmc/product"
	"pmc/statespace/census"
)

// A Warning is true of the whole model. Its place is zero if it is about the formula.
type Warning struct {
	Kind    Kind
	Message string
	Place   witness.Place
}

// A Kind is what a warning is about. Reports hold these names, and their public constants say what they mean.
type Kind string

const (
	constantAtom        Kind = "constant"
	idlePremise         Kind = "premise"
	unexecutedStatement Kind = "unreached"
	brokenPromise       Kind = "exclusive"
	invisibleLabel      Kind = "invisible"
)

// The work for warnings is counted, so that they do not depend on the machine. A unit is about a nanosecond.
const (
	// A search of up to so many states is small, and may be followed by others.
	smallSearch = 100_000
	// The budget is a unit for each transition searched, and an allowance. That falls, from its most for a small
	// search, with the square of the states: a few milliseconds do not matter, but a share of a long search does.
	mostAllowance  = 50_000_000
	leastAllowance = 2_000_000
	// A step of a model can take any time, so time has a bound too. It is far above what the budget buys.
	leastTime = 2 * time.Second
)

// A Finder finds the warnings for the properties of one check, one after the other. It speaks of each statement once.
type Finder struct {
	said map[Warning]bool
	// settled is set once a search has seen all states, after which another would find no more about statements.
	settled bool
	large   bool // a side search for all states has run out of budget
}

// Find returns the warnings for a property that holds, given the space and the outcome of its search.
func (w *Finder) Find(ctx context.Context, p *problem.Problem, space *product.Space, proof search.Outcome) ([]Warning, error) {
	seen, searched := problem.SomeStates, space.Counts()
	if proof.AllExpanded {
		seen = p.Coverage()
	}
	share, small := smallSearch/float64(max(searched.States, smallSearch)), searched.States <= smallSearch
	budget := int(searched.Transitions) + int(max(mostAllowance*share*share, leastAllowance))
	ctx, cancel := context.WithTimeout(ctx, max(leastTime, 10*time.Duration(budget)))
	defer cancel()
	c := census.New(p.Machine, budget)
	inquiry := askProperty(p, c)
	var statements []*statement
	if !w.settled && !p.Machine.Program.Representatives { // where one action may stand for others
		statements = askStatements(p, c)
	}
	var err error
	if seen > problem.SomeStates || small {
		states := statesOf(p, space, seen > problem.SomeStates)
		if seen == problem.AllSteps {
			states.Except = inquiry.aboutParts()
		}
		err = c.Read(ctx, states)
	}
	if err == nil && small && c.Open() && !w.large {
		w.large = true
		_, err = sideSearch(ctx, p, func(ctx context.Context, t *search.Task, space *product.Space) (search.Outcome, error) {
			o, err := count.States(ctx, t, space)
			if err != nil || o.Verdict != search.Proved {
				return o, err
			}
			seen, w.large = problem.AllStates, false
			return o, c.Read(ctx, statesOf(p, space, true))
		})
	}
	if err != nil {
		return nil, err
	}
	c.DeduceContext(ctx)
	var warnings []Warning
	if small {
		if warnings, err = inquiry.idleRunPremises(ctx); err != nil {
			return nil, err
		}
	}
	w.settled = w.settled || seen > problem.SomeStates
	return slices.Concat(warnings, inquiry.constants(), w.fresh(doubts(p)), w.fresh(unexecuted(p, c, statements))), nil
}

// fresh drops the warnings that an earlier property has had.
func (w *Finder) fresh(warnings []Warning) []Warning {
	if w.said == nil {
		w.said = map[Warning]bool{}
	}
	return slices.DeleteFunc(warnings, func(warning Warning) bool {
		said := w.said[warning]
		w.said[warning] = true
		return said
	})
}

func statesOf(p *problem.Problem, space *product.Space, all bool) census.States {
	readers, blocks := space.Readers()
	counts := space.Counts()
	states := census.States{Blocks: blocks, Count: int(counts.States), All: all, Lively: all && counts.Deadlocks == 0}
	for _, reader := range readers {
		states.Readers = append(states.Readers, reader.Block)
	}
	if states.ReadCost = p.Machine.StateSize() / 16; readers[0].Unpacks() {
		states.ReadCost = 16 + p.Machine.StateSize()/2
	}
	return states
}

// doubts returns the warnings about what the compiler has noticed in the text.
func doubts(p *problem.Problem) (warnings []Warning) {
	for _, doubt := range p.Machine.Program.Doubts {
		kind := brokenPromise
		if doubt.Label {
			kind = invisibleLabel
		}
		warnings = append(warnings, Warning{kind, doubt.Message, witness.PlaceOf(doubt.Pos, p.Model.File())})
	}
	return warnings
}
