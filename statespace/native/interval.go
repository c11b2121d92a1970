package native

import (
	"math"
	"math/bits"

	"pmc/statespace/ir"
)

var (
	anyValue = ir.Range{Min: math.MinInt32, Max: math.MaxInt32}
	boolean  = ir.Range{Min: 0, Max: 1}
)

func within(inner, outer ir.Range) bool { return outer.Min <= inner.Min && inner.Max <= outer.Max }

func holds(r ir.Range, value int32) bool { return r.Min <= value && value <= r.Max }

func indices(v *ir.Var) ir.Range { return ir.Range{Max: int32(v.Elements() - 1)} }

// span returns the range from low to high, or all values if those would wrap around.
func span(low, high int64) ir.Range {
	if low < math.MinInt32 || high > math.MaxInt32 {
		return anyValue
	}
	return ir.Range{Min: int32(low), Max: int32(high)}
}

// truthRange returns the range of a condition.
func truthRange(always, never bool) ir.Range {
	switch {
	case always:
		return ir.Range{Min: 1, Max: 1}
	case never:
		return ir.Range{}
	}
	return boolean
}

// binaryBounds bounds the result of an operator from OpAdd to OpOr.
func binaryBounds(op ir.Op, x, y ir.Range) ir.Range {
	a, b, c, d := int64(x.Min), int64(x.Max), int64(y.Min), int64(y.Max)
	same, apart := a == b && x == y, b < c || d < a
	switch op {
	case ir.OpAdd:
		return span(a+c, b+d)
	case ir.OpSub:
		return span(a-d, b-c)
	case ir.OpMul:
		return span(min(a*c, a*d, b*c, b*d), max(a*c, a*d, b*c, b*d))
	case ir.OpDiv:
		if c > 0 {
			return span(min(a/c, a/d), max(b/c, b/d))
		}
	case ir.OpMod:
		largest := max(-c, d, 1) - 1
		return span(max(min(a, 0), -largest), min(max(b, 0), largest))
	case ir.OpShl:
		if c >= 0 && d < 32 {
			return span(min(a<<c, a<<d), max(b<<c, b<<d))
		}
	case ir.OpShr:
		if c >= 0 && d < 32 {
			return span(min(a>>c, a>>d), max(b>>c, b>>d))
		}
	case ir.OpBitAnd:
		switch {
		case a >= 0 && c >= 0:
			return span(0, min(b, d))
		case a >= 0:
			return span(0, b)
		case c >= 0:
			return span(0, d)
		}
	case ir.OpBitOr, ir.OpBitXor:
		if a >= 0 && c >= 0 {
			return span(0, 1<<bits.Len64(uint64(b|d))-1)
		}
	case ir.OpEq:
		return truthRange(same, apart)
	case ir.OpNe:
		return truthRange(apart, same)
	case ir.OpLt:
		return truthRange(b < c, a >= d)
	case ir.OpLe:
		return truthRange(b <= c, a > d)
	case ir.OpGt:
		return truthRange(a > d, b <= c)
	case ir.OpGe:
		return truthRange(a >= d, b < c)
	case ir.OpAnd:
		return truthRange(a == 1 && c == 1, b == 0 || d == 0)
	case ir.OpOr:
		return truthRange(a == 1 || c == 1, b == 0 && d == 0)
	}
	return anyValue
}

// binaryChance guesses how often a binary operator gives true. It steers choices of speed alone.
func binaryChance(op ir.Op, x, y *node) float64 {
	values := func(n *node) float64 { return float64(n.bounds.Max) - float64(n.bounds.Min) + 1 }
	equal := 1 / min(max(values(x), values(y)), 8)
	switch op {
	case ir.OpEq:
		return equal
	case ir.OpNe:
		return 1 - equal
	case ir.OpAnd:
		return x.chance * y.chance
	case ir.OpOr:
		return 1 - (1-x.chance)*(1-y.chance)
	}
	return 0.5
}
