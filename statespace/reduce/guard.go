package reduce

import (
	"math"
	"slices"

	"pmc/statespace/ir"
)

// A condition is one of the parts of a guard that must all be true.
type condition struct {
	// If expr is nil, the condition is that the bits of a field lie in a range, or else outside it.
	offset, mask, low, span uint32
	outside                 bool
	expr                    *ir.Expr

	// ordered is set if the condition means something only where those before it are true.
	ordered bool
	reading []access // a change of which may make the transition fire, while the condition is false
	// enablers blocks the actions that can make the condition true: a necessary enabling set.
	enablers []*blockingSet
}

// comparison takes apart an expression that compares a scalar with a constant.
func comparison(x *ir.Expr) (v *ir.Var, op ir.Op, value int32, ok bool) {
	load, op, value, ok := elementComparison(x)
	if !ok || load.X != nil {
		return nil, 0, 0, false
	}
	return load.Var, op, value, true
}

// elementComparison takes apart an expression that compares a variable with a constant, or tests it for 0.
func elementComparison(x *ir.Expr) (load *ir.Expr, op ir.Op, value int32, ok bool) {
	switch {
	case x.Op == ir.OpLoad:
		return x, ir.OpNe, 0, true
	case x.Op >= ir.OpEq && x.Op <= ir.OpGe && x.X.Op == ir.OpLoad && x.Y.Op == ir.OpConst:
		return x.X, x.Op, x.Y.Value, true
	}
	return nil, 0, 0, false
}

// satisfying returns the values for which a comparison is true, or if outside is set, those for which it is false.
func satisfying(op ir.Op, value int32) (low, high int64, outside bool) {
	if op == ir.OpEq || op == ir.OpNe {
		return int64(value), int64(value), op == ir.OpNe
	}
	if high = int64(value); op == ir.OpLt || op == ir.OpGe {
		high--
	}
	return math.MinInt32, high, op == ir.OpGt || op == ir.OpGe
}

// guard returns the conditions of a transition that leads its chain, and what they touch.
func (s *scanner) guard(t *ir.Transition) (conditions []condition, f footprint) {
	if len(t.Moves) > 1 {
		for _, move := range t.Moves {
			c := s.standing(move)
			conditions, f.accesses = append(conditions, c), append(f.accesses, c.reading...)
		}
	}
	// A condition that fails makes the transition fire, whatever the later ones say. Whether it does depends on itself
	// and on all before it.
	var risks []access
	s.split(t.Guard, true, func(x *ir.Expr, truth bool) {
		var own footprint
		if s.monotone(&own, x, truth); own.fails {
			own.accesses = nil
			s.read(&own, x)
		}
		c := s.test(x, truth)
		c.ordered = own.fails || slices.ContainsFunc(own.accesses, func(a access) bool { return a.modes == peeks })
		c.reading = slices.Concat(risks, own.accesses)
		conditions, f.accesses = append(conditions, c), append(f.accesses, own.accesses...)
		if s.spend(len(c.reading)); own.fails {
			risks = slices.Clone(f.accesses)
		}
		f.fails, f.timeout = f.fails || own.fails, f.timeout || own.timeout
	})
	return conditions, f
}

// standing returns the condition that a process stands where a move starts.
func (s *scanner) standing(move ir.Move) condition {
	c := s.test(ir.At(move.Process, move.From), true)
	c.reading = []access{{cellOf(move.Process.PC, move.From), reads}}
	return c
}

// split visits, in the order of evaluation, the parts of x that must each have a truth value for x to have one.
func (s *scanner) split(x *ir.Expr, truth bool, visit func(x *ir.Expr, truth bool)) {
	switch {
	case x == nil || !s.spend(1):
	case x.Op == ir.OpNot:
		s.split(x.X, !truth, visit)
	case x.Op == ir.OpAnd && truth || x.Op == ir.OpOr && !truth:
		s.split(x.X, truth, visit)
		s.split(x.Y, truth, visit)
	default:
		visit(x, truth)
	}
}

// monotone notes what x reads, and for a count, which way it may go without x losing a truth value.
func (s *scanner) monotone(f *footprint, x *ir.Expr, truth bool) {
	switch v, op, value, compares := comparison(x); {
	case !s.spend(1):
	case x.Op == ir.OpNot:
		s.monotone(f, x.X, !truth)
	case x.Op == ir.OpAnd || x.Op == ir.OpOr:
		s.monotone(f, x.X, truth)
		s.monotone(f, x.Y, truth)
	case compares && s.counts[v.Index]:
		m := reads
		if low, _, outside := satisfying(op, value); low <= 0 && outside == truth { // no count is negative
			m = atLeast
		} else if low <= 0 {
			m = atMost
		}
		f.add(cellOf(v, whole), m)
	default:
		s.read(f, x)
	}
}

// test returns the condition that x has a truth value.
func (s *scanner) test(x *ir.Expr, truth bool) condition {
	load, op, value, compares := elementComparison(x)
	element := int32(0)
	if compares && load.X != nil {
		element = load.X.Value
		compares = load.X.Op == ir.OpConst && element >= 0 && int(element) < load.Var.Elements()
	}
	if !compares {
		if !truth {
			x = ir.Not(x)
		}
		return condition{expr: x}
	}
	field := s.Layout.Fields[load.Var.Index]
	low, high, outside := satisfying(op, value)
	low, high = max(low, int64(field.Range.Min)), min(high, int64(field.Range.Max))
	if low > high {
		return condition{outside: outside != truth} // with no bits, the field lies in the range
	}
	return condition{
		offset: field.Offset + uint32(element)*field.Width, mask: 1<<field.Width - 1,
		low: uint32(low - int64(field.Range.Min)), span: uint32(high - low), outside: outside == truth,
	}
}
