package cycle

import (
	"context"
	"errors"
	"slices"

	"pmc/automaton"
	"pmc/internal/bfs"
)

var errLost = errors.New("cycle: a thread does not come to its mark")

// A walk goes round a component. It names each set as the node at which it started does.
type walk struct {
	*Component
	ctx    context.Context
	at     int32
	places []uint16 // where each set lies now
	owed   []bool   // by set
	taken  []int32
}

// Walk returns the edges of a cycle from a node of the component, on which the thread of each set is marked if the
// condition can gain from that. So the cycle is accepting however the sets are permuted at its end.
func (c *Component) Walk(ctx context.Context, node int32) ([]int32, error) {
	start, _ := slices.BinarySearch(c.Nodes, node)
	w := &walk{Component: c, ctx: ctx, at: int32(start), places: make([]uint16, c.Sets), owed: make([]bool, c.Sets)}
	for set := range w.places {
		w.places[set] = uint16(set)
	}
	w.owe(c.Condition)
	for set := range w.owed {
		if !w.owed[set] {
			continue
		}
		if err := w.goTo(w.places[set], true, func(e Edge, _ int32, place uint16) bool { return w.marks(e, place) }); err != nil {
			return nil, err
		}
	}
	if w.taken != nil && int(w.at) == start {
		return w.taken, nil
	}
	err := w.goTo(0, false, func(_ Edge, to int32, _ uint16) bool { return int(to) == start })
	return w.taken, err
}

func (w *walk) owe(cond *automaton.Condition) {
	if cond.Op == automaton.Inf {
		w.owed[cond.Set] = w.visits(int(w.frame(w.at)[cond.Set]))
	}
	for _, operand := range cond.Operands {
		w.owe(operand)
	}
}

func (w *walk) marks(e Edge, set uint16) bool { return w.Marks[e.Marks][set/64]>>(set%64)&1 != 0 }

// goTo takes a shortest way to an edge that is wanted, and that edge. If asked, it follows the place of a set on the way.
func (w *walk) goTo(place uint16, follows bool, wanted func(e Edge, to int32, place uint16) bool) error {
	sets := uint64(max(w.Sets, 1))
	after := func(stop uint64, i int32) uint64 {
		if !follows {
			return uint64(w.to[i]) * sets
		}
		return uint64(w.to[i])*sets + uint64(w.Shifts[w.Edges[w.edges[i]].Shift][stop%sets])
	}
	var search bfs.Search[uint64]
	defer search.Free()
	last := int32(-1)
	search.Start(uint64(w.at)*sets + uint64(place))
	_, err := search.Run(w.ctx, func(stop uint64) (bool, error) {
		for i := w.first[stop/sets]; i < w.first[stop/sets+1]; i++ {
			if wanted(w.Edges[w.edges[i]], w.to[i], uint16(stop%sets)) {
				last = i
				return true, nil
			}
			search.Reach(after(stop, i))
		}
		return false, nil
	})
	if err == nil && last < 0 {
		err = errLost
	}
	if err != nil {
		return err
	}
	stops := search.PathTo(search.Current())
	for k, next := range stops[1:] {
		i := w.first[w.at]
		for after(stops[k], i) != next {
			i++
		}
		w.take(i)
	}
	w.take(last)
	return nil
}

func (w *walk) take(i int32) {
	e := w.Edges[w.edges[i]]
	for set, place := range w.places {
		w.owed[set], w.places[set] = w.owed[set] && !w.marks(e, place), w.Shifts[e.Shift][place]
	}
	w.at, w.taken = w.to[i], append(w.taken, w.edges[i])
}
