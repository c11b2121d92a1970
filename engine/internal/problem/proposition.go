package problem

import (
	"strings"

	"pmc/internal/source"
	"pmc/logic"
	"pmc/statespace/ir"
)

// IsPropositional reports whether a formula has no temporal operator.
func IsPropositional(f *logic.Formula) bool {
	switch f.Op {
	case logic.OpTrue, logic.OpFalse, logic.OpAtom:
		return true
	case logic.OpNot:
		return IsPropositional(f.Left)
	case logic.OpAnd, logic.OpOr, logic.OpImplies, logic.OpEquiv, logic.OpXor:
		return IsPropositional(f.Left) && IsPropositional(f.Right)
	}
	return false
}

// appendAtoms appends the atoms of a formula from left to right.
func appendAtoms(atoms []source.Span, f *logic.Formula) []source.Span {
	switch {
	case f == nil:
		return atoms
	case f.Op == logic.OpAtom:
		return append(atoms, f.Atom)
	}
	return appendAtoms(appendAtoms(atoms, f.Left), f.Right)
}

// Expression builds a propositional formula as one expression, in which a left operand protects the right one
// as in "i < 4 && a[i] == 0". It consumes the compiled atoms, which stand in the order of the text.
func Expression(f *logic.Formula, atoms *[]*ir.Expr) *ir.Expr {
	switch f.Op {
	case logic.OpTrue, logic.OpFalse:
		return ir.Bool(f.Op == logic.OpTrue)
	case logic.OpAtom:
		atom := (*atoms)[0]
		*atoms = (*atoms)[1:]
		return atom
	case logic.OpNot:
		return ir.Not(Expression(f.Left, atoms))
	}
	left := Expression(f.Left, atoms)
	right := Expression(f.Right, atoms)
	switch f.Op {
	case logic.OpAnd:
		return ir.And(left, right)
	case logic.OpOr:
		return ir.Or(left, right)
	case logic.OpImplies:
		return ir.Or(ir.Not(left), right)
	case logic.OpEquiv:
		return ir.Binary(ir.OpEq, ir.Not(left), ir.Not(right), source.Pos{})
	}
	return ir.Binary(ir.OpNe, ir.Not(left), ir.Not(right), source.Pos{})
}

// Unquoted takes the quotes off the text of a formula that is one atom.
func Unquoted(text string) string {
	if inner := text[min(1, len(text)):]; len(inner) > 0 && text[0] == '"' && strings.IndexByte(inner, '"') == len(inner)-1 {
		return inner[:len(inner)-1]
	}
	return text
}
