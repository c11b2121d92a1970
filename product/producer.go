package product

import (
	"context"
	"sync/atomic"

	"pmc/automaton"
	"pmc/hashing"
	"pmc/internal/step"
)

// An arrival is a model state with the automaton states that have newly met it.
type arrival struct {
	model  hashing.StateID
	states step.StateSet
}

// A Producer expands a product breadth first, in batches, on all cores. A product has at most one.
type Producer struct {
	// Tight, if set, is asked before each level whether memory is running out. Then the product drops its edges.
	Tight func() bool

	product  *Product
	frontier *frontier[arrival]
	visit    func(context.Context, int, []arrival) error

	terminal []uint16 // by group, the automaton states from which every word is accepted
	doomed   atomic.Bool
	arrivals uint64
}

// NewProducer returns a producer that stands at the initial state.
func (p *Product) NewProducer() *Producer {
	initial := p.Initial()
	p.reached.add(p.bit(initial))
	r := &Producer{
		product:  p,
		frontier: newFrontier(len(p.workers), arrival{initial.Model, step.SetOf(initial.Automaton)}),
		terminal: make([]uint16, (len(p.automaton.Edges)+step.GroupSize-1)/step.GroupSize),
	}
	r.visit = r.expand
	for _, c := range p.components {
		if c.Strength == automaton.Terminal {
			for _, q := range c.States {
				r.terminal[q/step.GroupSize] |= step.SetOf(uint32(q)).Members
			}
		}
	}
	r.doomed.Store(r.isTerminal(initial))
	return r
}

// Close frees the producer's queues.
func (r *Producer) Close() { r.frontier.free() }

// Run goes on, by whole levels, until the producer has done the given amount of work in all, or is done,
// or first becomes doomed. After an error the producer is of no further use.
func (r *Producer) Run(ctx context.Context, work uint64) error {
	for doomed := r.Doomed(); r.arrivals < work && !r.Done() && r.Doomed() == doomed; {
		if r.Tight != nil && !r.product.cache.gone && r.Tight() {
			r.product.dropEdges()
		}
		r.arrivals += r.frontier.waiting()
		if err := r.frontier.level(ctx, r.visit); err != nil {
			return err
		}
	}
	if r.Done() {
		r.frontier.free()
		if !r.product.cache.gone { // every state that a view can show is in the cache, so none will be looked up again
			r.product.space.store.Seal()
		}
	}
	return nil
}

// Work returns how much the producer has done: about the number of model states that it has visited.
func (r *Producer) Work() uint64 { return r.arrivals }

// Done reports whether the whole product is expanded.
func (r *Producer) Done() bool { return r.frontier.waiting() == 0 }

// Doomed reports whether the producer has reached a terminal part of the automaton, so that some run is accepted.
func (r *Producer) Doomed() bool { return r.doomed.Load() }

// PathToDoom returns a shortest path into a terminal part of the automaton. The producer must be doomed.
func (r *Producer) PathToDoom(ctx context.Context) ([]Pair, error) {
	return r.product.PathTo(ctx, r.isTerminal)
}

func (r *Producer) isTerminal(pair Pair) bool {
	set := step.SetOf(pair.Automaton)
	return r.terminal[set.Group]&set.Members != 0
}

// expand expands the model states of a batch whose edges are not in the cache, and follows the edges of all.
func (r *Producer) expand(_ context.Context, index int, batch []arrival) error {
	p, w := r.product, r.product.workers[index]
	w.ids, w.found = w.ids[:0], w.found[:0]
	for _, a := range batch {
		if p.cache.gone || p.cache.node(a.model) == 0 {
			w.ids = append(w.ids, a.model)
		}
	}
	var visit func(*edges)
	if p.cache.gone {
		visit = func(e *edges) {
			r.follow(w, batch[0].states, e.letter, e.successors)
			batch = batch[1:]
		}
	}
	if err := p.expand(w, visit); err != nil {
		return err
	}
	for _, a := range batch {
		letter, successors := p.cache.read(p.cache.node(a.model))
		r.follow(w, a.states, letter, successors)
	}
	r.frontier.push(index, w.found)
	return nil
}

func (r *Producer) follow(w *worker, states step.StateSet, letter automaton.Letter, successors []hashing.StateID) {
	for _, targets := range w.moves.After(states, letter) {
		if r.terminal[targets.Group]&targets.Members != 0 && !r.Doomed() {
			r.doomed.Store(true)
		}
		w.found = r.product.arrive(w.found, successors, targets)
	}
}

// arrive marks the pairs of some model states and automaton states as reached, and appends those that were not.
func (p *Product) arrive(found []arrival, models []hashing.StateID, states step.StateSet) []arrival {
	for _, id := range models {
		bit := uint64(id)*p.stride + uint64(states.Group)*step.GroupSize
		word, wanted := p.reached.word(bit), uint64(states.Members)<<(bit%64)
		for old := atomic.LoadUint64(word); wanted&^old != 0; old = atomic.LoadUint64(word) {
			if atomic.CompareAndSwapUint64(word, old, old|wanted) {
				found = append(found, arrival{id, step.StateSet{Group: states.Group, Members: uint16(wanted &^ old >> (bit % 64))}})
				break
			}
		}
	}
	return found
}
