package product

// What a search that stands still has found, and what it has yet to expand, is all that another needs to go on from there.

import (
	"math/bits"

	"pmc/hashing"
	"pmc/internal/step"
)

// eachWaiting visits the items that wait: those of the level that depth names, and then those of the next.
func (f *frontier[T]) eachWaiting(visit func(item T, next bool) error) error {
	for i, queues := range [][]*queue[T]{f.now[:f.filled], f.next[:f.writers]} {
		for _, q := range queues {
			for at := q.taken.Load(); at < q.length.Load(); at++ {
				if err := visit(*q.items.At(at), i > 0 && f.left > 0); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// EachWaiting visits the states that are found and not expanded: those at Depth, and then those of the next level.
func (b *BreadthFirst) EachWaiting(visit func(state []byte, next bool) error) error {
	return b.search.frontier.eachWaiting(func(id hashing.StateID, next bool) error { return visit(b.search.State(id), next) })
}

// EachWaiting is as for a [BreadthFirst], with the state of the automaton. The producer must not be one of a joint.
func (r *Producer) EachWaiting(visit func(state []byte, automaton uint32, next bool) error) error {
	if r.search.complete() { // and may have freed its queues
		return nil
	}
	return r.search.frontier.eachWaiting(func(item frontierItem, next bool) error {
		for members := item.states.Members; members != 0; members &= members - 1 {
			q := step.GroupSize*uint32(item.states.Group) + uint32(bits.TrailingZeros16(members))
			if err := visit(r.product.space.State(item.model), q, next); err != nil {
				return err
			}
		}
		return nil
	})
}

// Intact reports whether the producer has met no error, so that each pair which it has found is expanded or waits.
func (r *Producer) Intact() bool { return r.search.failure == nil }

// Reaches returns the test of whether the producer has found a pair whose model state is stored. Any number of goroutines
// may use it while no search runs.
func (p *Product) Reaches() func(Pair) bool {
	p.workers[0].reserve()
	return p.hasReached
}
