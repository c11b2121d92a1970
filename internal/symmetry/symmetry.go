// Package symmetry finds the processes of a machine that are interchangeable, and lets a search keep one state of each
// class of states that differ only in who is who.
//
// Package summary states what the machine does as a set of facts, and argues that a permutation which keeps that set is
// a symmetry. Here colours suggest such permutations, and each is then checked against the facts. A Family is some
// permutations that act on a row of members: all of them, or the rotations of a ring.
//
// A representative is the image of a state under one permutation of each family. Soundness needs no more than that.
// Sorting the members makes it the same for nearly all the states of a class.
//
// # Files
//
//	find.go       the search for families
//	colour.go     colours that every symmetry keeps
//	family.go     the proof of a family, and its action on the leaves
//	sorter.go     how the members of a family lie in a packed state
//	order.go      the order of the members in one state
//	model.go      the model of representatives
//	unfold.go     the run of the machine that a run of representatives stands for
package symmetry

import (
	"pmc/internal/symmetry/summary"
	"pmc/statespace/ir"
)

// A Group is the symmetries that are proved of a program with some atoms. It holds for any layout of that program,
// and is safe for concurrent use.
type Group struct {
	Families []*Family

	program *ir.Program
	facts   *summary.Summary
	names   []int32 // the value that each leaf after the cells stands for
}

// Order returns how many states a class can have.
func (g *Group) Order() float64 {
	order := 1.0
	for _, f := range g.Families {
		for n := f.size; n > 1; n-- {
			if order *= float64(n); f.Ring {
				break
			}
		}
	}
	return order
}

// nameOf returns the value that a leaf stands for.
func (g *Group) nameOf(leaf int32) int32 { return g.names[int(leaf)-len(g.facts.Cells)] }

// A Kind is the same for two transitions if a symmetry can turn a chain that takes one into a chain that takes the other.
type Kind struct{ process, from, to int }

// Kinds returns the function that gives the kind of a transition.
func (g *Group) Kinds() func(*ir.Transition) Kind {
	least := make([]int, len(g.program.Processes)) // of each orbit
	for i := range least {
		least[i] = i
	}
	for changed := true; changed; {
		changed = false
		for _, f := range g.Families {
			for _, orbit := range f.processOrbits(g.facts) {
				lowest := len(least)
				for _, p := range orbit {
					lowest = min(lowest, least[p.Index])
				}
				for _, p := range orbit {
					changed, least[p.Index] = changed || least[p.Index] != lowest, lowest
				}
			}
		}
	}
	looping := map[[2]int]bool{}
	for _, p := range g.program.Processes {
		for at, l := range p.Locations {
			if g.facts.Looping[l] {
				looping[[2]int{least[p.Index], at}] = true
			}
		}
	}
	return func(t *ir.Transition) Kind {
		for _, move := range t.Moves { // the steps of a loop are symmetric only as a whole
			if p := least[move.Process.Index]; looping[[2]int{p, move.From}] || looping[[2]int{p, move.To}] {
				return Kind{p, -1, -1}
			}
		}
		first := t.Moves[0]
		return Kind{least[first.Process.Index], first.From, first.To}
	}
}
