package symmetry

import (
	"bytes"
	"slices"

	"pmc/statespace"
	"pmc/statespace/ir"
)

// A Quotient gives the representatives of the states of one layout. It is safe for concurrent use.
//
// A representative need not be reachable, unless the quotient Fixes the initial state. Otherwise the layout must not rest
// on what is reachable: from any state that fits, each step must lead to one that fits, or say that it does not.
type Quotient struct {
	*Group
	layout   *ir.Layout
	places   []place
	packings []*packing
	starters []starter
}

// A starter is a process that creates others.
type starter struct {
	pc      place
	settled []bool
}

// On returns the quotient for a layout of the group's program.
func (g *Group) On(layout *ir.Layout) *Quotient {
	q := &Quotient{Group: g, layout: layout, places: placesOf(g, layout)}
	for _, f := range g.Families {
		q.packings = append(q.packings, newPacking(g, f, layout, q.places))
	}
	for i, settled := range g.facts.Settled {
		for _, is := range settled {
			if !is {
				q.starters = append(q.starters, starter{q.places[g.facts.CellOf(g.program.Processes[i].PC)], settled})
				break
			}
		}
	}
	return q
}

// Settled reports whether no more processes can be created from a state. Only such states are permuted.
func (q *Quotient) Settled(state []byte) bool {
	for i := range q.starters {
		if s := &q.starters[i]; !s.settled[s.pc.get(state)] {
			return false
		}
	}
	return true
}

// Fixes reports whether every symmetry leaves a state as it is. If that is the initial one, all images of reachable states
// are reachable.
func (q *Quotient) Fixes(state []byte) bool {
	if !q.Settled(state) {
		return false
	}
	for _, s := range q.NewChooser().sorters {
		orders := []permutation{turnOf(s.size)}
		if !s.Ring {
			orders = append(orders, swapOf(s.size))
		}
		for _, order := range orders {
			image := slices.Clone(state)
			s.read(image)
			if copy(s.order, order); !s.invert() || !s.write(image) || !bytes.Equal(image, state) {
				return false
			}
		}
	}
	return true
}

// A Chooser replaces states by their representatives. One goroutine at a time may use it.
type Chooser struct {
	*Quotient
	sorters []*sorter
}

// NewChooser returns a chooser.
func (q *Quotient) NewChooser() *Chooser {
	c := &Chooser{Quotient: q}
	for _, p := range q.packings {
		c.sorters = append(c.sorters, p.newSorter())
	}
	return c
}

// Represent replaces each of some states, which lie end to end. The result depends on the state alone.
func (c *Chooser) Represent(states []byte) {
	for size := c.layout.Size; len(states) > 0; states = states[size:] {
		if state := states[:size]; c.Settled(state) {
			for _, s := range c.sorters {
				s.sort(state)
			}
		}
	}
}

// Follow is Represent for one state. It also replaces each of some processes by the one that has taken its place.
func (c *Chooser) Follow(state []byte, processes []*ir.Process) {
	for i := 0; i < len(c.sorters) && c.Settled(state); i++ {
		if s := c.sorters[i]; s.sort(state) {
			for k, p := range processes {
				processes[k] = c.facts.Cells[s.image(int32(c.facts.CellOf(p.PC)), s.to)].Var.Owner
			}
		}
	}
}

// Wrap returns the model whose successors are the representatives of those of another. The initial state stays.
func (q *Quotient) Wrap(m statespace.Model) statespace.Model { return model{m, q} }

type model struct {
	statespace.Model
	quotient *Quotient
}

func (m model) NewExpander() statespace.Expander {
	return &expander{m.Model.NewExpander(), m.quotient.NewChooser()}
}

type expander struct {
	plain   statespace.Expander
	chooser *Chooser
}

func (x *expander) Expand(states []byte) *statespace.Batch {
	batch := x.plain.Expand(states)
	x.chooser.Represent(batch.Successors)
	return batch
}
