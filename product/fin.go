package product

import (
	"context"
	"sync/atomic"

	"pmc/automaton"
	"pmc/internal/bitmap"
	"pmc/internal/fair"
)

// removeByFin serves conditions with Fin. If no edge between members has some set, the condition may force every accepting
// cycle to avoid others: where a process never moves, a strongly fair run never lets it. Members whose edges all have
// such a set are removed, by passes that read memory in order, where the swarm would need one more search.
// It reports whether a cycle can still accept.
func (t *trimming) removeByFin(ctx context.Context, c *automaton.Condition) (bool, error) {
	all := t.product.acceptance.firstSets()
	for avoided := automaton.Marks(0); ; {
		var seen atomic.Uint64
		err := t.eachMember(ctx, func() bool { return avoided == 0 && seen.Load() == uint64(all) }, func(s *cycleSearch, pair Pair) {
			marks, onward := s.marksToMembers(pair, avoided)
			if !onward {
				n := t.number(pair)
				atomic.AndUint64(t.members.Word(n), ^(1 << (n % 64)))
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

// eachMember visits the members in parallel, and skips the ranges that start once it has had enough.
func (t *trimming) eachMember(ctx context.Context, enough func() bool, visit func(*cycleSearch, Pair)) error {
	return t.eachRange(ctx, func(_ context.Context, s *cycleSearch, from, to uint64) error {
		for base := from; base < to && !enough(); base += 64 {
			for n := range bitmap.InWord(base, atomic.LoadUint64(t.members.Word(base))) {
				visit(s, t.pair(n))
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
				edge |= s.product.acceptance.marks(e.labels[i])
			}
			if edge&avoided == 0 && (!found || edge&^marks != 0) && s.has(Pair{id, m.To}) {
				marks, found = marks|edge, true
			}
		}
	}
	return marks, found
}
