package term

import (
	"maps"
	"math"
	"slices"

	"pmc/engine/internal/symmetry/dag"
	"pmc/statespace/ir"
)

// A Choice is a value, and the condition under which it is taken.
type Choice struct{ If, Value Term }

// casesOf returns the cases of a term. One that is no Cases has one.
func (a *Algebra) casesOf(t Term) []Choice {
	if a.Nodes[t].Kind != Cases {
		return []Choice{{True, t}}
	}
	choices := make([]Choice, len(a.Nodes[t].Children))
	for i, child := range a.Nodes[t].Children {
		choices[i] = Choice{a.Nodes[child].Children[0], a.Nodes[child].Children[1]}
	}
	return choices
}

// Choose returns the value of that one of some choices whose condition is true. The values stay as they are, so they
// may be names.
func (a *Algebra) Choose(choices ...Choice) Term {
	conditions := map[Term][]Term{} // by value
	for _, outer := range choices {
		for _, inner := range a.casesOf(outer.Value) {
			if both := a.And(outer.If, inner.If); both != False {
				conditions[inner.Value] = append(conditions[inner.Value], both)
			}
		}
	}
	values := slices.Sorted(maps.Keys(conditions))
	if len(values) < 2 {
		return append(values, False)[0]
	}
	n, low, high := dag.Node{Kind: Cases, Unordered: true}, int64(math.MaxInt32), int64(math.MinInt32)
	for _, value := range values {
		n.Children = append(n.Children, a.add(dag.Node{Kind: Case, Children: []Term{a.Or(conditions[value]...), value}}, 0, 0))
		low, high = min(low, a.notes[value].low), max(high, a.notes[value].high)
	}
	return a.add(n, low, high)
}

// ChooseNumber is Choose for numbers that a type holds. It turns a flag into a condition, and a counter into a sum,
// whose parts have no order.
func (a *Algebra) ChooseNumber(in ir.Type, choices ...Choice) Term {
	if !slices.ContainsFunc(choices, func(c Choice) bool { return !a.isBoolean(c.Value) }) {
		ways := make([]Term, len(choices))
		for i, c := range choices {
			ways[i] = a.And(c.If, a.Truth(c.Value))
		}
		return a.Or(ways...)
	}
	if len(choices) == 2 {
		first, second := choices[0], choices[1]
		_, fixed := a.Value(first.Value)
		_, bothFixed := a.Value(second.Value)
		step, constant := a.Value(a.sum(a.unwrapping(in).plus(1, first.Value).plus(-1, second.Value)))
		if constant && (!fixed || !bothFixed) {
			return a.Stored(a.sum(a.unwrapping(in).plus(1, second.Value).plus(step, first.If)), in)
		}
	}
	return a.Choose(choices...)
}

// IsNameIn reports whether a term only chooses among constants and the cells of a class, by conditions that use no
// name as a number.
func (a *Algebra) IsNameIn(t Term, class int) bool {
	return !slices.ContainsFunc(a.casesOf(t), func(c Choice) bool {
		return a.notes[c.If].name >= 0 || a.Nodes[c.Value].Kind != Const && !a.IsName(c.Value, class)
	})
}
