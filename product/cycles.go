package product

import (
	"context"
	"sync/atomic"

	"pmc/automaton"
	"pmc/hashing"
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
	onStack offheap.Array[uint64]
	// gone holds the pairs that the worker knows to be no members, and untold those that it has yet to remove from
	// the shared set. So it seldom waits for a line that another core has, and then for many at once.
	gone    offheap.Array[uint64]
	untold  []uint64
	marked  [automaton.MaxSets]uint64 // members seen with each mark
	failure error
	_       [64]byte
}

type cycleFrame struct {
	pair       Pair
	move, edge uint32 // the successors before this one are removed
}

func (s *cycleSearch) free() {
	s.stack.Free()
	s.onStack.Free()
	s.gone.Free()
}

// edges returns those of an expanded state. If they have to be computed again and that fails, it returns none,
// and notes the error.
func (s *cycleSearch) edges(id hashing.StateID) *edges {
	e, err := s.product.edgesOf(s.worker, id)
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
		if s.places[m.To] >= 0 {
			inside, marks = true, marks|m.Marks
		}
	}
	for _, label := range e.labels {
		marks |= s.product.labels.edge(label).Marks
	}
	return inside, marks
}

// decide removes a member or finds it cyclic. The top frame is kept off the stack, which many searches never touch.
func (s *cycleSearch) decide(ctx context.Context, root Pair) error {
	top, depth := cycleFrame{pair: root}, uint64(0)
	for steps := 1; ; steps++ {
		if steps%(1<<14) == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		next, found := s.nextMember(&top)
		if !found {
			s.remove(s.bit(top.pair))
			if depth == 0 {
				return nil
			}
			depth--
			top = *s.stack.Known(depth)
			s.toggle(top.pair)
			continue
		}
		*s.stack.At(depth) = top
		s.toggle(top.pair)
		depth++
		if bit := s.bit(next); s.cyclic.has(bit) || *s.onStack.At(bit / 64)>>(bit%64)&1 != 0 {
			s.keepStack(depth)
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
		place := s.places[to]
		if place < 0 {
			continue
		}
		for i, id := range e.successors[min(int(f.edge), len(e.successors)):] {
			if bit := uint64(id)*s.width + uint64(place); *s.gone.Known(bit / 64)>>(bit%64)&1 == 0 && s.left(bit)>>(bit%64)&1 != 0 {
				f.edge += uint32(i)
				return Pair{id, to}, true
			}
		}
	}
	return Pair{}, false
}

// left returns the members in the word of a bit. No pair becomes a member again, so it remembers the others.
func (s *cycleSearch) left(bit uint64) uint64 {
	gone := s.gone.Known(bit / 64)
	*gone |= ^s.members.load(bit)
	return ^*gone
}

func (s *cycleSearch) remove(bit uint64) {
	const batch = 128
	*s.gone.Known(bit / 64) |= 1 << (bit % 64)
	if s.untold = append(s.untold, bit); len(s.untold) == batch {
		s.tell()
	}
}

func (s *cycleSearch) tell() {
	for _, bit := range s.untold {
		prefetch.LineToWrite(s.members.word(bit))
	}
	for _, bit := range s.untold {
		if s.members.has(bit) {
			atomic.AndUint64(s.members.word(bit), ^*s.gone.Known(bit / 64))
		}
	}
	s.untold = s.untold[:0]
}

func (s *cycleSearch) toggle(pair Pair) {
	bit := s.bit(pair)
	*s.onStack.At(bit / 64) ^= 1 << (bit % 64)
}

// keepStack records that all the states on the stack reach a cycle, and empties it.
func (s *cycleSearch) keepStack(depth uint64) {
	for i := range depth {
		pair := s.stack.Known(i).pair
		s.cyclic.add(s.bit(pair))
		s.toggle(pair)
	}
	if !s.anyCycle.Load() {
		s.anyCycle.Store(true)
	}
}
