package automaton

import (
	"context"
	"slices"

	"pmc/automaton/internal/bdd"
)

// This file sorts the components of an automaton by the search that they need (Renault, Duret-Lutz, Kordon and
// Poitrenaud, "Strength-based decomposition of the property Büchi automaton", TACAS 2013).

// A Strength says which cycles inside a component accept.
type Strength uint8

// The strengths.
const (
	Rejecting Strength = iota // no cycle accepts
	Terminal                  // every cycle accepts, and each state can read each letter without leaving
	Weak                      // every cycle accepts, though not every edge need have all the marks
	Strong                    // some cycle accepts, or may
)

// String returns the name of the strength, in lower case.
func (s Strength) String() string { return [...]string{"rejecting", "terminal", "weak", "strong"}[s] }

// A Component is a strongly connected component of an automaton.
type Component struct {
	States   []int // in increasing order
	Strength Strength
}

// Components returns the components of all the states, each after those that it leads to. Edges that admit no
// letter do not count. A Terminal component whose guards are too intricate to check is called Weak, and a
// component for which a Condition is too intricate to decide is called Strong. So is one where LetterMarks matter.
func (a *Automaton) Components() []Component {
	g := &tgba{arcs: make([][]arc, len(a.Edges)), sets: a.Sets}
	for s, edges := range a.Edges {
		for _, e := range edges {
			if e.Guard.consistent() {
				g.arcs[s] = append(g.arcs[s], arc{to: e.To, marks: e.Marks})
			}
		}
	}
	c := g.condense(0)
	t := newTerms(&budget{ctx: context.Background()})
	var strengths []Strength
	if a.Condition == nil {
		strengths = g.strengths(c)
	} else {
		strengths = g.strengthsUnder(a.Condition, a.letterSets(), c)
	}
	components := make([]Component, len(c.members))
	for i, members := range c.members {
		strength := strengths[i]
		if strength == Weak {
			_ = t.within(reduceSteps-t.spent/2, func() {
				if !slices.ContainsFunc(members, func(s int) bool { return a.staying(t.bdd, c, s) != bdd.True }) {
					strength = Terminal
				}
			})
		}
		slices.Sort(members)
		components[i] = Component{members, strength}
	}
	return components
}

// strengths tells Rejecting, Weak and Strong components apart, for generalized Büchi acceptance.
func (a *tgba) strengths(c *condensation) []Strength {
	strengths := make([]Strength, len(c.members))
	for i, missed := range a.avoidable(c) {
		if c.accepting[i] && missed == 0 {
			strengths[i] = Weak
		} else if c.accepting[i] {
			strengths[i] = Strong
		}
	}
	return strengths
}

// strengthsUnder is strengths for any condition. A cycle may or may not visit the unknown sets.
func (a *tgba) strengthsUnder(condition *Condition, unknown Marks, c *condensation) []Strength {
	b := &budget{ctx: context.Background()}
	mayAccept, mayReject := condition.assuming(unknown), condition.complement().assuming(unknown)
	strengths := make([]Strength, len(c.members))
	for i, part := range a.parts(c, 0) {
		if part == nil {
			continue
		}
		strengths[i] = Strong
		_ = b.within(reduceSteps-b.spent/2, func() {
			if !part.componentHasCycle(b, mayAccept) {
				strengths[i] = Rejecting
			} else if !part.componentHasCycle(b, mayReject) {
				strengths[i] = Weak
			}
		})
	}
	return strengths
}

// staying returns the letters that s can read without leaving its component.
func (a *Automaton) staying(table *bdd.Table, c *condensation, s int) bdd.Node {
	letters := bdd.False
	for _, e := range a.Edges[s] {
		if c.of[e.To] != c.of[s] {
			continue
		}
		letters = table.Or(letters, e.Guard.node(table))
	}
	return letters
}

func (c Cube) node(table *bdd.Table) bdd.Node {
	if !c.consistent() {
		return bdd.False
	}
	cube := bdd.True
	for atom := MaxAtoms - 1; atom >= 0; atom-- {
		if c.True>>atom&1 != 0 {
			cube = table.Branch(bdd.Var(atom), bdd.False, cube)
		} else if c.False>>atom&1 != 0 {
			cube = table.Branch(bdd.Var(atom), cube, bdd.False)
		}
	}
	return cube
}
