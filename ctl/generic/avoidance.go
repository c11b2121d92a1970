package generic

// Event fairness: an endless run can avoid an event exactly when the graph without the event's edges has a cycle.
// The loop on a state that has no successor does not count.
//
// Departure: the events are not tested one by one. Any short cycle settles all that are not on it, so only those on
// every cycle found so far are candidates for being fair. A depth-first search tests 64 candidates at once, one in
// each bit of a word. A path carries the bits of the candidates that it has avoided.
//
// Invariant: a bit that is not open in a state is carried by the path through it, or else no endless run from there
// avoids the candidate. Bits are only dropped along a path, so an edge back to the path closes a cycle for all that
// it carries. Each state is entered at most once for a bit; roots are taken last first, and then one entry mostly
// serves all bits.

import (
	"context"
	"math/bits"
	"slices"

	"pmc/hashing"
	"pmc/internal/offheap"
	"pmc/product"
)

// The first searches keep to the states nearest the initial one, for the sake of short runs.
const (
	firstRegion = 32
	regionRatio = 8
)

type avoidance struct {
	*analysis
	candidates []int // in ascending order; a.events.Count stands for an event that never occurs, and asks for any cycle
	cells      []cell
	path       offheap.Array[frame]

	tested  []int    // the candidate of each bit
	pending uint64   // the bits of those that are still candidates
	taken   []uint64 // by label, the bits of its events
}

type cell struct {
	open  uint64
	depth uint64 // on the path, from 1
}

// A frame is a state on the depth-first path.
type frame struct {
	state    hashing.StateID
	followed uint32 // of its edges
	bits     uint64 // that the path carries into it
}

func (a *analysis) findAvoidances(ctx context.Context) error {
	cells := offheap.NewBlock[cell](int(a.graph.Bound()), false)
	defer cells.Free()
	v := &avoidance{analysis: a, cells: cells.Items}
	defer v.path.Free()
	for event := range a.events.Count + 1 {
		v.candidates = append(v.candidates, event)
	}
	if err := v.test(ctx, []int{a.events.Count}); err != nil || len(a.report.Avoidances) == 0 {
		return err
	}
	first := &a.report.Avoidances[0]
	first.Events = first.Events[:len(first.Events)-1]
	for next := 0; ; {
		from, _ := slices.BinarySearch(v.candidates, next)
		group := slices.Clone(v.candidates[from:min(from+64, len(v.candidates))])
		if len(group) == 0 {
			return nil
		}
		if err := v.test(ctx, group); err != nil {
			return err
		}
		next = group[len(group)-1] + 1
	}
}

// test finds a cycle for each of up to 64 candidates that has one.
func (v *avoidance) test(ctx context.Context, group []int) error {
	v.tested, v.pending, v.taken = group, 1<<len(group)-1, make([]uint64, len(v.labels))
	for label, events := range v.labels {
		for _, event := range events {
			if bit, found := slices.BinarySearch(group, event); found {
				v.taken[label] |= 1 << bit
			}
		}
	}
	for region, limit := uint64(0), uint64(firstRegion); v.pending != 0 && region < v.graph.Expanded(); limit *= regionRatio {
		region = min(limit, v.graph.Expanded())
		for i := range region {
			v.cells[v.graph.InOrder(i)].open = v.pending
		}
		for i := region; i > 0; i-- {
			if i%pollEvery == 0 && ctx.Err() != nil {
				return ctx.Err()
			}
			if err := v.search(ctx, v.graph.InOrder(i-1)); err != nil {
				return err
			}
		}
	}
	return nil
}

// search leaves no bit open in the root.
func (v *avoidance) search(ctx context.Context, root hashing.StateID) error {
	carried := v.cells[root].open & v.pending
	if v.cells[root].open = 0; carried == 0 {
		return nil
	}
	*v.path.At(0), v.cells[root].depth = frame{state: root, bits: carried}, 1
	for depth, steps := uint64(1), 1; depth > 0; steps++ {
		if steps%pollEvery == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		top := v.path.Known(depth - 1)
		successors, labels := v.graph.Labelled(top.state)
		i := int(top.followed)
		if i == len(successors) || top.bits&v.pending == 0 || labels[i] == product.Stutter {
			v.cells[top.state].depth, depth = 0, depth-1
			continue
		}
		top.followed++
		to, carried := &v.cells[successors[i]], top.bits&v.pending&^v.taken[labels[i]]
		if carried != 0 && to.depth != 0 {
			if err := v.settle(ctx, to.depth-1, depth, carried); err != nil {
				return err
			}
		} else if carried &= to.open; carried != 0 {
			*v.path.At(depth) = frame{state: successors[i], bits: carried}
			depth++
			to.open, to.depth = to.open&^carried, depth
		}
	}
	return nil
}

// settle reports short cycles for the bits that a part of the path carries round a cycle.
func (v *avoidance) settle(ctx context.Context, from, to, carried uint64) error {
	start := v.path.Known(from).state
	for i := from; i < to; i++ {
		start = min(start, v.path.Known(i).state) // numbers grow with the distance from the initial state, roughly
	}
	for ; carried&v.pending != 0; carried &= v.pending {
		bit := uint64(1) << bits.TrailingZeros64(carried&v.pending)
		allowed := func(label hashing.StateID) bool { return label != product.Stutter && v.taken[label]&bit == 0 }
		cycle, err := v.graph.ShortestPath(ctx, start, func(to, label hashing.StateID) (bool, bool) {
			return allowed(label), to == start && allowed(label)
		})
		if err != nil {
			return err
		}
		v.reportCycle(cycle, allowed)
	}
	return nil
}

// reportCycle reports the candidates that a cycle does without.
func (v *avoidance) reportCycle(cycle product.Path, allowed func(label hashing.StateID) bool) {
	on := map[int]bool{}
	for at, id := range cycle[:len(cycle)-1] {
		successors, labels := v.graph.Labelled(id)
		i := 0
		for successors[i] != cycle[at+1] || !allowed(labels[i]) {
			i++
		}
		for _, event := range v.eventsOf(labels[i]) {
			on[event] = true
		}
	}
	var avoided []int
	v.candidates, avoided = split(v.candidates, func(event int) bool { return on[event] })
	v.report.Avoidances = append(v.report.Avoidances, Avoidance{cycle, avoided})
	for bit, event := range v.tested {
		if !on[event] {
			v.pending &^= 1 << bit
		}
	}
}
