package product

import (
	"context"
	"errors"
	"slices"

	"pmc/internal/offheap"
)

// PathTo returns a path from the initial state to one that meets the goal: a shortest among those through
// expanded states. It finds no new states, and may not be called during a search.
func (p *Product) PathTo(ctx context.Context, goal func(Pair) bool) ([]Pair, error) {
	type visit struct {
		pair   Pair
		parent uint64
	}
	var queue offheap.Array[visit]
	var seen bitmap
	defer queue.Free()
	defer seen.free()
	w := p.workers[0]
	p.reserve(w)
	seen.reserve(uint64(w.reserved) * p.stride)

	*queue.At(0) = visit{pair: p.Initial()}
	seen.add(p.bit(p.Initial()))
	for head, tail := uint64(0), uint64(1); head < tail; head++ {
		if head%4096 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		pair := queue.At(head).pair
		if goal(pair) {
			path := []Pair{pair}
			for at := head; at != 0; {
				at = queue.At(at).parent
				path = append(path, queue.At(at).pair)
			}
			slices.Reverse(path)
			return path, nil
		}
		if p.cache.node(pair.Model) == 0 {
			continue
		}
		e, err := p.edgesOf(w, pair.Model)
		if err != nil {
			return nil, err
		}
		for _, m := range w.moves.From(pair.Automaton, e.letter) {
			for _, id := range e.successors {
				if next := (Pair{id, m.To}); !seen.has(p.bit(next)) {
					seen.add(p.bit(next))
					*queue.At(tail) = visit{next, head}
					tail++
				}
			}
		}
	}
	return nil, errors.New("product: no path leads to a state that the search had reached")
}
