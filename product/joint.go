package product

import (
	"errors"
	"math/bits"

	"pmc/automaton"
	"pmc/internal/bitmap"
	"pmc/internal/fair"
	"pmc/internal/step"
	"pmc/statespace"
)

// A joint is what the products of one space with one or more automata have in common. They are built together, as one
// product with the union of the automata: a state of the model is expanded once, and visited once for up to 16 states
// of the automata that meet it at the same depth.
type joint struct {
	space    *Space
	stop     statespace.Flags
	cache    edgeCache
	labels   *labels
	union    *step.Union
	products []*Product
	open     int // of those

	// reached holds the pairs that the producer has found, at Model*stride + the number in the union.
	// The stride is a power of two or a multiple of step.GroupSize, so that no step.StateSet crosses a word.
	reached bitmap.Growing[uint64]
	stride  uint64

	production *production // nil until there is a producer
	simulation *simulation
}

// NewJoint is New for several automata. The products share the edges of the space, and their producers share one
// search: to advance one advances all. At most one goroutine may use them at a time, as if they were one product.
func NewJoint(space *Space, automata []*automaton.Automaton, stop statespace.Flags, assumptions ...fair.Assumption) ([]*Product, error) {
	j := &joint{space: space, stop: stop, union: step.NewUnion(automata), open: len(automata)}
	states := uint64(j.union.States)
	if states > step.GroupSize<<16 {
		return nil, errors.New("the automaton has more states than the limit of a million")
	}
	j.labels, j.cache.labelled = newLabels(assumptions), len(assumptions) > 0
	j.stride = (states + step.GroupSize - 1) / step.GroupSize * step.GroupSize
	if states < step.GroupSize {
		j.stride = 1 << bits.Len64(states-1)
	}
	for i, a := range automata {
		j.products = append(j.products, j.newProduct(a, j.union.First[i]))
	}
	return append([]*Product(nil), j.products...), nil
}

func (j *joint) release() {
	if j.open--; j.open == 0 {
		j.cache.free()
		j.reached.Free()
		j.labels.free()
	}
}
