package product

import (
	"context"

	"pmc/automaton"
	"pmc/hashing"
	"pmc/internal/offheap"
)

// A cycleSearch is one worker of a plain parallel cycle search, with two shared bits a state.
//
// A worker removes a state once all its successors are removed, so a removed state reaches no cycle. A worker that
// meets its own stack, or a state that is known to reach a cycle, knows the same of its whole stack. Neither fact
// depends on the order in which it was found, so workers need not agree on one, and none waits for another.
//
// No set says which states are on the stack, since that would take a bit for each state and worker. A frame stays only
// at its first successor that reaches a cycle, so a stack that has come round goes on repeating itself. The search
// notices when the top equals the frame halfway up, as in Floyd's method, at no more than twice the depth.
type cycleSearch struct {
	*trimming
	removals removals // from members
	worker   *worker
	stack    offheap.Array[cycleFrame]
	marked   [automaton.MaxSets]uint64 // members seen with each mark
	// salt chooses the successor of each state at which the worker starts. In one order, workers that meet would
	// stay together and repeat each other's work.
	salt    uint32
	failure error
	_       [64]byte
}

// pollEvery is how many steps of a search pass between two looks at its context.
const pollEvery = 1 << 12

type cycleFrame struct {
	pair       Pair
	move, edge uint32 // the successors before this one, in the worker's order, are removed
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
		s.product.simulation.spend(1)
		next, found := s.nextMember(&top)
		if !found {
			s.removals.remove(s.number(top.pair))
			if depth == 0 {
				return nil
			}
			depth--
			top = *s.stack.Known(depth)
			continue
		}
		*s.stack.At(depth) = top
		depth++
		if next == s.stack.Known(depth/2).pair || s.cyclic.Has(s.number(next)) {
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
	degree := uint32(len(e.successors))
	first := uint32(uint64((uint32(f.pair.Model)+1)*s.salt) * uint64(degree) >> 32)
	for ; int(f.move) < len(moves); f.move, f.edge = f.move+1, 0 {
		to := moves[f.move].To
		column := s.columns[to]
		if column < 0 {
			continue
		}
		for edge := f.edge; edge < degree; edge++ {
			at := first + edge
			if at >= degree {
				at -= degree
			}
			id := e.successors[at]
			if n := uint64(id)*s.width + uint64(column); !s.removals.knows(n) && s.removals.remaining(n)>>(n%64)&1 != 0 {
				f.edge = edge
				return Pair{id, to}, true
			}
		}
	}
	return Pair{}, false
}

// markCyclic records that all the states on the stack reach a cycle, and empties it.
func (s *cycleSearch) markCyclic(depth uint64) {
	for i := range depth {
		s.cyclic.Claim(s.number(s.stack.Known(i).pair))
	}
	if !s.anyCycle.Load() {
		s.anyCycle.Store(true)
	}
}
