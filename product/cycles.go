package product

import (
	"context"
	"sync/atomic"

	"pmc/automaton"
	"pmc/hashing"
	"pmc/internal/bitmap"
	"pmc/internal/offheap"
	"pmc/internal/prefetch"
)

// A cycleSearch is one worker of a plain parallel cycle search, with two shared bits a state.
//
// A worker removes a state once all its successors are removed, so a removed state reaches no cycle. A worker that
// meets its own stack, or a state that is known to reach a cycle, knows the same of its whole stack. Neither fact
// depends on the order in which it was found, so workers need not agree on one, and none waits for another.
type cycleSearch struct {
	*trimming
	worker  *worker
	stack   offheap.Array[cycleFrame]
	onStack bitmap.Fixed[uint64]
	// removed holds the pairs that the worker knows to be no members, and unpublished those that it has yet to remove
	// from the shared set. So it seldom waits for a line that another core has, and then for many at once.
	removed     bitmap.Fixed[uint64]
	unpublished []uint64
	marked      [automaton.MaxSets]uint64 // members seen with each mark
	failure     error
	_           [64]byte
}

// pollEvery is how many steps of a search pass between two looks at its context.
const pollEvery = 1 << 12

type cycleFrame struct {
	pair       Pair
	move, edge uint32 // the successors before this one are removed
}

// edges returns those of an expanded state. If they have to be computed again and that fails, it returns none,
// and notes the error.
func (s *cycleSearch) edges(id hashing.StateID) *edges {
	e, err := s.worker.edgesOf(id)
	if err != nil {
		s.failure = err
		return &edges{}
	}
	return e
}

// marksInside reports whether an expanded pair has edges within the component, and returns their marks.
func (s *cycleSearch) marksInside(pair Pair) (inside bool, marks automaton.Marks) {
	e := s.edges(pair.Model)
	for _, m := range s.worker.moves.From(pair.Automaton, e.letter) {
		if s.columns[m.To] >= 0 {
			inside, marks = true, marks|m.Marks
		}
	}
	for _, label := range e.labels {
		marks |= s.product.acceptance.marks(label)
	}
	return inside, marks
}

// decide removes a member or finds it cyclic. The top frame is kept off the stack, which many searches never touch.
func (s *cycleSearch) decide(ctx context.Context, root Pair) error {
	top, depth := cycleFrame{pair: root}, uint64(0)
	for steps := 1; ; steps++ {
		if steps%pollEvery == 0 {
			if s.pauses.spend(pollEvery); ctx.Err() != nil {
				return ctx.Err()
			}
		}
		next, found := s.nextMember(&top)
		if !found {
			s.remove(s.number(top.pair))
			if depth == 0 {
				return nil
			}
			depth--
			top = *s.stack.Known(depth)
			s.onStack.Remove(s.number(top.pair))
			continue
		}
		*s.stack.At(depth) = top
		s.onStack.Add(s.number(top.pair))
		depth++
		if n := s.number(next); s.cyclic.Has(n) || s.onStack.Has(n) {
			s.markCyclic(depth)
			return nil
		}
		top = cycleFrame{pair: next}
	}
}

// nextMember advances a frame to its first successor that is still a member.
func (s *cycleSearch) nextMember(f *cycleFrame) (Pair, bool) {
	e := s.edges(f.pair.Model)
	moves := s.worker.moves.From(f.pair.Automaton, e.letter)
	for ; int(f.move) < len(moves); f.move, f.edge = f.move+1, 0 {
		to := moves[f.move].To
		column := s.columns[to]
		if column < 0 {
			continue
		}
		for i, id := range e.successors[min(int(f.edge), len(e.successors)):] {
			if n := uint64(id)*s.width + uint64(column); !s.removed.Has(n) && s.remaining(n)>>(n%64)&1 != 0 {
				f.edge += uint32(i)
				return Pair{id, to}, true
			}
		}
	}
	return Pair{}, false
}

// remaining returns the members in the word of a pair. No pair becomes a member again, so it remembers the others.
func (s *cycleSearch) remaining(n uint64) uint64 {
	removed := s.removed.Word(n)
	*removed |= ^atomic.LoadUint64(s.members.Word(n))
	return ^*removed
}

func (s *cycleSearch) remove(n uint64) {
	const batch = 128
	s.removed.Add(n)
	if s.unpublished = append(s.unpublished, n); len(s.unpublished) == batch {
		s.publish()
	}
}

func (s *cycleSearch) publish() {
	for _, n := range s.unpublished {
		prefetch.LineToWrite(s.members.Word(n))
	}
	for _, n := range s.unpublished {
		if s.members.Has(n) {
			atomic.AndUint64(s.members.Word(n), ^*s.removed.Word(n))
		}
	}
	s.unpublished = s.unpublished[:0]
}

// markCyclic records that all the states on the stack reach a cycle, and empties it.
func (s *cycleSearch) markCyclic(depth uint64) {
	for i := range depth {
		n := s.number(s.stack.Known(i).pair)
		s.cyclic.Claim(n)
		s.onStack.Remove(n)
	}
	if !s.anyCycle.Load() {
		s.anyCycle.Store(true)
	}
}
