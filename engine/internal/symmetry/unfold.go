package symmetry

import (
	"bytes"
	"slices"

	"pmc/statespace"
	"pmc/statespace/ir"
)

// An Unfolding follows a run of representatives, and gives the run of the machine that it stands for.
//
// It keeps the symmetry that takes the current representative to the real state. That takes each successor of the one to
// a successor of the other.
type Unfolding struct {
	chooser  *Chooser
	expander statespace.Expander
	real     []place // the layout of the real states
	size     int
	at       []byte
	toReal   permutation
}

// Unfold starts at the initial state of a machine with the quotient's layout. The real states get another, which must
// hold all that are reachable.
func (q *Quotient) Unfold(m *ir.Machine, layout *ir.Layout) *Unfolding {
	return &Unfolding{
		chooser: q.NewChooser(), expander: m.NewExpander(), real: placesOf(q.Group, layout), size: layout.Size,
		at: m.Initial(), toReal: identity(q.facts.Leaves),
	}
}

// Step goes on to a representative, and reports whether that follows the current one. A dead state follows itself.
func (u *Unfolding) Step(next []byte) bool {
	batch := u.expander.Expand(u.at)
	successors := slices.Collect(slices.Chunk(batch.Successors, len(next)))
	if batch.Sources[0].Flags&statespace.Dead != 0 {
		successors = [][]byte{u.at}
	}
	// A step that needs no permutation comes first: it lets a cycle close sooner.
	if slices.ContainsFunc(successors, func(successor []byte) bool { return bytes.Equal(successor, next) }) {
		u.at = next
		return true
	}
	for _, successor := range successors {
		image := slices.Clone(successor)
		if u.chooser.Represent(image); bytes.Equal(image, next) {
			u.Take(successor)
			return true
		}
	}
	return false
}

// At returns the current representative.
func (u *Unfolding) At() []byte { return u.at }

// Take goes on to the representative of a successor of the current one.
func (u *Unfolding) Take(successor []byte) {
	u.at = slices.Clone(successor)
	for i := 0; i < len(u.chooser.sorters) && u.chooser.Settled(u.at); i++ {
		if s := u.chooser.sorters[i]; s.sort(u.at) {
			u.undo(s)
		}
	}
}

// undo makes toReal first undo what a sorter has just done.
func (u *Unfolding) undo(s *sorter) {
	before := slices.Clone(u.toReal)
	for leaf, image := range before {
		u.toReal[s.image(int32(leaf), s.to)] = image
	}
}

// State returns the real state that the run has come to.
func (u *Unfolding) State() []byte {
	q, state := u.chooser.Quotient, make([]byte, u.size)
	for cell, c := range q.facts.Cells {
		if c.Var.Scratch {
			continue
		}
		value := q.places[cell].get(u.at)
		if _, blank := c.Blank[q.places[c.Controller].get(u.at)]; c.Class >= 0 && !blank {
			class := q.facts.Classes[c.Class]
			if i, found := slices.BinarySearch(class.Values, value); found {
				value = q.nameOf(u.toReal[class.First+i])
			}
		}
		u.real[u.toReal[cell]].set(state, value)
	}
	return state
}
