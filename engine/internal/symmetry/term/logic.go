package term

import (
	"slices"

	"pmc/engine/internal/symmetry/dag"
)

// Where returns whether the value of a named cell passes a test.
func (a *Algebra) Where(cell int, test func(value int32) bool) Term {
	var among []Term
	for _, value := range a.Cells[cell].Values {
		if a.Work++; test(value) {
			among = append(among, a.Const(value))
		}
	}
	switch len(among) {
	case 0:
		return False
	case len(a.Cells[cell].Values):
		return True
	}
	return a.add(dag.Node{Kind: In, Number: int64(cell), Unordered: true, Children: among}, 0, 1)
}

// admits reports whether an In is true of a value.
func (a *Algebra) admits(in Term, value int32) bool {
	_, found := slices.BinarySearch(a.Nodes[in].Children, a.Const(value))
	return found
}

// Truth returns whether a term is not 0.
func (a *Algebra) Truth(t Term) Term { return a.Not(a.Equal(t, False)) }

// Not returns the opposite of a Boolean.
func (a *Algebra) Not(t Term) Term {
	switch n := a.Nodes[t]; n.Kind {
	case Const:
		return True - t
	case Not:
		return n.Children[0]
	case In:
		return a.Where(int(n.Number), func(value int32) bool { return !a.admits(t, value) })
	}
	return a.add(dag.Node{Kind: Not, Children: []Term{t}}, 0, 1)
}

// Or returns the disjunction of some Booleans.
func (a *Algebra) Or(terms ...Term) Term {
	terms = slices.DeleteFunc(slices.Clone(terms), func(t Term) bool { return t == False })
	if len(terms) < 2 {
		return append(terms, False)[0]
	}
	common := a.flattened(And, 0, terms[:1])
	for i := 1; i < len(terms) && len(common) > 0; i++ {
		parts := a.flattened(And, 0, terms[i:i+1])
		common = slices.DeleteFunc(common, func(t Term) bool { return !holds(parts, t) })
	}
	for i, t := range terms {
		if len(common) > 0 {
			t = a.And(slices.DeleteFunc(a.flattened(And, 0, terms[i:i+1]), func(t Term) bool { return holds(common, t) })...)
		}
		terms[i] = a.Not(t)
	}
	return a.And(append(common, a.Not(a.And(terms...)))...)
}

func holds(sorted []Term, t Term) bool {
	_, found := slices.BinarySearch(sorted, t)
	return found
}

// And returns the conjunction of some Booleans. Each is simplified by what the others say.
func (a *Algebra) And(terms ...Term) Term {
	for {
		parts := a.intersected(slices.Compact(a.flattened(And, 0, terms)))
		if holds(parts, False) {
			return False
		}
		parts = slices.DeleteFunc(parts, func(t Term) bool { return t == True })
		if len(parts) < 2 {
			return append(parts, True)[0]
		}
		if terms = a.simplified(parts); terms == nil {
			return a.add(dag.Node{Kind: And, Unordered: true, Children: parts}, 0, 1)
		}
	}
}

// intersected joins the conjuncts that test one named cell. It keeps them sorted.
func (a *Algebra) intersected(parts []Term) []Term {
	for i := range parts {
		for k := i + 1; k < len(parts) && a.Nodes[parts[i]].Kind == In; k++ {
			if x, y := parts[i], parts[k]; a.testOneCell(x, y) {
				parts[i], parts[k] = a.Where(int(a.Nodes[x].Number), func(v int32) bool { return a.admits(x, v) && a.admits(y, v) }), True
			}
		}
	}
	slices.Sort(parts)
	return parts
}

func (a *Algebra) testOneCell(x, y Term) bool {
	return a.Nodes[x].Kind == In && a.Nodes[y].Kind == In && a.Nodes[x].Number == a.Nodes[y].Number
}

// simplified returns some conjuncts with one of them made simpler by the others, or nil if none can be.
func (a *Algebra) simplified(parts []Term) []Term {
	for i, part := range parts {
		if a.Nodes[part].Kind != Not {
			continue
		}
		denied := a.flattened(And, 0, a.Nodes[part].Children)
		var open []Term
		for _, t := range denied {
			if known := a.given(parts, part, t); known != True {
				open = append(open, known)
			}
		}
		if !slices.Equal(open, denied) {
			parts[i] = a.Not(a.And(open...))
			return parts
		}
	}
	return nil
}

// given returns True or False if some conjuncts, but for one, decide a Boolean. Otherwise it returns the Boolean.
func (a *Algebra) given(parts []Term, except, t Term) Term {
	a.Work++
	n := a.Nodes[t]
	if holds(parts, t) {
		return True
	}
	if n.Kind == In {
		a.Work += len(parts) / 8
		i := slices.IndexFunc(parts, func(other Term) bool { return a.testOneCell(t, other) })
		if i < 0 {
			return t
		}
		values := a.Nodes[parts[i]].Children
		if !slices.ContainsFunc(values, func(v Term) bool { return holds(n.Children, v) }) {
			return False
		}
		if !slices.ContainsFunc(values, func(v Term) bool { return !holds(n.Children, v) }) {
			return True
		}
		return t
	}
	if n.Kind == Not {
		if !slices.ContainsFunc(a.flattened(And, 0, n.Children), func(x Term) bool { return !holds(parts, x) }) {
			return False
		}
		return t
	}
	if opposite, found := a.Find(dag.Node{Kind: Not, Children: []Term{t}}); found && opposite != except && holds(parts, opposite) {
		return False
	}
	return t
}

// Apart returns two conditions without the conjuncts that they share.
func (a *Algebra) Apart(x, y Term) (Term, Term) {
	xs, ys := a.Conjuncts(x), a.Conjuncts(y)
	without := func(own, other []Term) Term {
		return a.And(slices.DeleteFunc(slices.Clone(own), func(t Term) bool { return holds(other, t) })...)
	}
	return without(xs, ys), without(ys, xs)
}

// Conjuncts returns the parts of a conjunction, or any other Boolean by itself.
func (a *Algebra) Conjuncts(t Term) []Term { return a.flattened(And, 0, []Term{t}) }
