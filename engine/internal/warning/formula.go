package warning

import (
	"fmt"
	"slices"

	"pmc/automaton"
	"pmc/engine/internal/problem"
	"pmc/logic"
	"pmc/statespace/census"
	"pmc/statespace/ir"
)

// maxConditions bounds the parts of one property that are asked about.
const maxConditions = 128

// A condition is a part of a property that speaks of one state.
type condition struct {
	text         string
	premise      bool
	whole        bool         // it is an atom of the machine, or the negation of one
	parts        []*condition // the atoms of one that is no atom
	holds, fails census.Question
}

// An inquiry finds what is worth asking about the parts of a property.
type inquiry struct {
	*problem.Problem
	census *census.Census
	// compiled holds the atoms of each part of a proposition, in the order of the text.
	compiled map[*logic.Formula][]*ir.Expr
	// demanded holds the parts of which the property itself says that they never change.
	demanded   map[string]bool
	conditions []*condition
	// runPremises are the temporal premises of an LTL formula, each as what is true of all runs if it never holds.
	runPremises []runPremise
	warnings    []Warning
}

type runPremise struct{ premise, denial *logic.Formula }

func askProperty(p *problem.Problem, c *census.Census) *inquiry {
	q := &inquiry{Problem: p, census: c, compiled: map[*logic.Formula][]*ir.Expr{}, demanded: map[string]bool{}}
	atoms := p.Machine.Program.Atoms
	for _, proposition := range p.Propositions {
		atoms = q.locate(proposition, atoms)
	}
	switch {
	case p.Property.Kind == problem.Invariant:
		invariant := logic.Not(p.Propositions[0])
		q.demand(invariant, true, true)
		q.premises(invariant, true)
	case p.Skeleton != nil:
		q.demand(p.Skeleton, true, false)
		q.head(p.Skeleton)
	case p.Bad != nil && p.Property.Kind != problem.NonProgress:
		q.askClaim()
	}
	for _, proposition := range p.Propositions {
		q.askParts(proposition)
	}
	return q
}

// locate fills in compiled for a formula whose atoms come first in a list, and returns the rest of that.
func (q *inquiry) locate(f *logic.Formula, atoms []*ir.Expr) []*ir.Expr {
	if f == nil {
		return atoms
	}
	if q.compiled[f] = atoms; f.Op == logic.OpAtom {
		return atoms[1:]
	}
	return q.locate(f.Right, q.locate(f.Left, atoms))
}

// resolve returns the proposition for an atom of the skeleton, and any other formula as it is.
func (q *inquiry) resolve(f *logic.Formula) *logic.Formula {
	if _, inside := q.compiled[f]; f.Op == logic.OpAtom && !inside {
		return q.Propositions[f.Index]
	}
	return f
}

// expression compiles a part of the skeleton or of a proposition that has no temporal operator.
func (q *inquiry) expression(f *logic.Formula) *ir.Expr {
	f = q.resolve(f)
	atoms, inside := q.compiled[f]
	if f.Op == logic.OpNot && !inside {
		return ir.Not(q.expression(f.Left))
	}
	return problem.Expression(f, &atoms)
}

// demand notes what must never change for a formula to have a value: in one state or, with always, in all.
func (q *inquiry) demand(f *logic.Formula, value, always bool) {
	f = q.resolve(f)
	if always && problem.IsPropositional(f) {
		q.demanded[f.String()] = true
	}
	switch {
	case f.Op == logic.OpNot:
		q.demand(f.Left, !value, always)
	case f.Op == logic.OpAlways && value, f.Op == logic.OpEventually && !value:
		q.demand(f.Left, value, true)
	case f.Op.IsQuantifier(), f.Op == logic.OpNext:
		q.demand(f.Left, value, always)
	case f.Op == logic.OpAnd && value, f.Op == logic.OpOr && !value:
		q.demand(f.Left, value, always)
		q.demand(f.Right, value, always)
	case f.Op == logic.OpImplies && !value:
		q.demand(f.Left, true, always)
		q.demand(f.Right, false, always)
	case f.Op == logic.OpImplies && !always: // the property proper, behind an assumption
		q.demand(f.Right, true, false)
	}
}

// head goes through the implications at the head of a formula. Their temporal premises must hold together.
func (q *inquiry) head(f *logic.Formula) {
	var assumed *logic.Formula
	for ; f.Op == logic.OpImplies && f.Right.Op != logic.OpFalse && !problem.IsPropositional(f.Left); f = f.Right {
		if q.premises(f.Left, false); assumed == nil {
			assumed = f.Left
		} else {
			assumed = &logic.Formula{Op: logic.OpAnd, Left: assumed, Right: f.Left}
		}
	}
	if q.premises(f, false); assumed != nil {
		q.runPremises = slices.Insert(q.runPremises, 0, runPremise{assumed, logic.Not(assumed)})
	}
}

// premises asks about those in a formula. Unless it is read later too, it is read in the initial state alone.
func (q *inquiry) premises(f *logic.Formula, later bool) {
	if f == nil {
		return
	}
	if f = q.resolve(f); f.Op == logic.OpImplies && f.Right.Op != logic.OpFalse {
		switch {
		case !problem.IsPropositional(f.Left) && later:
			q.runPremises = append(q.runPremises, runPremise{f.Left, &logic.Formula{Op: logic.OpAlways, Left: logic.Not(f.Left)}})
		case !problem.IsPropositional(f.Left):
			q.runPremises = append(q.runPremises, runPremise{f.Left, logic.Not(f.Left)})
		case later:
			if c := q.ask(f.Left.String(), func() *ir.Expr { return q.expression(f.Left) }); c != nil {
				c.premise = true
			}
		default:
			q.initialPremise(f.Left)
		}
	}
	later = later || f.Op.IsTemporal() && !f.Op.IsQuantifier()
	q.premises(f.Left, later)
	q.premises(f.Right, later)
}

func (q *inquiry) initialPremise(premise *logic.Formula) {
	interpreter, state := ir.NewInterpreter(q.Machine), q.Machine.Initial()
	if value, ok := interpreter.Value(q.expression(premise), state, interpreter.Observe(state).Dead); ok && value == 0 {
		always := "G"
		if q.Property.Kind == problem.CTL {
			always = "AG"
		}
		q.warnings = append(q.warnings, Warning{Kind: idlePremise, Message: fmt.Sprintf(
			"the premise %s is false in the initial state, and is read only there; is %s (...) missing?", quoted(premise), always)})
	}
}

// askParts asks about a proposition and its atoms.
func (q *inquiry) askParts(p *logic.Formula) {
	var parts []*condition
	var visit func(*logic.Formula)
	ask := func(f *logic.Formula) *condition {
		if q.demanded[f.String()] {
			return nil
		}
		return q.ask(f.String(), func() *ir.Expr { return q.expression(f) })
	}
	visit = func(f *logic.Formula) {
		if f != nil && f.Op != logic.OpAtom {
			visit(f.Left)
			visit(f.Right)
		} else if f != nil && len(q.conditions) < maxConditions {
			if c := ask(f); c != nil {
				parts = append(parts, c)
			}
		}
	}
	for visit(p); p.Op == logic.OpNot; {
		p = p.Left
	}
	if p.Right != nil {
		if c := ask(p); c != nil {
			c.parts = parts
		}
	}
	texts := []string{p.String(), logic.Not(p).String()}
	for _, c := range q.conditions {
		c.whole = c.whole || slices.Contains(texts, c.text)
	}
}

// askClaim asks about the conditions of an automaton, but for those that are there to accept a run at once.
func (q *inquiry) askClaim() {
	var fatal automaton.Letter
	terminal := make([]bool, len(q.Bad.Edges))
	for _, component := range q.Bad.Components() {
		for _, state := range component.States {
			terminal[state] = component.Strength == automaton.Terminal
		}
	}
	for _, edges := range q.Bad.Edges {
		for _, e := range edges {
			if read := e.Guard.True | e.Guard.False; terminal[e.To] && read&(read-1) == 0 {
				fatal |= read
			}
		}
	}
	for i, atom := range q.Machine.Atoms {
		if fatal>>i&1 == 0 && len(q.Bad.Edges) > 1 { // with one state, as for accept labels, its condition is the property
			if c := q.ask(q.Bad.Atoms[i], func() *ir.Expr { return atom }); c != nil {
				c.whole = true
			}
		}
	}
}

// ask returns the condition with a text, or nil if it is a plain constant or there are too many.
func (q *inquiry) ask(text string, compile func() *ir.Expr) *condition {
	if i := slices.IndexFunc(q.conditions, func(c *condition) bool { return c.text == text }); i >= 0 {
		return q.conditions[i]
	}
	if len(q.conditions) == maxConditions || text == "true" || text == "false" {
		return nil
	}
	c := &condition{text: text}
	c.holds, c.fails = q.census.Values(compile())
	q.conditions = append(q.conditions, c)
	return c
}

// aboutParts returns the questions about conditions that the search did not see as such.
func (q *inquiry) aboutParts() (questions []census.Question) {
	for _, c := range q.conditions {
		if !c.whole {
			questions = append(questions, c.holds, c.fails)
		}
	}
	return questions
}

// constants returns the warnings about conditions, once the census is taken.
func (q *inquiry) constants() []Warning {
	constant := func(c *condition) bool { return q.census.Never(c.holds) || q.census.Never(c.fails) }
	warnings := q.warnings
	for _, c := range q.conditions {
		text := shortened(problem.Unquoted(c.text))
		switch {
		case c.premise && q.census.Never(c.holds):
			warnings = append(warnings, Warning{Kind: idlePremise, Message: "the premise " + text + " is never true, so its conclusion is never tested"})
		case !constant(c) || slices.ContainsFunc(c.parts, constant):
		case q.census.Never(c.holds):
			warnings = append(warnings, Warning{Kind: constantAtom, Message: text + " is false in every reachable state"})
		default:
			warnings = append(warnings, Warning{Kind: constantAtom, Message: text + " is true in every reachable state"})
		}
	}
	return warnings
}

func quoted(f *logic.Formula) string { return shortened(problem.Unquoted(f.String())) }
