package product

import (
	"cmp"
	"context"
	"math/bits"
	"slices"
	"sync/atomic"

	"pmc/automaton"
	"pmc/graph"
	"pmc/hashing"
	"pmc/internal/bitmap"
)

// Trim takes the pairs of one component of the automaton that the producer has reached and that are expanded.
// It returns nil if it can tell that no cycle among them accepts. Otherwise it returns a view of those that
// reach a cycle, with a root on every accepting one; or, unless the component is strong, with a few roots,
// since then every cycle accepts. A caller that asks more of a cycle than the product does must call the component strong.
// Neither the producer nor a view may run meanwhile.
//
// Every accepting cycle of a strong component passes an edge of each required set. So only the sources of the
// rarest such edges are roots, and if none of them reaches a cycle, the other pairs are never searched.
func (p *Product) Trim(ctx context.Context, c automaton.Component) (*View, error) {
	return p.restrict(ctx, c, func(t *trimming) (*View, error) { return t.run(ctx, c.Strength == automaton.Strong) })
}

// Untrimmed is Trim without its search for cycles. The view has every pair of the component that the producer has
// reached and that has an edge within it, and each is a root. It is nil if there is no such pair.
func (p *Product) Untrimmed(ctx context.Context, c automaton.Component) (*View, error) {
	return p.restrict(ctx, c, func(t *trimming) (*View, error) {
		if !slices.ContainsFunc(t.members, func(word uint64) bool { return word != 0 }) {
			return nil, nil
		}
		return t.view(t.members, true)
	})
}

// restrict gathers the pairs of a component, and has a view made of them.
func (p *Product) restrict(ctx context.Context, c automaton.Component, viewOf func(*trimming) (*View, error)) (view *View, err error) {
	t := &trimming{product: p, bound: p.space.bound(), searches: make([]cycleSearch, len(p.workers))}
	t.pauses.turn = p.Turn
	t.subproduct = newSubproduct(p.automaton, c, t.bound)
	t.sets = bitmap.NewArena[uint64](t.bound * t.width)
	defer func() {
		if t.sets.Free(); view == nil {
			t.free()
		}
	}()
	p.workers[0].reserve()
	t.cyclic = t.sets.Empty()
	for i := range t.searches {
		t.searches[i] = cycleSearch{trimming: t, salt: uint32(i) * 0x9e3779b1, worker: p.workers[i], removals: newRemovals(t.members, mostCopies)}
		defer t.searches[i].stack.Free()
	}
	if err := t.gather(ctx, t.members, 0); err != nil {
		return nil, err
	}
	return viewOf(t)
}

// A trimming removes from a subproduct the members that lie on no accepting cycle, or some of them.
type trimming struct {
	*subproduct
	product  *Product
	searches []cycleSearch // by worker
	bound    uint64        // on model states; a multiple of 64
	sets     *bitmap.Arena[uint64]
	cyclic   bitmap.Fixed[uint64] // members that reach a cycle
	anyCycle atomic.Bool
	pauses   pauses
}

func (t *trimming) run(ctx context.Context, strong bool) (*View, error) {
	if c := t.product.acceptance.Condition; strong && c != nil {
		if mayAccept, err := t.removeByFin(ctx, c); !mayAccept {
			return nil, err
		}
	}
	roots, rarest := t.members, t.rarestSet()
	fewRoots := strong && rarest != 0
	if fewRoots {
		roots = t.sets.Empty()
		if err := t.gather(ctx, roots, rarest); err != nil {
			return nil, err
		}
	}
	if err := t.removeAcyclic(ctx, roots); err != nil || !t.anyCycle.Load() {
		return nil, err
	}
	if fewRoots { // trimming the rest is cheaper than leaving it to the swarm
		if err := t.removeAcyclic(ctx, t.members); err != nil {
			return nil, err
		}
	}
	return t.view(roots, strong)
}

// eachRange shares out the numbers of the pairs in ranges whose ends are multiples of 64, the last ones first.
func (t *trimming) eachRange(ctx context.Context, work func(ctx context.Context, s *cycleSearch, from, to uint64) error) error {
	return shareRanges(ctx, t.product.simulation, len(t.searches), t.bound, func(ctx context.Context, worker int, from, to uint64) error {
		s := &t.searches[worker]
		t.pauses.enter()
		defer t.pauses.leave()
		err := work(ctx, s, from*t.width, to*t.width)
		t.pauses.spend((to - from) * t.width)
		return cmp.Or(err, s.failure)
	})
}

// gather fills a set with the pairs that have an edge within the component and, on such edges, the given marks.
func (t *trimming) gather(ctx context.Context, into bitmap.Fixed[uint64], wanted automaton.Marks) error {
	const ahead = 16 // states between asking for edges and reading them
	p := t.product
	return t.eachRange(ctx, func(_ context.Context, s *cycleSearch, from, to uint64) error {
		var word uint64
		for id, n := hashing.StateID(from/t.width), from; n < to; id++ {
			if next := id + ahead; uint64(next)*t.width < to && slices.ContainsFunc(t.states, func(q int) bool { return p.hasReached(Pair{next, uint32(q)}) }) {
				p.cache.prefetchEdges(p.cache.node(next))
			}
			p.simulation.spend(1)
			expanded := p.cache.node(id) != 0
			for _, q := range t.states {
				if pair := (Pair{id, uint32(q)}); expanded && p.hasReached(pair) {
					if inside, marks := s.marksInside(pair); inside && marks&wanted == wanted {
						word |= 1 << (n % 64)
						for ; marks != 0; marks &= marks - 1 {
							s.marked[bits.TrailingZeros64(uint64(marks))]++
						}
					}
				}
				if n++; n%64 == 0 {
					*into.Word(n - 1), word = word, 0
				}
			}
		}
		return nil
	})
}

// rarestSet returns the required set that the fewest members have an edge of, or none if no set is required.
func (t *trimming) rarestSet() (rarest automaton.Marks) {
	least := ^uint64(0)
	for left := t.product.acceptance.required(); left != 0; left &= left - 1 {
		var count uint64
		for i := range t.searches {
			count += t.searches[i].marked[bits.TrailingZeros64(uint64(left))]
		}
		if count < least {
			rarest, least = left&-left, count
		}
	}
	return rarest
}

// removeAcyclic decides for each member among the roots whether it reaches a cycle, and removes it if not.
// It starts from the states that were found last: most edges lead to later states, so many searches end at once,
// and memory is read in order.
func (t *trimming) removeAcyclic(ctx context.Context, roots bitmap.Fixed[uint64]) error {
	return t.eachRange(ctx, func(ctx context.Context, s *cycleSearch, from, to uint64) error {
		defer s.removals.publish()
		for end := to; end > from; {
			first := end - 64
			open := atomic.LoadUint64(roots.Word(first)) & s.removals.remaining(first) &^ atomic.LoadUint64(t.cyclic.Word(first))
			if open == 0 {
				end = first
				t.prefetchWord(roots, first, from)
			} else if err := s.decide(ctx, t.pair(end-1-uint64(bits.LeadingZeros64(open)))); err != nil {
				return err
			}
		}
		return nil
	})
}

// prefetchWord asks for the edges of the roots that are two words before a pair, unless those lie before the range.
func (t *trimming) prefetchWord(roots bitmap.Fixed[uint64], pair, from uint64) {
	if cache := &t.product.cache; pair >= from+128 {
		for n := range bitmap.InWord(pair-128, atomic.LoadUint64(roots.Word(pair-128))) {
			cache.prefetchEdges(cache.node(t.pair(n).Model))
		}
	}
}

// view shows the members that are left, from all the roots among them or from the first few.
func (t *trimming) view(roots bitmap.Fixed[uint64], all bool) (*View, error) {
	var count uint64
	for _, word := range t.members {
		count += uint64(bits.OnesCount64(word))
	}
	total := t.bound * t.width
	v := t.product.newView(t.pairIndex, !all || count < total/8 || total >= uint64(graph.None))
	v.subproduct = t.subproduct
	return v.from(func(yield func(Pair) bool) {
		for i, word := range t.members {
			word &= roots[i]
			for n := range bitmap.InWord(64*uint64(i), word) {
				if !yield(t.pair(n)) {
					return
				}
			}
			if word != 0 && !all {
				return
			}
		}
	})
}
