package automaton

import "pmc/internal/scc"

// A condensation lists the components of an automaton, each after those that it leads to.
type condensation struct {
	of        []int   // by state
	members   [][]int // by component, as are the others
	cyclic    []bool
	accepting []bool // some cycle inside has all the marks
}

// condense finds the components that are left without the arcs that have one of the avoided marks.
func (a *tgba) condense(avoided Marks) *condensation {
	c := &condensation{}
	c.members, c.of = scc.Partition(len(a.arcs), func(s int, targets []int) []int {
		for _, e := range a.arcs[s] {
			if e.marks&avoided == 0 {
				targets = append(targets, e.to)
			}
		}
		return targets
	})
	c.cyclic, c.accepting = make([]bool, len(c.members)), make([]bool, len(c.members))
	for i, members := range c.members {
		var seen Marks
		for _, s := range members {
			for _, e := range a.arcs[s] {
				if e.marks&avoided == 0 && c.of[e.to] == i {
					c.cyclic[i], seen = true, seen|e.marks
				}
			}
		}
		c.accepting[i] = c.cyclic[i] && AllMarks(a.sets)&^seen == 0
	}
	return c
}

// avoidable returns, for each component, the marks that some cycle inside it misses.
func (a *tgba) avoidable(c *condensation) []Marks {
	missed := make([]Marks, len(c.members))
	for set := range a.sets {
		without := a.condense(1 << set)
		for i, members := range without.members {
			if without.cyclic[i] {
				missed[c.of[members[0]]] |= 1 << set
			}
		}
	}
	return missed
}
