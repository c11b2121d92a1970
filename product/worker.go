package product

import (
	"pmc/hashing"
	"pmc/internal/prefetch"
	"pmc/internal/step"
)

// A worker is what one goroutine needs to read and extend a product.
//
// Any number of workers may do so at once, for the producer and for views alike. They share the store and the edge
// cache. A worker reserves the product's arrays for the numbers that it got from the store before it publishes edges
// to them, so whoever reads those edges finds the arrays in place.
type worker struct {
	product   *Product
	generator *generator
	writer    edgeWriter
	labeller  labeller
	moves     step.Moves
	reserved  hashing.StateID // the arrays of the product cover all numbers below it
	ids       []hashing.StateID
	latest    edges // of the last state that it expanded or read
	_         [64]byte
}

func (p *Product) newWorkers(generators []*generator) []*worker {
	workers := make([]*worker, len(generators))
	for i, g := range generators {
		workers[i] = &worker{product: p, generator: g, moves: step.NewMoves(p.automaton), labeller: p.acceptance.labels.newLabeller()}
	}
	return workers
}

// reserve extends the product's arrays over every number that the worker can have seen in the store.
func (w *worker) reserve() {
	p := w.product
	if bound := p.space.looseBound(); bound > w.reserved {
		w.reserved = bound
		p.cache.nodes.Reserve(uint64(bound))
		p.reached.Reserve(uint64(bound) * p.stride)
	}
}

// expand expands the states in w.ids and puts their edges in the cache. It shows each in turn to visit, if that is
// not nil. If two workers expand one state at once, the first one counts. A state with a stop flag is never put in
// the cache, so every worker that needs its edges is told of it.
func (w *worker) expand(visit func(*edges)) error {
	p, g := w.product, w.generator
	return g.expand(w.ids, func(x expansion) error {
		w.reserve()
		p.cache.nodes.TouchAhead(x.newest())
		labels, err := w.labeller.of(x)
		if err != nil {
			return err
		}
		for _, id := range x.ids {
			prefetch.LineToWrite(p.cache.nodes.Known(uint32(id)))
		}
		transitions := 0
		defer func() { g.transitions.Add(uint64(transitions)) }()
		for i := range x.sources {
			flags := x.sources[i].Flags
			if flags&p.stop != 0 {
				return x.finding(i)
			}
			if steps := x.edges(i, &labels, &w.latest); p.cache.publish(&w.writer, x.ids[i], &w.latest) {
				transitions += steps
				g.count(flags)
			}
			if visit != nil {
				visit(&w.latest)
			}
		}
		return nil
	})
}

// edgesOf returns the edges of a model state, which it expands unless they are in the cache.
// They are valid until the worker's next call.
func (w *worker) edgesOf(id hashing.StateID) (*edges, error) {
	cache := &w.product.cache
	if n := cache.node(id); n != 0 && !cache.dropped {
		cache.load(n, &w.latest)
		return &w.latest, nil
	}
	w.ids = append(w.ids[:0], id)
	return &w.latest, w.expand(nil)
}
