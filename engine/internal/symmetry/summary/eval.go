package summary

import (
	"pmc/engine/internal/symmetry/term"
	"pmc/internal/source"
	"pmc/statespace"
	"pmc/statespace/ir"
)

// An execution runs one step on symbolic values. Where it needs to know the value of a cell, it starts again for each.
type execution struct {
	*builder
	effort
	assumed  map[int]int32 // the values of some cells before the step
	tested   map[int]term.Term
	timeout  term.Term
	removing bool // the step removes a process
}

// An effort says for what an execution tries each value of a named cell.
type effort int

const (
	forIndices  effort = iota // which it cannot do without
	forNumbers                // also arithmetic, which otherwise keeps the names of the class from being permuted
	forDispatch               // also a choice among several values, whose branches otherwise have an order
)

// These are the values of the panics that end an execution.
type (
	needsValue struct{ cell int }
	tooComplex struct{}
)

// A failure is a way in which a step can fail. The paths keep whether it has, as if that were a cell.
type failure struct {
	kind statespace.Flags
	at   source.Pos
}

func cellOfFailure(i int) int { return -1 - i }

// before returns the value of a cell before the step.
func (x *execution) before(cell int) term.Term {
	if cell < 0 {
		return term.False
	}
	c, r := &x.Summary.Cells[cell], x.Algebra.Cells[cell].Range
	if value, assumed := x.assumed[cell]; assumed {
		return x.Const(value)
	}
	if value, blank := x.blankBefore(cell); blank || c.Var.Scratch {
		return x.Const(value)
	}
	if r.Min == r.Max {
		return x.Const(r.Min)
	}
	return x.Load(cell)
}

func (x *execution) blankBefore(cell int) (value int32, blank bool) {
	c := &x.Summary.Cells[cell]
	if c.Blank == nil {
		return 0, false
	}
	when, known := x.Value(x.before(c.Controller))
	if !known {
		panic(needsValue{c.Controller})
	}
	value, blank = c.Blank[when]
	return value, blank
}

func (x *execution) read(p *path, cell int) term.Term {
	if value, written := p.store[cell]; written {
		return value
	}
	return x.before(cell)
}

// number returns a term that is used as a number.
func (x *execution) number(t term.Term) term.Term {
	if cell, named := x.Name(t); named && x.effort >= forNumbers {
		panic(needsValue{cell})
	}
	return t
}

// element returns the cell that an index picks, if it is in range. It is evaluated only where when is true.
func (x *execution) element(p *path, v *ir.Var, index *ir.Expr, when term.Term, at source.Pos) (cell int, inRange bool) {
	if index == nil {
		return x.CellOf(v), true
	}
	t := x.eval(p, index, when)
	i, constant := x.Value(t)
	if name, named := x.Name(t); !constant && named {
		panic(needsValue{name})
	} else if !constant {
		panic(tooComplex{})
	}
	if i < 0 || int(i) >= v.Elements() {
		x.fail(p, failure{statespace.Faulted, at}, when)
		return 0, false
	}
	return x.CellOf(v) + int(i), true
}

// eval returns the value of an expression that is evaluated only where when is true, and notes its run-time errors.
func (x *execution) eval(p *path, e *ir.Expr, when term.Term) term.Term {
	x.spend(1)
	switch e.Op {
	case ir.OpConst:
		return x.Const(e.Value)
	case ir.OpLoad:
		if cell, inRange := x.element(p, e.Var, e.X, when, e.Pos); inRange {
			return x.read(p, cell)
		}
		return term.False
	case ir.OpTimeout:
		return x.timeout
	case ir.OpDead:
		return x.Input(ir.OpDead)
	case ir.OpNeg:
		return x.Binary(ir.OpSub, term.False, x.eval(p, e.X, when))
	case ir.OpComplement:
		return x.Binary(ir.OpSub, x.Const(-1), x.eval(p, e.X, when))
	case ir.OpNot:
		return x.Not(x.test(p, e.X, when))
	case ir.OpAnd:
		left := x.test(p, e.X, when)
		return x.And(left, x.Truth(x.evalIf(p, e.Y, when, left)))
	case ir.OpOr:
		left := x.test(p, e.X, when)
		return x.Or(left, x.Truth(x.evalIf(p, e.Y, when, x.Not(left))))
	case ir.OpCond:
		c := x.branchOn(p, e.X, when)
		return x.Choose(term.Choice{If: c, Value: x.evalIf(p, e.Y, when, c)}, term.Choice{If: x.Not(c), Value: x.evalIf(p, e.Z, when, x.Not(c))})
	}
	if x.removing && x.unsettledTest(e) {
		return term.False
	}
	left, right := x.eval(p, e.X, when), x.eval(p, e.Y, when)
	if e.Op == ir.OpDiv || e.Op == ir.OpMod {
		x.fail(p, failure{statespace.Faulted, e.Pos}, x.And(when, x.Equal(right, term.False)))
	}
	return x.Binary(e.Op, left, right)
}

// evalIf is eval for an operand that is skipped unless a condition holds.
func (x *execution) evalIf(p *path, e *ir.Expr, when, cond term.Term) term.Term {
	if cond == term.False {
		return term.False
	}
	if !x.mayFail(e) { // which spares a long list its conjunctions
		return x.eval(p, e, when)
	}
	return x.eval(p, e, x.And(when, cond))
}

func (x *execution) mayFail(e *ir.Expr) bool {
	x.spend(1)
	return e != nil && (e.Op == ir.OpDiv || e.Op == ir.OpMod || e.Op == ir.OpLoad && e.X != nil || x.mayFail(e.X) || x.mayFail(e.Y) || x.mayFail(e.Z))
}

// test returns whether an expression is true.
func (x *execution) test(p *path, e *ir.Expr, when term.Term) term.Term {
	return x.number(x.Truth(x.eval(p, e, when)))
}

// branchOn is test for a condition that picks one of two branches.
func (x *execution) branchOn(p *path, e *ir.Expr, when term.Term) term.Term {
	c := x.test(p, e, when)
	for _, part := range x.Conjuncts(c) {
		if n := x.Nodes[part]; n.Kind == term.In && x.effort == forDispatch {
			cell := int(n.Number)
			if earlier, twice := x.tested[cell]; twice && earlier != part && earlier != x.Not(part) {
				panic(needsValue{cell})
			}
			x.tested[cell] = part
		}
	}
	return c
}

// fail notes that the step fails under a condition, unless it has failed in another way before.
func (x *execution) fail(p *path, f failure, cond term.Term) {
	if cond == term.False {
		return
	}
	if !x.ByPlace || f.kind == statespace.Outgrown {
		f.at = source.Pos{}
	}
	own := len(x.failures)
	for i, other := range x.failures {
		if x.spend(1); other == f {
			own = i
		} else if failed, written := p.store[cellOfFailure(i)]; written {
			cond = x.And(cond, x.Not(failed))
		}
	}
	if own == len(x.failures) {
		x.failures = append(x.failures, f)
	}
	p.store[cellOfFailure(own)] = x.Or(x.read(p, cellOfFailure(own)), cond)
}
