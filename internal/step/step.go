// Package step defines the edges of the product of a model and an automaton.
//
// In a state of the product, the automaton has yet to read the letter of the model state. An edge pairs a move of the
// automaton on that letter with an edge of the model, and carries the marks of the move and the fairness marks of
// the edge. A model state without an edge is its own successor.
//
// A [Product] computes all that from the expansion of a model state. Package product, which keeps the model's edges
// with their marks, needs only the [Moves].
package step

import (
	"golang.org/x/sys/cpu"

	"pmc/automaton"
	"pmc/internal/fair"
)

// An Edge leaves a state of the product.
type Edge struct {
	// Successor is the index of the model's edge among those of its state, or Stutter.
	Successor int
	// Automaton is the automaton's state in the target.
	Automaton uint32
}

// Stutter stands for the loop on a model state that has no edge.
const Stutter = -1

// A Product computes edges for one goroutine.
type Product struct {
	moves    Moves
	words    int          // of the marks of an edge
	marker   *fair.Marker // nil without assumptions
	fairness []automaton.Marks
	edges    []Edge
	_        cpu.CacheLinePad // the products of several workers are made one after the other
}

// NewProduct returns the product with an automaton, under an acceptance that was made for it.
func NewProduct(a *automaton.Automaton, acceptance *fair.Acceptance) *Product {
	p := &Product{moves: NewMoves(a), words: acceptance.Words()}
	if acceptance.Assumes() {
		p.marker = acceptance.NewMarker()
	}
	return p
}

// Edges returns the edges that leave the pair of automaton state q and a model state, which is given by its letter,
// the number of its edges and their actions. They are valid until the next call. It also appends their marks,
// in Acceptance.Words words each.
func (p *Product) Edges(
	q uint32, letter automaton.Letter, successors int, actions []uint32, marks []automaton.Marks,
) ([]Edge, []automaton.Marks) {
	moves, count := p.moves.From(q, letter), max(successors, 1)
	if p.marker != nil && len(moves) > 0 {
		p.fairness = p.marker.Append(p.fairness[:0], letter, successors, actions)
	}
	p.edges = p.edges[:0]
	for _, move := range moves {
		for i := range count {
			p.edges = append(p.edges, Edge{min(i, successors-1), move.To}) // Stutter if there are no successors
			if p.marker == nil {
				marks = append(marks, move.Marks)
				continue
			}
			marks = append(marks, p.fairness[i*p.words:][:p.words]...)
			marks[len(marks)-p.words] |= move.Marks
		}
	}
	return p.edges, marks
}
