package hunt

import (
	"bytes"
	"container/heap"
	"context"
	"encoding/binary"
	"math/bits"
	"slices"

	"pmc/graph"
	"pmc/internal/bfs"
	"pmc/internal/stateset"
	"pmc/statespace"
	"pmc/swarm"
)

const (
	// The most states that one step of shortening stores.
	maxNear     = 1 << 18
	maxShortcut = 1 << 14
	// maxEffort bounds the successors that all the shortcuts of one path look at.
	maxEffort = 1 << 22
)

// A shortening makes a run shorter by bounded searches on exact sets. When its context ends, it returns the best
// run so far.
type shortening struct {
	*stepper
	ctx    context.Context
	spare  int
	effort int
}

func (w *worker) newShortening(ctx context.Context) *shortening {
	if w.shortener == nil {
		w.shortener = newStepper(w.Problem)
	}
	return &shortening{stepper: w.shortener, ctx: ctx, spare: w.spare}
}

// capacity returns how many states fit in half the spare bytes, up to a limit.
func (s *shortening) capacity(limit int) int {
	const searchOverhead = 32
	return max(min(limit, s.spare/2/(s.size+stateset.Overhead+searchOverhead)), 2)
}

// path returns a path to a notable state that meets the goal, as the last state of the given one does.
// It is a shortest one if such a state is near. If not, it is the given one, cut short and pruned.
func (s *shortening) path(states []byte, goal func([]byte, statespace.Source) bool) []byte {
	if near := s.nearest(goal); near != nil {
		return near
	}
	return s.prune(s.cutShort(states), goal)
}

// nearest searches breadth first from the initial state.
func (s *shortening) nearest(goal func([]byte, statespace.Source) bool) []byte {
	seen := stateset.New(s.size, s.capacity(maxNear))
	defer seen.Free()
	var search bfs.Search[uint32] // of the numbers in seen, which it visits in their order
	defer search.Free()
	seen.Add(s.initial())
	search.Start(0)
	first, end := 0, 0 // of the numbers in the last batch

	found, _ := search.Run(s.ctx, func(number uint32) (bool, error) {
		if int(number) == end {
			first, end = end, end+s.expand(seen.From(end))
		}
		i := int(number) - first
		for e, end := span(s.sources, i); e < end && !seen.Full(); e++ {
			if to, fresh := seen.Add(s.successor(e)); fresh {
				search.Reach(uint32(to))
			}
		}
		return s.notable(&s.sources[i]) && goal(seen.State(int(number)), s.sources[i]), nil
	})
	if !found { // which is so if the context has ended
		return nil
	}
	return statesOf(seen, search.PathTo(search.Current()))
}

func statesOf(set *stateset.Set, numbers []uint32) (states []byte) {
	for _, number := range numbers {
		states = append(states, set.State(int(number))...)
	}
	return states
}

// cutShort returns a path between the same ends. It tries to shortcut the whole, then halves, quarters and so on,
// and starts again while that gains something. A window of one step only skips to the last successor on the path.
func (s *shortening) cutShort(states []byte) []byte {
	seen := stateset.New(s.size, s.capacity(maxShortcut))
	defer seen.Free()
	states = s.pass(states, seen, 1)
	for before := len(states) + 1; len(states) < before; {
		before = len(states)
		for window := len(states) / s.size; window > 2 && s.effort < maxEffort && s.ctx.Err() == nil; window /= 3 {
			states = s.pass(states, seen, window)
		}
	}
	return states
}

// pass goes along a path once, and builds shortcuts toward the state that is a window ahead.
func (s *shortening) pass(states []byte, seen *stateset.Set, window int) []byte {
	n := len(states) / s.size
	b := shortcut{shortening: s, states: states, seen: seen, on: stateset.New(s.size, n), places: make([]int32, 0, n)}
	defer b.on.Free()
	for i := range n {
		if at, fresh := b.on.Add(s.at(states, i)); fresh {
			b.places = append(b.places, int32(i))
		} else {
			b.places[at] = int32(i)
		}
	}
	var shorter []byte
	at := int(b.places[0])
	for at < n-1 && s.ctx.Err() == nil && (window == 1 || s.effort < maxEffort) {
		limit := min(seen.Cap(), max(maxEffort/16/(n/window+1), 64))
		way, to := b.build(at, min(at+window, n-1), limit)
		if way == nil {
			to = min(at+(window+1)/2, n-1)
			way = states[at*s.size : to*s.size]
		}
		shorter, at = append(shorter, way...), to
	}
	return append(shorter, states[at*s.size:]...)
}

// A shortcut is a best-first search from one state of a path, guided by how many bits differ from a later state.
// Any later state that it reaches in fewer steps than the path will do.
type shortcut struct {
	*shortening
	states []byte
	on     *stateset.Set // the states of the path
	places []int32       // where each of them is last
	seen   *stateset.Set

	parents, depths []int32
	open            candidates
}

// build returns the best way that it finds from place from, without its last state, and the place of that.
func (b *shortcut) build(from, toward, limit int) (way []byte, to int) {
	const greed = 2
	target, best, gain := b.at(b.states, toward), -1, 0
	b.seen.Truncate(0)
	b.seen.Add(b.at(b.states, from))
	b.parents, b.depths, b.open = append(b.parents[:0], -1), append(b.depths[:0], 0), append(b.open[:0], 0)
	for arrived := false; len(b.open) > 0 && !arrived && b.seen.Len() < limit; {
		at := int(uint32(b.open[0]))
		heap.Pop(&b.open)
		depth, n := int(b.depths[at])+1, b.expandOne(b.seen.State(at))
		if toward > from+1 {
			b.effort += n + 4
		}
		for e := range n {
			state := b.successor(e)
			if i := b.on.LookUp(state); i >= 0 && int(b.places[i])-from-depth > gain {
				best, to, gain = at, int(b.places[i]), int(b.places[i])-from-depth
			}
			if arrived = arrived || bytes.Equal(state, target); toward == from+1 || depth >= toward-from {
				continue
			}
			if i, fresh := b.seen.Add(state); fresh {
				b.parents, b.depths = append(b.parents, int32(at)), append(b.depths, int32(depth))
				b.open = append(b.open, uint64(depth+greed*distance(state, target))<<32|uint64(i))
				heap.Fix(&b.open, len(b.open)-1)
			}
		}
	}
	if best < 0 {
		return nil, 0
	}
	var numbers []uint32
	for at := int32(best); at >= 0; at = b.parents[at] {
		numbers = append(numbers, uint32(at))
	}
	slices.Reverse(numbers)
	return statesOf(b.seen, numbers), to
}

func distance(a, b []byte) (differing int) {
	for at := 0; at < len(a); at += 4 {
		differing += bits.OnesCount32(binary.LittleEndian.Uint32(a[at:]) ^ binary.LittleEndian.Uint32(b[at:]))
	}
	return differing
}

// candidates is a heap of scores, in the high halves, with the numbers of their states. Push and Pop carry no
// values, which would have to be allocated.
type candidates []uint64

func (c candidates) Len() int           { return len(c) }
func (c candidates) Less(i, j int) bool { return c[i] < c[j] }
func (c candidates) Swap(i, j int)      { c[i], c[j] = c[j], c[i] }
func (c *candidates) Push(any)          {}
func (c *candidates) Pop() any          { *c = (*c)[:len(*c)-1]; return nil }

// lasso has the swarm shorten a lasso, and then cuts its prefix short, for as long as that gains something. The swarm
// finds the best way among the states near the lasso, and cutShort finds ways that lead far from them.
func (s *shortening) lasso(best *graph.ImplicitLasso) (_ *graph.ImplicitLasso, err error) {
	// The states that the swarm may look at are in proportion to what there is to gain.
	const rounds, leastBytes, bytesPerByte = 4, 4 << 20, 1 << 10
	g := productGraph{s.stepper, []graph.Expander{s.stepper}}
	for range rounds {
		bytes := max(leastBytes, min(len(best.Prefix)+len(best.Cycle), s.spare/bytesPerByte)*bytesPerByte)
		if best, err = swarm.Shorten(s.ctx, g, best, min(bytes, s.spare)); err != nil {
			return nil, err
		}
		path := s.cutShort(slices.Concat(best.Prefix, best.Cycle[:s.size]))
		if len(path) > len(best.Prefix) {
			break
		}
		best.Prefix = path[:len(path)-s.size]
	}
	return best, nil
}
