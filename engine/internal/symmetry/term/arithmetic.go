package term

import (
	"maps"
	"math"
	"slices"

	"pmc/engine/internal/symmetry/dag"
	"pmc/internal/source"
	"pmc/statespace/ir"
)

// fold applies an operator to constants. A division by zero gives 0: its step fails, so the value is not used.
func fold(op ir.Op, x, y int32) int32 {
	return ir.Binary(op, ir.Const(x), ir.Const(y), source.Pos{}).Value
}

// Binary applies an operator from ir.OpAdd to ir.OpGe.
func (a *Algebra) Binary(op ir.Op, x, y Term) Term {
	p, xConstant := a.Value(x)
	q, yConstant := a.Value(y)
	switch {
	case xConstant && yConstant:
		return a.Const(fold(op, p, q))
	case op == ir.OpEq:
		return a.Equal(x, y)
	case op == ir.OpNe:
		return a.Not(a.Equal(x, y))
	case op == ir.OpLt:
		return a.compare(Less, x, y)
	case op == ir.OpGt:
		return a.compare(Less, y, x)
	case op == ir.OpLe:
		return a.Not(a.compare(Less, y, x))
	case op == ir.OpGe:
		return a.Not(a.compare(Less, x, y))
	case op == ir.OpAdd:
		return a.sum(a.newLinear().plus(1, x).plus(1, y))
	case op == ir.OpSub:
		return a.sum(a.newLinear().plus(1, x).plus(-1, y))
	case op == ir.OpMul && xConstant:
		return a.sum(a.newLinear().plus(p, y))
	case op == ir.OpMul && yConstant:
		return a.sum(a.newLinear().plus(q, x))
	case op == ir.OpBitAnd && yConstant && q > 0 && q&(q+1) == 0 && a.fits(x, ir.Range{Max: q}):
		return x
	case op == ir.OpBitAnd && a.isBoolean(x) && a.isBoolean(y):
		return a.And(a.Truth(x), a.Truth(y))
	case op == ir.OpBitOr && a.isBoolean(x) && a.isBoolean(y):
		return a.Or(a.Truth(x), a.Truth(y))
	}
	n := dag.Node{Kind: Apply, Number: int64(op), Children: []Term{x, y}}
	if n.Unordered = op == ir.OpMul || op == ir.OpBitAnd || op == ir.OpBitOr || op == ir.OpBitXor; n.Unordered {
		n.Children = a.flattened(Apply, n.Number, n.Children)
	}
	return a.add(n, math.MinInt32, math.MaxInt32)
}

func (a *Algebra) fits(t Term, r ir.Range) bool {
	return a.notes[t].low >= int64(r.Min) && a.notes[t].high <= int64(r.Max)
}

// Equal returns whether two terms are equal.
func (a *Algebra) Equal(x, y Term) Term { return a.compare(Equal, x, y) }

// mostSpread bounds the cases over which a comparison is spread.
const mostSpread = 64

// compare returns an Equal or a Less, or something simpler.
func (a *Algebra) compare(kind uint8, x, y Term) Term {
	p, q := a.notes[x], a.notes[y]
	switch {
	case kind == Equal && x == y, kind == Less && p.high < q.low:
		return True
	case x == y, p.low > q.high, p.high < q.low, kind == Less && p.low == q.high:
		return False
	case a.Nodes[x].Kind == Cases && len(a.casesOf(x))*len(a.casesOf(y)) <= mostSpread:
		var ways []Term
		for _, c := range a.casesOf(x) {
			ways = append(ways, a.And(c.If, a.compare(kind, c.Value, y)))
		}
		return a.Or(ways...)
	case a.Nodes[y].Kind == Cases && len(a.casesOf(x))*len(a.casesOf(y)) <= mostSpread:
		var ways []Term
		for _, c := range a.casesOf(y) {
			ways = append(ways, a.And(c.If, a.compare(kind, x, c.Value)))
		}
		return a.Or(ways...)
	case p.sole && q.sole && (p.name < 0 || q.name < 0 || p.name == q.name):
		return a.Where(int(max(p.name, q.name)), func(value int32) bool {
			left, right := a.at(x, value), a.at(y, value)
			return kind == Equal && left == right || kind == Less && left < right
		})
	case kind == Equal && a.isBoolean(x) && y <= True, kind == Equal && a.isBoolean(y) && x <= True:
		if min(x, y) == True {
			return max(x, y)
		}
		return a.Not(max(x, y))
	}
	return a.add(dag.Node{Kind: kind, Unordered: kind == Equal, Children: []Term{x, y}}, 0, 1)
}

// A linear is a sum that is being put together.
type linear struct {
	*Algebra
	constant int32
	factors  map[Term]int32
	// unwraps is the fewest bits of a Wrap that may be left out, since the sum is wrapped to no more.
	unwraps int64
}

func (a *Algebra) newLinear() *linear {
	return &linear{Algebra: a, factors: map[Term]int32{}, unwraps: 33}
}

// plus adds a multiple of a term.
func (l *linear) plus(factor int32, t Term) *linear {
	l.Work++
	switch n := l.Nodes[t]; {
	case n.Kind == Const:
		l.constant += factor * int32(n.Number)
	case n.Kind == Sum:
		l.constant += factor * int32(n.Number)
		for _, child := range n.Children {
			l.plus(factor*int32(l.Nodes[child].Number), l.Nodes[child].Children[0])
		}
	case n.Kind == Not:
		l.plus(factor, True).plus(-factor, n.Children[0])
	case n.Kind == Wrap && max(n.Number, -n.Number) >= l.unwraps:
		l.plus(factor, n.Children[0])
	case n.Kind == Cases && len(n.Children) == 2 && l.notes[t].name < 0:
		c := l.casesOf(t)
		if step, constant := l.Value(l.Binary(ir.OpSub, c[0].Value, c[1].Value)); constant {
			return l.plus(factor, c[1].Value).plus(factor*step, c[0].If)
		}
		fallthrough
	default:
		l.factors[t] += factor
	}
	return l
}

func (a *Algebra) sum(l *linear) Term {
	maps.DeleteFunc(l.factors, func(_ Term, factor int32) bool { return factor == 0 })
	n := dag.Node{Kind: Sum, Number: int64(l.constant), Unordered: true}
	low, high := n.Number, n.Number
	for _, t := range slices.Sorted(maps.Keys(l.factors)) {
		factor := int64(l.factors[t])
		if len(l.factors) == 1 && factor == 1 && l.constant == 0 {
			return t
		}
		x, y := factor*a.notes[t].low, factor*a.notes[t].high
		multiple := a.add(dag.Node{Kind: Multiple, Number: factor, Children: []Term{t}}, min(x, y), max(x, y))
		n.Children, low, high = append(n.Children, multiple), low+a.notes[multiple].low, high+a.notes[multiple].high
	}
	if n.Children == nil {
		return a.Const(l.constant)
	}
	return a.add(n, low, high)
}

func typeOf(bits int64) ir.Type { return ir.Type{Bits: uint8(max(bits, -bits)), Signed: bits < 0} }

// Stored returns what a variable of a type holds once it is assigned a term.
func (a *Algebra) Stored(t Term, in ir.Type) Term {
	r, bits := in.Range(), int64(in.Bits)
	if in.Signed {
		bits = -bits
	}
	if a.fits(t, r) {
		return t
	}
	t = a.sum(a.unwrapping(in).plus(1, t))
	if value, constant := a.Value(t); constant {
		return a.Const(in.Wrap(value))
	}
	if a.fits(t, r) {
		return t
	}
	return a.add(dag.Node{Kind: Wrap, Number: bits, Children: []Term{t}}, int64(r.Min), int64(r.Max))
}

// unwrapping returns an empty sum that is known to be wrapped to a type.
func (a *Algebra) unwrapping(in ir.Type) *linear {
	l := a.newLinear()
	l.unwraps = int64(in.Bits)
	return l
}
