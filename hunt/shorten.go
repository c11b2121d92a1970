package hunt

import (
	"bytes"
	"container/heap"
	"context"
	"encoding/binary"
	"math/bits"
	"slices"

	"pmc/statespace"
)

const (
	// The most states that one step of shortening stores.
	maxNear   = 1 << 18
	maxBridge = 1 << 14
	// maxEffort bounds the successors that all the bridges of one path look at.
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

// capacity returns how many states fit in half the spare room, up to a limit.
func (s *shortening) capacity(limit int) int {
	return max(min(limit, s.spare/2/(s.size+setOverhead+regionOverhead)), 2)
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
	seen, parents := newSet(s.size, s.capacity(maxNear)), []int32{-1}
	defer seen.free()
	seen.add(s.initial())
	for head := 0; head < seen.len && s.ctx.Err() == nil; head += len(s.sources) {
		s.expand(seen.states.Items[head*s.size : seen.len*s.size])
		for i := range s.sources {
			if s.notable(&s.sources[i]) && goal(seen.state(head+i), s.sources[i]) {
				return s.pathIn(seen, parents, head+i)
			}
			for e, end := span(s.sources, i); e < end && !seen.full(); e++ {
				if _, fresh := seen.add(s.successor(e)); fresh {
					parents = append(parents, int32(head+i))
				}
			}
		}
	}
	return nil
}

func (s *shortening) pathIn(seen *set, parents []int32, last int) []byte {
	var back []int
	for at := last; at >= 0; at = int(parents[at]) {
		back = append(back, at)
	}
	states := make([]byte, 0, len(back)*s.size)
	for _, at := range slices.Backward(back) {
		states = append(states, seen.state(at)...)
	}
	return states
}

// cutShort returns a path between the same ends. It tries to bridge the whole, then halves, quarters and so on,
// and starts again while that gains something. A window of one step only skips to the last successor on the path.
func (s *shortening) cutShort(states []byte) []byte {
	seen := newSet(s.size, s.capacity(maxBridge))
	defer seen.free()
	states = s.pass(states, seen, 1)
	for before := len(states) + 1; len(states) < before; {
		before = len(states)
		for window := len(states) / s.size; window > 2 && s.effort < maxEffort && s.ctx.Err() == nil; window /= 3 {
			states = s.pass(states, seen, window)
		}
	}
	return states
}

// pass goes along a path once, and builds bridges toward the state that is a window ahead.
func (s *shortening) pass(states []byte, seen *set, window int) []byte {
	n := len(states) / s.size
	b := bridge{shortening: s, states: states, seen: seen, on: newSet(s.size, n), places: make([]int32, 0, n)}
	defer b.on.free()
	for i := range n {
		if at, fresh := b.on.add(s.at(states, i)); fresh {
			b.places = append(b.places, int32(i))
		} else {
			b.places[at] = int32(i)
		}
	}
	var shorter []byte
	at := int(b.places[0])
	for at < n-1 && s.ctx.Err() == nil && (window == 1 || s.effort < maxEffort) {
		limit := min(len(seen.links.Items), max(maxEffort/16/(n/window+1), 64))
		way, to := b.build(at, min(at+window, n-1), limit)
		if way == nil {
			to = min(at+(window+1)/2, n-1)
			way = states[at*s.size : to*s.size]
		}
		shorter, at = append(shorter, way...), to
	}
	return append(shorter, states[at*s.size:]...)
}

// A bridge is a best-first search from one state of a path, guided by how many bits differ from a later state.
// Any later state that it reaches in fewer steps than the path will do.
type bridge struct {
	*shortening
	states []byte
	on     *set    // the states of the path
	places []int32 // where each of them is last
	seen   *set

	parents, depths []int32
	open            candidates
}

// build returns the best way that it finds from place from, without its last state, and the place of that.
func (b *bridge) build(from, toward, limit int) (way []byte, to int) {
	const greed = 2
	target, best, gain := b.at(b.states, toward), -1, 0
	b.seen.truncate(0)
	b.seen.add(b.at(b.states, from))
	b.parents, b.depths, b.open = append(b.parents[:0], -1), append(b.depths[:0], 0), append(b.open[:0], 0)
	for arrived := false; len(b.open) > 0 && !arrived && b.seen.len < limit; {
		at := int(uint32(b.open[0]))
		heap.Pop(&b.open)
		depth, n := int(b.depths[at])+1, b.expandOne(b.seen.state(at))
		if toward > from+1 {
			b.effort += n + 4
		}
		for e := range n {
			state := b.successor(e)
			if i := b.on.lookUp(state); i >= 0 && int(b.places[i])-from-depth > gain {
				best, to, gain = at, int(b.places[i]), int(b.places[i])-from-depth
			}
			if arrived = arrived || bytes.Equal(state, target); toward == from+1 || depth >= toward-from {
				continue
			}
			if i, fresh := b.seen.add(state); fresh {
				b.parents, b.depths = append(b.parents, int32(at)), append(b.depths, int32(depth))
				b.open = append(b.open, uint64(depth+greed*distance(state, target))<<32|uint64(i))
				heap.Fix(&b.open, len(b.open)-1)
			}
		}
	}
	if best < 0 {
		return nil, 0
	}
	return b.pathIn(b.seen, b.parents, best), to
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

// lasso looks for a shorter lasso: in ever larger balls around the initial state, and then among the states near
// the best so far.
func (s *shortening) lasso(best *lasso) *lasso {
	const firstBall, rounds = 1 << 9, 4
	for ball, most := firstBall, s.capacity(maxNear/2); ; ball *= 8 {
		if found := s.lassoNear(s.initial(), min(ball, most)); found != nil {
			if found.length() < best.length() {
				best = found
			}
			break
		}
		if ball >= most {
			break
		}
	}
	for range rounds {
		before := best.length()
		path := s.cutShort(slices.Concat(best.prefix, best.cycle[:s.size]))
		best.prefix = path[:len(path)-s.size]
		extra := s.capacity(min(maxNear/4, 256*before/s.size))
		if found := s.lassoNear(slices.Concat(best.prefix, best.cycle), extra); found != nil && found.length() < best.length() {
			best = found
		}
		if best.length() >= before {
			break
		}
	}
	return best
}

// lassoNear searches some states, the first of which is the initial one, and up to extra more that are nearest.
func (s *shortening) lassoNear(states []byte, extra int) *lasso {
	near := newSet(s.size, len(states)/s.size+extra)
	defer near.free()
	for i := range len(states) / s.size {
		near.add(s.at(states, i))
	}
	for head := 0; head < near.len && !near.full() && s.ctx.Err() == nil; head += len(s.sources) {
		s.expand(near.states.Items[head*s.size : near.len*s.size])
		for e := range len(s.successors) / s.size {
			near.add(s.successor(e))
		}
	}
	found, _ := newRegion(s.stepper, near, 0).lasso(s.ctx) // if the context has ended, there is none
	return found
}
