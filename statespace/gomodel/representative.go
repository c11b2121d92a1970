package gomodel

import (
	"maps"
	"slices"

	"pmc/statespace/ir"
)

// A Representative replaces a state by the one that stands for all that are symmetric to it.
type Representative[S any] struct {
	Site   Site
	Choose func(*S)
}

// needPlain is the Need.What of a program whose representatives have changed the value of an atom.
const needPlain = -2

// unrepresentable is the value of the panic with which a step says so.
type unrepresentable struct{}

// represent makes each action of a definition that serves one program end in a representative. The user vouches for
// the actions, but the atoms may well name one process. So each step checks that its representative keeps them.
func (d *definition[S]) represent(observed []*ir.Expr) {
	var predicates []func(S) bool
	for _, number := range d.ends {
		predicates = append(predicates, d.functions[number].when)
	}
	for _, atom := range observed {
		if atom.Op == ir.OpCall {
			predicates = append(predicates, d.functions[atom.Value].when)
		}
	}
	choose := d.representative.Choose
	finish := func(s *S) {
		kept := false
		defer func() {
			if !kept { // a panic here is not the step's
				_ = recover()
				panic(unrepresentable{})
			}
		}()
		var room [64]bool
		values := room[:0]
		for _, holds := range predicates {
			values = append(values, holds(*s))
		}
		choose(s)
		kept = slices.EqualFunc(predicates, values, func(holds func(S) bool, value bool) bool { return holds(*s) == value })
	}
	d.functions = slices.Clone(d.functions)
	for i, f := range d.functions {
		if f.do != nil {
			d.functions[i].do = func(s *S) { f.do(s); finish(s) }
		} else if f.doNth != nil {
			d.functions[i].doNth = func(s *S, branch int) { f.doNth(s, branch); finish(s) }
		}
	}
}

// Class implements ir.Classifier.
func (c *caller[S]) Class(state []byte) string {
	c.unpack(state)
	encoding, _ := c.leaves.root.encoding(cellOf(&c.current.value)) // it has been packed
	p := purityCheck[S]{root: c.leaves.root}
	return p.call(c.representative.function(), invocation{state: encoding}).state
}

func (r *Representative[S]) function() *function[S] {
	return &function[S]{role: "the representative", site: r.Site, do: r.Choose}
}

// check tests on the first states that the representative depends on the state alone, and that a state and its
// representative have successors with the same representatives. That fails if symmetric states get different ones,
// and if the actions are not symmetric.
func (r *Representative[S]) check(root *shape, functions []function[S], initial []string) error {
	f := r.function()
	if r.Choose == nil {
		return f.errorf("is nil")
	}
	if err := checkPurity(root, append(slices.Clip(functions), *f), len(functions), initial); err != nil {
		return err
	}
	p := &purityCheck[S]{root: root, budget: purityBudget}
	text := func(state string) string { return root.text(cellOf(decoded[S](root, state))) }
	open, seen := slices.Clone(initial), map[string]bool{}
	for ; len(open) > 0 && p.budget > 0; open = open[1:] {
		state := open[0]
		if seen[state] {
			continue
		}
		seen[state] = true
		chosen := p.call(f, invocation{state: state})
		if chosen.panicked {
			return f.errorf("panics on the state %s", text(state))
		}
		successors, classes := p.successors(functions, f, state)
		if _, others := p.successors(functions, f, chosen.state); !maps.Equal(classes, others) {
			return f.errorf("turns the state %s into %s, whose successors have other representatives; "+
				"it must give one result for all symmetric states, and the actions must treat them alike", text(state), text(chosen.state))
		}
		open = append(open, successors...)
	}
	return nil
}

// successors returns those of a state, and the set of their representatives. A step that fails has the empty one.
func (p *purityCheck[S]) successors(functions []function[S], representative *function[S], state string) (all []string, classes map[string]bool) {
	classes = map[string]bool{}
	for number := range functions {
		f := &functions[number]
		if !f.isAction() {
			continue
		}
		for branch := range min(p.call(f, invocation{number, condition, state}).value, maxBranches) {
			got := p.call(f, invocation{number, branch, state})
			if !got.panicked {
				all, got = append(all, got.state), p.call(representative, invocation{state: got.state})
			}
			classes[got.state] = true
		}
	}
	return all, classes
}
