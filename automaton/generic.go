package automaton

import "slices"

// This file looks for a cycle that satisfies any Condition (Baier, Blahoudek, Duret-Lutz, Klein, Müller and
// Strejček, "Generic emptiness check for fun and profit", ATVA 2019). If the cycle through a whole component fails,
// one that succeeds must miss some set that a Fin names. It is for the automaton alone; products go to the swarm.

// acceptance returns the condition, also when it is generalized Büchi.
func (a *Automaton) acceptance() *Condition {
	if a.Condition == nil {
		return GeneralizedBuchi(a.Sets)
	}
	return a.Condition
}

// complement returns the condition that holds just when c does not.
func (c *Condition) complement() *Condition {
	d := &Condition{Op: [...]ConditionOp{Inf: Fin, Fin: Inf, AllOf: AnyOf, AnyOf: AllOf}[c.Op], Set: c.Set}
	for _, operand := range c.Operands {
		d.Operands = append(d.Operands, operand.complement())
	}
	return d
}

// given simplifies c for the cycles that miss all the absent sets and visit all the present ones. It keeps the Inf
// of a present set, so that any cycle that satisfies the result and misses the absent sets satisfies c.
func (c *Condition) given(b *budget, absent, present Marks) *Condition {
	b.spend(1)
	switch mark := Marks(1) << c.Set; {
	case c.Op == Fin && absent&mark != 0:
		return &Condition{Op: AllOf}
	case c.Op == Inf && absent&mark != 0, c.Op == Fin && present&mark != 0:
		return &Condition{Op: AnyOf}
	case c.Op == Inf || c.Op == Fin:
		return c
	}
	d := &Condition{Op: c.Op}
	for _, operand := range c.Operands {
		switch e := operand.given(b, absent, present); {
		case e.Op == c.Op:
			d.Operands = append(d.Operands, e.Operands...)
		case e.Op != Inf && e.Op != Fin && len(e.Operands) == 0:
			return e
		default:
			d.Operands = append(d.Operands, e)
		}
	}
	if len(d.Operands) == 1 {
		return d.Operands[0]
	}
	return d
}

// fins returns the sets that c names in a Fin, and those of them that it cannot do without.
func (c *Condition) fins() (named, needed Marks) {
	if c.Op == Fin {
		return 1 << c.Set, 1 << c.Set
	}
	for _, operand := range c.Operands {
		more, must := operand.fins()
		if named |= more; c.Op == AllOf {
			needed |= must
		}
	}
	return named, needed
}

// parts returns each component as an automaton of its own, without the arcs that have an avoided mark.
// It is nil for a component without a cycle.
func (a *tgba) parts(c *condensation, avoided Marks) []*tgba {
	parts, local := make([]*tgba, len(c.members)), make([]int, len(a.arcs))
	for i, members := range c.members {
		if !c.cyclic[i] {
			continue
		}
		for j, s := range members {
			local[s] = j
		}
		parts[i] = &tgba{arcs: make([][]arc, len(members))}
		for j, s := range members {
			for _, e := range a.arcs[s] {
				if e.marks&avoided == 0 && c.of[e.to] == i {
					parts[i].arcs[j] = append(parts[i].arcs[j], arc{to: local[e.to], marks: e.marks})
				}
			}
		}
	}
	return parts
}

// hasCycle reports whether some cycle without the avoided marks satisfies c.
func (a *tgba) hasCycle(b *budget, c *Condition, avoided Marks) bool {
	b.spend(len(a.arcs) + a.arcCount())
	return slices.ContainsFunc(a.parts(a.condense(avoided), avoided), func(part *tgba) bool {
		return part != nil && part.componentHasCycle(b, c)
	})
}

// componentHasCycle is hasCycle for an automaton that is one component with a cycle.
func (a *tgba) componentHasCycle(b *budget, c *Condition) bool {
	b.spend(a.arcCount())
	seen := a.allMarks()
	if c = c.given(b, ^seen, 0); c.Holds([]Marks{seen}) {
		return true
	}
	named, needed := c.fins()
	switch {
	case named == 0:
		return false
	case needed != 0:
		return a.hasCycle(b, c, needed)
	case c.Op == AnyOf:
		return slices.ContainsFunc(c.Operands, func(d *Condition) bool { return a.componentHasCycle(b, d) })
	}
	// The conjuncts that the whole component fails are the ones that ask for a smaller cycle.
	failed := slices.IndexFunc(c.Operands, func(d *Condition) bool { return !d.Holds([]Marks{seen}) })
	if named, _ = c.Operands[failed].fins(); named == 0 {
		return false
	}
	mark := named & -named
	return a.hasCycle(b, c, mark) || a.componentHasCycle(b, c.given(b, 0, mark))
}
