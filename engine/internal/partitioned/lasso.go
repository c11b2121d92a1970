package partitioned

import (
	"bytes"
	"cmp"
	"context"
	"slices"
	"sync/atomic"

	"pmc/automaton"
	"pmc/engine/internal/parts"
	"pmc/statespace"
)

// Lasso returns an accepting run through a core that is not empty, of a model that does not rename its sets.
//
// From a state of the core it goes backwards, to an edge of one set after another. If the state leads to where that ends,
// there is the cycle. Otherwise that lies in an earlier component, and takes the state's place. In a component that no
// other leads to, the cycle closes.
func (c *Candidates) Lasso(ctx context.Context, a Acceptance) (prefix, cycle [][]byte, err error) {
	err = c.whole.lead(order{Kind: lassoOrder, Acceptance: a}, func() (err error) {
		prefix, cycle, err = c.lasso(ctx, a)
		return err
	})
	return prefix, cycle, err
}

func (c *Candidates) lasso(ctx context.Context, a Acceptance) (prefix, cycle [][]byte, err error) {
	if prefix, err = c.pathInto(ctx); err != nil {
		return nil, nil, err
	}
	for x := prefix[len(prefix)-1]; ; {
		before, err := c.pastAllSets(ctx, x, a)
		if err != nil {
			return nil, nil, err
		}
		after, err := c.pathWithin(ctx, before[0], func(s *Search) error { return s.startAt(ctx, x) })
		switch {
		case err != nil:
			return nil, nil, err
		case after == nil:
			x = before[0]
			continue
		case !bytes.Equal(x, prefix[len(prefix)-1]):
			if prefix, err = c.whole.pathBySearch(ctx, x); err != nil {
				return nil, nil, err
			}
		}
		return prefix[:len(prefix)-1], slices.Concat(after[:len(after)-1], before[:len(before)-1]), nil
	}
}

// pathInto returns a shortest path from the initial state to one of the candidates.
func (c *Candidates) pathInto(ctx context.Context) ([][]byte, error) {
	s := c.whole.another()
	defer s.clear()
	var found atomic.Pointer[Spot]
	s.sift = func(worker, part int, keys []uint64) ([]uint64, error) {
		w := s.workers[worker]
		w.note = append(w.note[:0], keys...)
		members, err := c.table.Members(worker, part, w.note)
		if len(members) > 0 {
			found.Store(&Spot{parts.AppendState(nil, members, s.size), s.pass.Level + 1})
		}
		return keys, err
	}
	path, err := s.pathOnceFound(ctx, &found, s.Start(ctx))
	if path == nil && err == nil {
		err = errNoPath
	}
	return path, err
}

// pathWithin returns a path through the candidates to a state, from those that a function starts a search with. It returns
// nil if there is none.
func (c *Candidates) pathWithin(ctx context.Context, to []byte, start func(*Search) error) ([][]byte, error) {
	s := c.another()
	defer s.clear()
	s.sift = c.table.Members
	return s.pathOnceFound(ctx, s.seek(to), start(s))
}

// pastAllSets returns a path of one step or more to a state. It has an edge of each set that can help a cycle to accept,
// if there is such a path.
func (c *Candidates) pastAllSets(ctx context.Context, to []byte, a Acceptance) ([][]byte, error) {
	sets := slices.Clone(a.Visited)
	for _, pair := range a.Pairs {
		sets = append(sets, pair[1])
	}
	path := [][]byte{to}
	for len(sets) > 0 || len(path) == 1 {
		wanted := func([]automaton.Marks) bool { return true }
		if len(sets) > 0 {
			set := sets[0]
			sets, wanted = sets[1:], func(marks []automaton.Marks) bool { return has(marks, set) }
		}
		earlier, err := c.fromEdge(ctx, path[0], wanted)
		if err != nil {
			return nil, err
		}
		for i := 1; i+1 < len(earlier); i++ { // the steps after the wanted one may serve other sets
			x := c.marker(0)
			edge := edgeTo(x.Expand(earlier[i]), earlier[i+1], nil)
			sets = slices.DeleteFunc(sets, func(set int) bool { return has(x.Marks(edge), set) })
		}
		path = slices.Concat(earlier[:max(len(earlier)-1, 0)], path)
	}
	return path, nil
}

// fromEdge returns a path to a state whose first edge has some wanted marks, or nil.
func (c *Candidates) fromEdge(ctx context.Context, to []byte, wanted func([]automaton.Marks) bool) ([][]byte, error) {
	eachEdge := func(worker, page int, visit func(states []byte, batch *statespace.Batch, isWanted func(edge int) bool) error) error {
		return c.table.EachOfPage(worker, page, func(keys []uint64) error {
			return c.eachBatch(worker, keys, parts.WordsFor(c.size), func(states []byte, batch *statespace.Batch) error {
				return visit(states, batch, func(edge int) bool { return wanted(c.marker(worker).Marks(edge)) })
			})
		})
	}
	path, err := c.pathWithin(ctx, to, func(s *Search) error {
		return s.startWith(ctx, c.table.Pages(), func(worker, page int) error {
			return eachEdge(worker, page, func(_ []byte, batch *statespace.Batch, isWanted func(int) bool) (err error) {
				for edge := 0; edge*c.size < len(batch.Successors) && err == nil; edge++ {
					if isWanted(edge) {
						err = s.pass.Outbox(worker).Send(s.pack(worker, batch.Successors[edge*c.size:][:c.size]))
					}
				}
				return err
			})
		})
	})
	if path == nil {
		return nil, err
	}
	var source atomic.Pointer[[]byte]
	err = c.machine.Share(ctx, c.table.Pages(), func(worker, page int) error {
		if source.Load() != nil {
			return nil
		}
		return eachEdge(worker, page, func(states []byte, batch *statespace.Batch, isWanted func(int) bool) error {
			if edge := edgeTo(batch, path[0], isWanted); edge >= 0 {
				source.Store(new(sourceOf(states, batch, edge)))
			}
			return nil
		})
	})
	first, err := c.anyState(ctx, &source, err)
	if first == nil || err != nil {
		return nil, cmp.Or(err, errNoPath)
	}
	return slices.Insert(path, 0, first), nil
}
