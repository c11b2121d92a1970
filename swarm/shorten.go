package swarm

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"pmc/automaton"
	"pmc/graph"
	"pmc/internal/offheap"
)

const (
	// leastEffort, plus a quarter of the region, is how many states a shortener may expand to try other cycles.
	leastEffort = 100_000
	// sampleSize is the number of states from which it judges which mark is the rarest.
	sampleSize = 4096
)

// A shortener finds a short lasso in a region, after §5.6 of Duret-Lutz's thesis: inside an accepting component,
// breadth-first searches lead from edge to edge with missing marks and then back, and a shortest prefix leads to the
// nearest state of that cycle.
//
// Which marks are missing depends on those collected so far: under strong fairness, a cycle needs the answer to
// a request only if it has the request.
//
// Departures: it finds the accepting components itself, so it serves every algorithm. And it tries many first edges,
// the nearest first, among those with the rarest of the marks that the condition calls for.
type shortener struct {
	judge
	region *region
	best   *graph.Lasso

	places offheap.Array[place]
	marks  []automaton.Marks  // of each accepting component in turn
	order  stack[graph.State] // the region, by distance
	queue  stack[graph.State] // of a leg
	edges  []graph.Edge
	effort int64
}

// A place is what a shortener knows of a state.
type place struct {
	component uint32      // the accepting component that it is in, counted from 1; 0 for none
	distance  uint32      // from the roots of the graph, plus 1; 0 until the survey meets it
	nearer    graph.State // the state before it on a shortest prefix
	previous  graph.State // the state before it in the current leg; None until the leg meets it
}

func newShortener(r *region, c *condition) *shortener {
	return &shortener{judge: newJudge(c), region: r}
}

func (f *shortener) place(s graph.State) *place { return f.places.At(uint64(s)) }
func (f *shortener) distance(s graph.State) int { return int(f.place(s).distance) - 1 }

// length returns the number of edges of the best lasso.
func (f *shortener) length() int {
	if f.best == nil {
		return math.MaxInt
	}
	return len(f.best.Prefix) + len(f.best.Cycle)
}

// successors returns the edges of s in the region, until the next call.
func (f *shortener) successors(s graph.State) []graph.Edge {
	f.edges, _ = f.region.Successors(s, f.edges[:0])
	return f.edges
}

// inner returns the edges of s in its accepting component, until the next call.
func (f *shortener) inner(s graph.State) []graph.Edge {
	component, inside := f.place(s).component, f.inside(s)
	return slices.DeleteFunc(f.successors(s), func(e graph.Edge) bool {
		return f.place(e.To).component != component || !f.admits(inside, e)
	})
}

func (f *shortener) accepting(s graph.State) bool { return f.place(s).component != 0 }

// inside returns the marks of the accepting component of s.
func (f *shortener) inside(s graph.State) wideMarks {
	return f.marks[int(f.place(s).component-1)*f.words():][:f.words()]
}

// improve looks for a lasso in the region that is shorter than the best.
func (f *shortener) improve(ctx context.Context) error {
	if err := f.survey(ctx); err != nil {
		return err
	}
	if f.best != nil {
		f.offer(f.best.Cycle) // its prefix may have become shorter
	}
	rarest := f.rarestSet()
	f.effort = leastEffort + f.region.size/4
	for i := range f.order.size {
		s := *f.order.at(i)
		if f.effort <= 0 || f.distance(s)+1 >= f.length() || ended(ctx) {
			break
		}
		if !f.accepting(s) {
			continue
		}
		for _, e := range slices.Clone(f.inner(s)) {
			if f.effort > 0 && (f.of(e).has(rarest) || !f.inside(s).has(rarest)) {
				f.offer(f.cycle(ctx, s, e))
			}
		}
	}
	return ctx.Err()
}

// survey finds accepting components of the region, their marks, and a shortest prefix to each state.
func (f *shortener) survey(ctx context.Context) error {
	f.places.Free()
	f.marks, f.order.size = f.marks[:0], 0
	if err := takeCensus(ctx, f.condition, f.region, f.region.roots, f); err != nil {
		return err
	}
	meet := func(s, nearer graph.State, distance uint32) {
		if p := f.place(s); p.distance == 0 {
			p.distance, p.nearer, p.previous = distance, nearer, graph.None
			f.order.push(s)
		}
	}
	for _, root := range f.region.roots {
		meet(root, root, 1)
	}
	for i := uint32(0); i < f.order.size && !ended(ctx); i++ {
		s := *f.order.at(i)
		for _, e := range f.successors(s) {
			meet(e.To, s, f.place(s).distance+1)
		}
	}
	return ctx.Err()
}

// finish records an accepting component, unless it overlaps one that another case of the condition has given.
func (f *shortener) finish(s *streett, accepting bool) bool {
	live := &s.found.live
	first := live.size - s.found.leaving
	for i := first; accepting && i < live.size; i++ {
		accepting = !f.accepting(*live.at(i))
	}
	if accepting {
		f.marks = append(f.marks, s.top...)
		for i := first; i < live.size; i++ {
			f.place(*live.at(i)).component = uint32(len(f.marks) / f.words())
		}
	}
	return true
}

func (*shortener) meet(*streett, graph.State)   {}
func (*shortener) retire(*streett, graph.State) {}

// rarestSet returns the set with the fewest edges in the nearest accepting components, of those that the condition
// calls for in the first.
func (f *shortener) rarestSet() int {
	counts, none, needed := make([]int, f.sets+1), f.newMarks(), f.newMarks()
	for i, sampled := uint32(0), 0; i < f.order.size && sampled < sampleSize; i++ {
		if s := *f.order.at(i); f.accepting(s) {
			if sampled++; sampled == 1 {
				wanted(f.formula, none, f.inside(s), needed)
			}
			for _, e := range f.inner(s) {
				for word, m := range f.of(e) {
					for m &= needed[word]; m != 0; m &= m - 1 {
						counts[64*word+bits.TrailingZeros64(uint64(m))]++
					}
				}
			}
		}
	}
	rarest := f.sets
	for set, count := range counts {
		if needed.has(set) && count < counts[rarest] {
			rarest = set
		}
	}
	return rarest
}

// cycle returns an accepting cycle that begins with an edge of start, or nil if it finds none short enough to matter.
func (f *shortener) cycle(ctx context.Context, start graph.State, first graph.Edge) []graph.Edge {
	var cycle []graph.Edge
	seen, missing := f.newMarks(), f.newMarks()
	for leg := []graph.Edge{first}; leg != nil; {
		for _, e := range leg {
			f.add(seen, e)
		}
		cycle = append(cycle, leg...)
		at, satisfied := leg[len(leg)-1].To, f.accepts(seen)
		if satisfied && at == start {
			return cycle
		}
		clear(missing)
		wanted(f.formula, seen, f.inside(start), missing)
		leg = f.leg(ctx, at, start, missing, f.length()-1-len(cycle))
	}
	return nil
}

// leg returns a shortest path, of at most limit edges, from a state through its component to an edge with a missing
// mark, or to home if none is missing. It returns nil if there is none.
func (f *shortener) leg(ctx context.Context, from, home graph.State, missing wideMarks, limit int) []graph.Edge {
	defer func() {
		for f.queue.size > 0 {
			f.place(f.queue.pop()).previous = graph.None
		}
	}()
	homeward := slices.Max(missing) == 0
	f.place(from).previous = from
	f.queue.push(from)
	for head := uint32(0); limit > 0 && head < f.queue.size; limit-- {
		// The whole level is searched, for the edge that brings most.
		source, last, most := graph.None, graph.Edge{}, 0
		for end := f.queue.size; head < end; head++ {
			if ended(ctx) {
				return nil
			}
			s := *f.queue.at(head)
			f.effort--
			for _, e := range f.inner(s) {
				gain := 0
				for word, m := range f.of(e) {
					gain += 2 * bits.OnesCount64(uint64(m&missing[word]))
				}
				if e.To == home && (gain > 0 || homeward) {
					gain++
				}
				if gain > most {
					source, last, most = s, e, gain
				}
				if to := f.place(e.To); to.previous == graph.None {
					to.previous = s
					f.queue.push(e.To)
				}
			}
		}
		if source != graph.None {
			_, edges := f.trace(source, f.inner, func(p *place) graph.State { return p.previous })
			return append(edges, last)
		}
	}
	return nil
}

// trace returns the path to s that before gives backwards, from the state that is its own predecessor.
func (f *shortener) trace(
	s graph.State, edgesOf func(graph.State) []graph.Edge, before func(*place) graph.State,
) (graph.State, []graph.Edge) {
	var path []graph.Edge
	for from := before(f.place(s)); from != s; s, from = from, before(f.place(from)) {
		edges := edgesOf(from)
		path = append(path, edges[slices.IndexFunc(edges, func(e graph.Edge) bool { return e.To == s })])
	}
	slices.Reverse(path)
	return s, path
}

// offer makes a lasso of a cycle, if there is one, and keeps it if it is the shortest so far.
func (f *shortener) offer(cycle []graph.Edge) {
	if cycle == nil {
		return
	}
	nearest := 0
	for i, e := range cycle {
		if f.distance(e.To) < f.distance(cycle[nearest].To) {
			nearest = i
		}
	}
	if f.distance(cycle[nearest].To)+len(cycle) < f.length() {
		start, prefix := f.trace(cycle[nearest].To, f.successors, func(p *place) graph.State { return p.nearer })
		f.best = &graph.Lasso{Start: start, Prefix: prefix, Cycle: slices.Concat(cycle[nearest+1:], cycle[:nearest+1])}
	}
}

func (f *shortener) free() {
	f.places.Free()
	f.order.free()
	f.queue.free()
}
