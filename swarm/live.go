package swarm

import (
	"context"

	"pmc/graph"
	"pmc/internal/bitmap"
	"pmc/internal/offheap"
)

// A Set is a set of states. Goroutines may ask it at once.
type Set struct{ states bitmap.Growing[graph.State] }

// Has reports whether s is in the set.
func (set *Set) Has(s graph.State) bool { return set.states.Has(s) }

// Close gives back the memory of the set.
func (set *Set) Close() { set.states.Free() }

// Live returns the states that can be reached from the roots of g and from which an accepting run starts, under any
// acceptance. The caller must Close the set.
//
// It is one search, on cursor 0, whatever the options; it only checks them. It visits each state once for
// generalized Büchi acceptance, and at most once more for each Fin set of a Streett, Rabin or parity condition.
func Live(ctx context.Context, g graph.Graph, o Options) (*Set, error) {
	l := &liveness{set: new(Set)}
	err := offheap.Guard(func() error {
		c, err := newCondition(g)
		if err != nil {
			return err
		}
		if _, err := o.resolved(c); err != nil {
			return err
		}
		roots, err := rootsOf(g)
		if err != nil {
			return err
		}
		return decomposeUnder(ctx, c, g.Cursor(0), roots, l)
	})
	if err != nil {
		l.set.Close()
		return nil, err
	}
	return l.set, nil
}

// liveness is the observer of Live. Every state on the search's stack of live states leads to the top of its path.
// So when the top is found to start an accepting run, all of them do.
type liveness struct {
	set      *Set
	proven   uint32 // states at the bottom of that stack that start an accepting run
	nonEmpty bool   // so does the last finished component of the whole graph
}

func (l *liveness) finish(s *streett, accepting bool) bool {
	if len(s.refinements) == 0 {
		l.nonEmpty = s.found.live.size-s.found.leaving < l.proven
	}
	l.nonEmpty = l.nonEmpty || accepting
	return !l.nonEmpty
}

func (l *liveness) meet(s *streett, state graph.State) {
	if l.proven < s.found.live.size && l.set.Has(state) {
		l.proven = s.found.live.size
	}
}

func (l *liveness) retire(s *streett, state graph.State) {
	if l.nonEmpty {
		l.set.states.Add(state)
		l.proven = s.found.live.size
	}
}
