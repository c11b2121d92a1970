package automaton

import (
	"slices"

	"pmc/logic"
)

// This file finds the parts of a term that an acceptance condition can say. A limit is a term made of G F p and
// F G p, where p has no temporal operator, by conjunction and disjunction alone. It is true at every position of a
// word or at none, so it can be taken out from under any operator.

// mostLeaves bounds a limit when it is written out as a tree. Each equivalence in a chain doubles that.
const mostLeaves = 1 << 12

type limits struct {
	*terms
	recurring map[*term]*term // see often
	measures  map[*term]measure
}

func newLimits(t *terms) *limits {
	return &limits{terms: t, recurring: map[*term]*term{}, measures: map[*term]measure{}}
}

// limit returns a limit that is equivalent to f, or nil if it finds none.
func (l *limits) limit(f *term) *term {
	if !f.suspendable() {
		return nil
	}
	if c := l.often(f); c != nil && l.measure(c).leaves <= mostLeaves {
		return c
	}
	return nil
}

// often returns a limit that is equivalent to G F f, or nil.
func (l *limits) often(f *term) *term {
	c, known := l.recurring[f]
	if !known {
		c = l.findOften(f)
		l.recurring[f] = c
	}
	return c
}

// finally returns a limit that is equivalent to F G f, or nil.
func (l *limits) finally(f *term) *term {
	if c := l.often(l.not(f)); c != nil {
		return l.not(c)
	}
	return nil
}

func (l *limits) findOften(f *term) *term {
	l.spend(1)
	switch f.op {
	case logic.OpAtom:
		if f == l.yes || f == l.no {
			return f
		}
		return l.build(logic.OpAlways, l.build(logic.OpEventually, f))
	case logic.OpNext, logic.OpEventually, logic.OpYesterday, logic.OpWeakYesterday:
		return l.often(f.args[0])
	case logic.OpAlways:
		return l.finally(f.args[0])
	case logic.OpUntil:
		return l.often(f.args[1])
	case logic.OpWeakUntil:
		return l.combine(logic.OpOr, l.finally(f.args[0]), l.often(f.args[1]))
	case logic.OpStrongRelease:
		return l.often(l.and(f.args...))
	case logic.OpRelease:
		return l.combine(logic.OpOr, l.often(l.and(f.args...)), l.finally(f.args[1]))
	case logic.OpOr:
		return l.combine(logic.OpOr, each(f.args, l.often)...)
	case logic.OpAnd: // G F(a & b) = G F a & G F b, if a converges
		if settled, rest := partition(f.args, l.converges); len(settled) > 0 {
			return l.combine(logic.OpAnd, each(append(settled, l.and(rest...)), l.often)...)
		}
	}
	return nil
}

// converges reports whether the syntax shows that f changes its value only finitely often along a word.
func (l *limits) converges(f *term) bool {
	l.spend(1)
	if f.eventual || f.universal {
		return true
	}
	return (f.op == logic.OpAnd || f.op == logic.OpOr || f.op == logic.OpNext) &&
		!slices.ContainsFunc(f.args, func(g *term) bool { return !l.converges(g) })
}

// combine joins limits, and is nil if one of them is. It saves sets by G F p | G F q = G F(p | q), and by its dual.
func (l *limits) combine(op logic.Op, args ...*term) *term {
	switch {
	case slices.Contains(args, nil):
		return nil
	case op == logic.OpAnd:
		return l.not(l.combine(logic.OpOr, each(args, l.not)...))
	}
	infs, rest := partition(l.or(args...).operands(logic.OpOr), func(c *term) bool { return c.op == logic.OpAlways })
	goals := each(infs, func(c *term) *term { return c.under(logic.OpAlways, logic.OpEventually) })
	return l.or(append(rest, l.often(l.or(goals...)))...)
}

// A measure tells how large a limit is. Both counts stop just past mostLeaves.
type measure struct {
	leaves int
	cases  int // of its disjunctive normal form; a generalized Büchi automaton has a state to guess each
}

func (l *limits) measure(c *term) measure {
	if c.op != logic.OpAnd && c.op != logic.OpOr {
		return measure{1, 1}
	}
	m, known := l.measures[c]
	if known {
		return m
	}
	m = l.measure(c.args[0])
	for _, arg := range c.args[1:] {
		n := l.measure(arg)
		cases := m.cases + n.cases
		if c.op == logic.OpAnd {
			cases = m.cases * n.cases
		}
		m = measure{min(m.leaves+n.leaves, mostLeaves+1), min(cases, mostLeaves+1)}
	}
	l.measures[c] = m
	return m
}

// replace returns f with each largest part that has a limit changed to what with gives for that limit. A part for
// which that is nil stays. All such operands of a conjunction or a disjunction make one part.
// The second result holds the atoms that are read outside the changed parts.
func (l *limits) replace(f *term, with func(limit *term) *term) (_ *term, read Letter) {
	done := map[*term]*term{}
	var visit func(f *term) *term
	change := func(f *term) *term {
		if f.op == logic.OpAtom {
			read |= f.support
			return f
		}
		if c := l.limit(f); c != nil {
			if g := with(c); g != nil {
				return g
			}
			read |= f.support
			return f
		}
		if f.op == logic.OpAnd || f.op == logic.OpOr {
			in, out := partition(f.args, func(g *term) bool { return l.limit(g) != nil })
			if part := l.join(f.op, in...); len(in) > 1 && l.limit(part) != nil {
				return l.join(f.op, each(append(out, part), visit)...)
			}
		}
		return l.apply(f.op, each(f.args, visit)...)
	}
	visit = func(f *term) *term {
		if done[f] == nil {
			done[f] = change(f)
		}
		return done[f]
	}
	f = visit(f)
	return f, read
}
