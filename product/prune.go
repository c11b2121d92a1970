package product

import (
	"context"
	"math/bits"
	"sync/atomic"

	"pmc/automaton"
	"pmc/internal/fair"
)

// prune serves conditions with Fin. If no edge between members has some set, the condition may force every accepting
// cycle to avoid others: where a process never moves, a strongly fair run never lets it. Members whose edges all have
// such a set are removed, by passes that read memory in order, where the swarm would need one more search.
// It reports whether a cycle can still accept.
func (t *trimming) prune(ctx context.Context, c *automaton.Condition) (bool, error) {
	all := automaton.AllMarks(min(t.product.labels.acceptance.Sets, automaton.MaxSets))
	for avoided := automaton.Marks(0); ; {
		var seen atomic.Uint64
		err := t.eachMember(ctx, func() bool { return avoided == 0 && seen.Load() == uint64(all) }, func(s *cycleSearch, pair Pair) {
			marks, onward := s.marksToMembers(pair, avoided)
			if !onward {
				t.members.remove(t.bit(pair))
			} else if uint64(marks)&^seen.Load() != 0 {
				seen.Or(uint64(marks))
			}
		})
		present, before := automaton.Marks(seen.Load()), avoided
		if err != nil || !fair.MayHold(c, nil, []automaton.Marks{present}) {
			return false, err
		}
		for left := present; left != 0; left &= left - 1 {
			if !fair.MayHold(c, []automaton.Marks{left & -left}, []automaton.Marks{present}) {
				avoided |= left & -left
			}
		}
		if avoided == before {
			return true, nil
		}
	}
}

// eachMember visits the members in parallel, and skips the chunks that start once it has had enough.
func (t *trimming) eachMember(ctx context.Context, enough func() bool, visit func(*cycleSearch, Pair)) error {
	return t.eachChunk(ctx, func(_ context.Context, s *cycleSearch, from, to uint64) error {
		for base := from; base < to && !enough(); base += 64 {
			for word := t.members.load(base); word != 0; word &= word - 1 {
				visit(s, t.pair(base+uint64(bits.TrailingZeros64(word))))
			}
		}
		return nil
	})
}

// marksToMembers returns the marks of the edges from a pair to members, without the edges that have an avoided mark.
func (s *cycleSearch) marksToMembers(pair Pair, avoided automaton.Marks) (marks automaton.Marks, found bool) {
	e := s.edges(pair.Model)
	for _, m := range s.worker.moves.From(pair.Automaton, e.letter) {
		for i, id := range e.successors {
			edge := m.Marks
			if s.product.cache.labelled {
				edge |= s.product.labels.edge(e.labels[i]).Marks
			}
			if edge&avoided == 0 && (!found || edge&^marks != 0) && s.has(Pair{id, m.To}) {
				marks, found = marks|edge, true
			}
		}
	}
	return marks, found
}
