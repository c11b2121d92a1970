// Package term gives the values of a step as terms over the cells of the state before it.
//
// The terms are in a normal form that forgets the order of operands where that cannot matter. So a loop whose rounds
// commute gives a term in which no round is the first. The form need not be unique: if two equal values get different
// terms, a symmetry is missed, and none is invented.
package term

import (
	"math"
	"slices"

	"pmc/engine/internal/symmetry/dag"
	"pmc/statespace/ir"
)

// A Term is a 32-bit value.
type Term = dag.ID

// The kinds of node, with what their numbers and children are.
const (
	Const    uint8 = iota // the value
	Load                  // the cell
	Input                 // ir.OpTimeout or ir.OpDead
	In                    // a named cell; the constants that it is among, which are some but not all of its values
	Not                   // of a Boolean
	And                   // of Booleans
	Equal                 // of two, unordered
	Less                  // of two
	Sum                   // a constant; the Multiples that are added to it
	Multiple              // the factor; what it multiplies
	Wrap                  // the bits of a type, negative if it is signed; the value that is stored in it
	Apply                 // an ir.Op; its operands, which are unordered and may be many if it commutes
	Cases                 // two or more of Case. Exactly one has a true condition, wherever the value is used
	Case                  // a Boolean, and the value if that is true
)

// False and True are the constants 0 and 1.
const (
	False Term = iota
	True
)

// A Cell is one element of a variable.
type Cell struct {
	Range ir.Range
	// Values is nil unless the cell is named: its values may be names of things, which a symmetry renames. Then it has
	// all that the cell can hold, in ascending order. Class is the same for the cells that exchange names.
	Values []int32
	Class  int
}

// An Algebra makes terms.
type Algebra struct {
	dag.Table
	Cells []Cell
	notes []note    // by term
	small [256]Term // the constants that are used most
}

// A note is what is known of a term.
type note struct {
	low, high int64
	name      int32 // a named cell whose value it uses as a number, or -1
	sole      bool  // it depends on nothing else

	evaluated        bool
	argument, result int32 // of the last call of at
}

// New returns an algebra over some cells.
func New(cells []Cell) *Algebra {
	a := &Algebra{Cells: cells}
	a.Const(0)
	a.Const(1)
	return a
}

// add adds a node whose value lies between two bounds, unless it has wrapped around.
func (a *Algebra) add(n dag.Node, low, high int64) Term {
	t := a.Add(n)
	if int(t) < len(a.notes) {
		return t
	}
	if low < math.MinInt32 || high > math.MaxInt32 {
		low, high = math.MinInt32, math.MaxInt32
	}
	own := note{low: low, high: high, name: -1, sole: n.Kind != Input && n.Kind != In && n.Kind != Load}
	switch {
	case n.Kind == Load && a.Cells[n.Number].Values != nil:
		own.name, own.sole = int32(n.Number), true
	case n.Kind == Equal && a.IsName(n.Children[0], a.ClassOf(n.Children[1])):
		own.sole = false
	default:
		for _, child := range n.Children {
			other := a.notes[child]
			own.sole = own.sole && other.sole && (own.name < 0 || other.name < 0 || own.name == other.name)
			if own.name < 0 {
				own.name = other.name
			}
		}
	}
	a.notes = append(a.notes, own)
	return t
}

// Const returns a constant.
func (a *Algebra) Const(value int32) Term {
	small := uint32(value) < uint32(len(a.small))
	if small && (a.small[value] != False || value == 0 && len(a.notes) > 0) {
		return a.small[value]
	}
	t := a.add(dag.Node{Kind: Const, Number: int64(value)}, int64(value), int64(value))
	if small {
		a.small[value] = t
	}
	return t
}

// Load returns the value of a cell.
func (a *Algebra) Load(cell int) Term {
	r := a.Cells[cell].Range
	return a.add(dag.Node{Kind: Load, Number: int64(cell)}, int64(r.Min), int64(r.Max))
}

// Input returns the value of ir.OpTimeout or ir.OpDead.
func (a *Algebra) Input(op ir.Op) Term { return a.add(dag.Node{Kind: Input, Number: int64(op)}, 0, 1) }

// Value returns the value of a term, if it is a constant.
func (a *Algebra) Value(t Term) (_ int32, constant bool) {
	n := &a.Nodes[t]
	return int32(n.Number), n.Kind == Const
}

// Name returns a named cell whose value a term uses as a number, if there is one.
func (a *Algebra) Name(t Term) (cell int, found bool) {
	return int(a.notes[t].name), a.notes[t].name >= 0
}

// ClassOf returns the class of a term that is a named cell, and otherwise -1.
func (a *Algebra) ClassOf(t Term) int {
	if n := &a.Nodes[t]; n.Kind == Load && a.Cells[n.Number].Values != nil {
		return a.Cells[n.Number].Class
	}
	return -1
}

// IsName reports whether a term is a named cell of a class.
func (a *Algebra) IsName(t Term, class int) bool { return class >= 0 && a.ClassOf(t) == class }

func (a *Algebra) isBoolean(t Term) bool { return a.notes[t].low >= 0 && a.notes[t].high <= 1 }

// flattened returns some terms, with the children in place of those that have a label.
func (a *Algebra) flattened(kind uint8, number int64, terms []Term) []Term {
	flat := make([]Term, 0, len(terms))
	for _, t := range terms {
		if n := &a.Nodes[t]; n.Kind == kind && n.Number == number {
			flat = append(flat, n.Children...)
		} else {
			flat = append(flat, t)
		}
	}
	slices.Sort(flat)
	return flat
}

// at returns the value of a term that is sole, if its cell has a value.
func (a *Algebra) at(t Term, value int32) int32 {
	if own := &a.notes[t]; !own.evaluated || own.argument != value { // a term may be shared many times over
		own.result, own.argument, own.evaluated = a.evaluate(t, value), value, true
	}
	return a.notes[t].result
}

func (a *Algebra) evaluate(t Term, value int32) int32 {
	n := &a.Nodes[t]
	a.Work++
	operand := func(i int) int32 { return a.at(n.Children[i], value) }
	switch n.Kind {
	case Const:
		return int32(n.Number)
	case Load:
		return value
	case Multiple:
		return int32(n.Number) * operand(0)
	case Wrap:
		return typeOf(n.Number).Wrap(operand(0))
	case Sum:
		sum := int32(n.Number)
		for i := range n.Children {
			sum += operand(i)
		}
		return sum
	}
	result := operand(0) // of an Apply, since a condition on one named cell is an In
	for i := 1; i < len(n.Children); i++ {
		result = fold(ir.Op(n.Number), result, operand(i))
	}
	return result
}
