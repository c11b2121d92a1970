package product

import (
	"errors"
	"math/bits"
	"slices"

	"pmc/automaton"
	"pmc/hashing"
	"pmc/internal/fair"
	"pmc/internal/prefetch"
	"pmc/internal/step"
	"pmc/statespace"
)

// A Pair is a state of the product. The automaton has yet to read the letter of the model state.
type Pair struct {
	Model     hashing.StateID
	Automaton uint32
}

// A Product is a space times an automaton. A model state without a step is its own successor.
type Product struct {
	space      *Space
	automaton  *automaton.Automaton
	components []automaton.Component
	stop       statespace.Flags
	cache      edgeCache
	labels     labels
	workers    []*worker

	// reached holds the pairs that the producer has found, at Model*stride + Automaton.
	// The stride is a power of two or a multiple of step.GroupSize, so that no step.StateSet crosses a word.
	reached bitmap
	stride  uint64
}

// A worker is one core's part of a product, whether it serves the producer or the swarm.
type worker struct {
	index    int
	writer   edgeWriter
	labeller labeller
	moves    step.Moves
	reserved hashing.StateID // the arrays of the product cover all numbers below it
	ids      []hashing.StateID
	found    []arrival
	latest   edges // of the last state that it expanded
	_        [64]byte
}

// New returns the product of a new space and an automaton, in which only fair runs accept.
// Expanding a state that has one of the stop flags ends the search, with a *Finding as its error.
func New(space *Space, a *automaton.Automaton, stop statespace.Flags, assumptions ...fair.Assumption) (*Product, error) {
	if len(a.Edges) > step.GroupSize<<16 {
		return nil, errors.New("the automaton has more states than the limit of a million")
	}
	p := &Product{space: space, automaton: a, components: a.Components(), stop: stop, labels: newLabels(a, fair.New(a, assumptions))}
	p.cache.labelled = len(assumptions) > 0
	for i, c := range p.components {
		// A fair run goes on from every state, unless fairness is to atoms, which a model may never make true.
		fairlyTerminal := c.Strength == automaton.Terminal && !slices.ContainsFunc(assumptions, func(a fair.Assumption) bool { return a.Action < 0 })
		if len(assumptions) > 0 && c.Strength != automaton.Rejecting && !fairlyTerminal {
			p.components[i].Strength = automaton.Strong
		}
	}
	p.stride = uint64(len(a.Edges)+step.GroupSize-1) / step.GroupSize * step.GroupSize
	if len(a.Edges) < step.GroupSize {
		p.stride = 1 << bits.Len(uint(len(a.Edges)-1))
	}
	for i := range space.lanes {
		p.workers = append(p.workers, &worker{index: i, moves: step.NewMoves(a), labeller: p.labels.newLabeller()})
	}
	p.reserve(p.workers[0])
	return p, nil
}

// Close frees the product, but not its space.
func (p *Product) Close() {
	p.cache.free()
	p.reached.free()
	p.labels.free()
}

// dropEdges frees the cache of edges, which is about half the memory of a product. From then on a state is expanded
// whenever its edges are needed. It may not be called during a search, or once the producer is done.
func (p *Product) dropEdges() {
	p.cache.gone = true
	p.cache.words.Free()
}

// Initial returns the state where all runs start.
func (p *Product) Initial() Pair { return Pair{p.space.initial, uint32(p.automaton.Start)} }

// reserve extends the product's arrays over every number that the worker can have seen in the store.
func (p *Product) reserve(w *worker) {
	if bound := p.space.store.Bound(); bound > w.reserved {
		w.reserved = bound
		p.cache.nodes.Reserve(uint64(bound))
		p.reached.reserve(uint64(bound) * p.stride)
	}
}

// expand expands the states in w.ids and puts their edges in the cache. It shows each in turn to visit, if that is
// not nil. If two workers expand one state at once, the first one counts.
func (p *Product) expand(w *worker, visit func(*edges)) error {
	return p.space.expand(w.index, w.ids, func(x expansion) (err error) {
		p.reserve(w)
		var labels []label
		if p.cache.labelled {
			if labels, err = p.labels.of(&w.labeller, x); err != nil {
				return err
			}
		}
		l, e := p.space.lanes[w.index], &w.latest
		for _, id := range x.ids {
			prefetch.LineToWrite(p.cache.nodes.Known(uint64(id)))
		}
		var start, transitions uint32
		defer func() { l.transitions.Add(uint64(transitions)) }()
		for i := range x.sources {
			source := &x.sources[i]
			if source.Flags&p.stop != 0 {
				return &Finding{State: x.ids[i], Flags: source.Flags, Letter: source.Letter}
			}
			if e.letter, e.successors = source.Letter, x.successors[start:source.End]; start == source.End {
				e.successors = x.ids[i : i+1]
			}
			if p.cache.labelled {
				e.labels, labels = labels[:len(e.successors)], labels[len(e.successors):]
			}
			if p.cache.publish(&w.writer, x.ids[i], e) {
				transitions += source.End - start
				if source.Flags != 0 {
					l.note(source.Flags)
				}
			}
			if start = source.End; visit != nil {
				visit(e)
			}
		}
		return nil
	})
}

// edgesOf returns the edges of a model state, which it expands unless they are in the cache.
// They are valid until the worker's next call.
func (p *Product) edgesOf(w *worker, id hashing.StateID) (*edges, error) {
	e := &w.latest
	if n := p.cache.node(id); n != 0 && !p.cache.gone {
		if e.letter, e.successors = p.cache.read(n); p.cache.labelled {
			e.labels = e.successors[len(e.successors):cap(e.successors)]
		}
		return e, nil
	}
	w.ids = append(w.ids[:0], id)
	return e, p.expand(w, nil)
}

func (p *Product) bit(pair Pair) uint64 { return uint64(pair.Model)*p.stride + uint64(pair.Automaton) }
