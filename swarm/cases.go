package swarm

import (
	"slices"

	"pmc/automaton"
	"pmc/internal/fair"
)

// cases split the question whether a component that fails the condition as a whole has a cycle that satisfies it,
// after Baier et al., "Generic Emptiness Check for Fun and Profit" (ATVA 2019).
//
// Invariant: each pending goal implies the condition on the component's cycles, and so fails on the component's
// marks. Every cycle that satisfies the first goal satisfies a pending one, or lies in a pass that next has returned
// and satisfies its goal.
//
// A goal that forces a cycle to avoid some of the marks gives one pass, without them; for Streett and parity
// conditions that is all. Any other goal has a failing disjunction, and gives a case for each of its operands: one
// for each pair of a Rabin condition.
//
// Departure: the paper splits on a Fin set where no disjunction is on top. Splitting on a disjunction at any depth
// also keeps a Rabin condition under strong fairness polynomial.
type cases struct {
	visited wideMarks
	pending []*automaton.Condition
}

// A pass is a search for the cycles that satisfy a goal, along the edges that have only allowed marks.
type pass struct {
	goal    *automaton.Condition
	allowed wideMarks
}

// promising reports whether a goal might hold on a cycle that has only some of the marks.
func promising(goal *automaton.Condition, visited wideMarks) bool {
	return fair.MayHold(goal, nil, visited)
}

// forbid takes from allowed the sets that a cycle with only visited marks must avoid to satisfy a goal.
func forbid(goal *automaton.Condition, visited, allowed wideMarks) {
	switch goal.Op {
	case automaton.Fin:
		allowed[goal.Set/64] &^= 1 << (goal.Set % 64)
	case automaton.AllOf:
		for _, operand := range goal.Operands {
			forbid(operand, visited, allowed)
		}
	case automaton.AnyOf:
		possible := func(operand *automaton.Condition) bool { return promising(operand, visited) }
		if i := slices.IndexFunc(goal.Operands, possible); i >= 0 && !slices.ContainsFunc(goal.Operands[i+1:], possible) {
			forbid(goal.Operands[i], visited, allowed)
		}
	}
}

// newCases begins with a goal that fails on the marks of a component.
func newCases(goal *automaton.Condition, visited wideMarks) cases {
	return cases{visited: slices.Clone(visited), pending: []*automaton.Condition{goal}}
}

func (c *cases) done() bool { return len(c.pending) == 0 }

// next takes a pending goal. It returns a pass, or false if it has split or refuted the goal instead.
func (c *cases) next() (pass, bool) {
	goal, allowed := c.pending[len(c.pending)-1], slices.Clone(c.visited)
	c.pending = c.pending[:len(c.pending)-1]
	if forbid(goal, c.visited, allowed); !slices.Equal(allowed, c.visited) {
		return pass{goal, allowed}, promising(goal, allowed)
	}
	c.split(substitute(goal, func(atom *automaton.Condition) (bool, bool) { return isFin(atom), !c.visited.has(atom.Set) }))
	return pass{}, false
}

// split replaces a simplified goal that forbids nothing by its cases.
func (c *cases) split(goal *automaton.Condition) {
	terms := goal.Operands
	if goal.Op != automaton.AllOf {
		terms = []*automaton.Condition{goal}
	}
	failing := slices.IndexFunc(terms, func(term *automaton.Condition) bool { return !term.Holds(c.visited) })
	// A case that is a lone Fin covers all cycles without its set, so the later cases may assume that set.
	covered := make(wideMarks, len(c.visited))
	for _, operand := range terms[failing].Operands {
		narrowed := slices.Clone(terms)
		narrowed[failing] = operand
		c.pending = append(c.pending, substitute(combine(automaton.AllOf, narrowed...),
			func(atom *automaton.Condition) (bool, bool) { return false, isFin(atom) && covered.has(atom.Set) }))
		if isFin(operand) {
			covered.add(operand.Set)
		}
	}
}

func isFin(f *automaton.Condition) bool  { return f.Op == automaton.Fin }
func isAtom(f *automaton.Condition) bool { return f.Op == automaton.Inf || isFin(f) }

// substitute replaces the atoms whose value is known, and simplifies as combine does.
func substitute(f *automaton.Condition, value func(atom *automaton.Condition) (holds, known bool)) *automaton.Condition {
	if !isAtom(f) {
		operands := make([]*automaton.Condition, len(f.Operands))
		for i, operand := range f.Operands {
			operands[i] = substitute(operand, value)
		}
		return combine(f.Op, operands...)
	}
	switch holds, known := value(f); {
	case !known:
		return f
	case holds:
		return combine(automaton.AllOf)
	}
	return combine(automaton.AnyOf)
}

// combine joins operands. If they are simplified, so is the result: no operand is a constant or has its parent's
// operator, and none is alone.
func combine(op automaton.ConditionOp, operands ...*automaton.Condition) *automaton.Condition {
	flat := make([]*automaton.Condition, 0, len(operands))
	for _, operand := range operands {
		switch {
		case operand.Op == op:
			flat = append(flat, operand.Operands...)
		case !isAtom(operand) && len(operand.Operands) == 0:
			return operand
		default:
			flat = append(flat, operand)
		}
	}
	if len(flat) == 1 {
		return flat[0]
	}
	return &automaton.Condition{Op: op, Operands: flat}
}
