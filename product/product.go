package product

import (
	"math/bits"
	"slices"

	"pmc/automaton"
	"pmc/hashing"
	"pmc/internal/fair"
	"pmc/statespace"
)

// A Pair is a state of the product. The automaton has yet to read the letter of the model state.
type Pair struct {
	Model     hashing.StateID
	Automaton uint32
}

// A Product is a space times an automaton. A model state without a step is its own successor.
type Product struct {
	// Turn, if set, is called now and then by Trim, with the number of pairs that it has looked at since the last
	// call. No other goroutine of Trim works meanwhile, and it may block.
	Turn func(pairs uint64)

	*joint
	automaton  *automaton.Automaton
	first      uint32 // the number of the automaton's state 0 in the union
	components []automaton.Component
	acceptance acceptance
	workers    []*worker // of the views, and of all else but the producer
	closed     bool
}

// New returns the product of a new space and an automaton, in which only fair runs accept.
// Expanding a state that has one of the stop flags ends the search, with a *Finding as its error.
func New(space *Space, a *automaton.Automaton, stop statespace.Flags, assumptions ...fair.Assumption) (*Product, error) {
	products, err := NewJoint(space, []*automaton.Automaton{a}, stop, assumptions...)
	if err != nil {
		return nil, err
	}
	return products[0], nil
}

func (j *joint) newProduct(a *automaton.Automaton, first uint32) *Product {
	p := &Product{joint: j, automaton: a, first: first, components: a.Components(), acceptance: j.labels.acceptance(a)}
	assumptions := j.labels.assumptions
	for i, c := range p.components {
		// A fair run goes on from every state, unless fairness is to atoms, which a model may never make true.
		fairlyTerminal := c.Strength == automaton.Terminal && !slices.ContainsFunc(assumptions, func(a fair.Assumption) bool { return a.Action < 0 })
		if len(assumptions) > 0 && c.Strength != automaton.Rejecting && !fairlyTerminal {
			p.components[i].Strength = automaton.Strong
		}
	}
	p.workers = p.newWorkers(j.space.generators[:j.space.workers])
	p.workers[0].reserve()
	return p
}

// Close frees the product, but not its space.
func (p *Product) Close() {
	if !p.closed {
		p.closed = true
		p.release()
	}
}

// Initial returns the state where all runs start.
func (p *Product) Initial() Pair { return Pair{p.space.initial, uint32(p.automaton.Start)} }

// Accepting returns the components of the automaton in which a cycle can accept.
func (p *Product) Accepting() []automaton.Component {
	return slices.DeleteFunc(slices.Clone(p.components), func(c automaton.Component) bool { return c.Strength == automaton.Rejecting })
}

// Reached counts the pairs that the producer, which must not be running, has found: all of them, and those in the
// Accepting components.
func (p *Product) Reached() (all, accepting uint64) {
	own, masks := make([]uint64, p.stride), make([]uint64, p.stride) // of the pairs of 64 model states
	for _, c := range p.components {
		for _, q := range c.States {
			for bit := uint64(p.first) + uint64(q); bit < 64*p.stride; bit += p.stride {
				if own[bit/64] |= 1 << (bit % 64); c.Strength != automaton.Rejecting {
					masks[bit/64] |= 1 << (bit % 64)
				}
			}
		}
	}
	p.workers[0].reserve()
	for bit, end := uint64(0), uint64(p.space.store.Bound())*p.stride; bit < end; bit += 64 {
		word := *p.reached.Word(bit)
		all += uint64(bits.OnesCount64(word & own[bit/64%p.stride]))
		accepting += uint64(bits.OnesCount64(word & masks[bit/64%p.stride]))
	}
	return all, accepting
}

func (p *Product) bit(pair Pair) uint64 {
	return uint64(pair.Model)*p.stride + uint64(p.first+pair.Automaton)
}

// hasReached reports whether the producer, which must not be running, has found a pair.
func (p *Product) hasReached(pair Pair) bool {
	bit := p.bit(pair)
	return *p.reached.Word(bit)>>(bit%64)&1 != 0
}
