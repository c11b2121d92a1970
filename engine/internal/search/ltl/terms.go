package ltl

import (
	"pmc/automaton"
	"pmc/engine/internal/partitioned"
	"pmc/internal/fair"
)

// A term is one way to satisfy an acceptance condition: to visit all of some sets for ever, and none of some others.
type term struct{ inf, fin automaton.Marks }

// termsOf returns the disjunctive form of an automaton's condition, unless that is too long.
func termsOf(c *automaton.Condition) (terms []term, few bool) {
	const most = 1 << 10
	switch c.Op {
	case automaton.Inf:
		return []term{{inf: 1 << c.Set}}, true
	case automaton.Fin:
		return []term{{fin: 1 << c.Set}}, true
	case automaton.AllOf:
		terms = []term{{}}
	}
	for _, operand := range c.Operands {
		more, few := termsOf(operand)
		if !few || len(terms) > most {
			return nil, false
		}
		if c.Op == automaton.AllOf {
			terms, more = nil, conjunction(terms, more)
		}
		terms = append(terms, more...)
	}
	return terms, len(terms) <= most
}

func conjunction(left, right []term) (all []term) {
	for _, x := range left {
		for _, y := range right {
			if t := (term{x.inf | y.inf, x.fin | y.fin}); t.inf&t.fin == 0 {
				all = append(all, t)
			}
		}
	}
	return all
}

// with returns what a cycle must visit for the term, and for the so many assumptions of an acceptance.
func (t term) with(acceptance *fair.Acceptance, assumptions int) (a partitioned.Acceptance) {
	a.Banned = t.fin
	for set := range 64 {
		if t.inf>>set&1 != 0 {
			a.Visited = append(a.Visited, set)
		}
	}
	for i := range assumptions {
		if first, n := acceptance.SetsOf(i); n == 1 {
			a.Visited = append(a.Visited, first)
		} else {
			a.Pairs = append(a.Pairs, [2]int{first, first + 1})
		}
	}
	return a
}
