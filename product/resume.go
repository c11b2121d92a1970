package product

import (
	"context"
	"errors"
	"slices"

	"pmc/hashing"
	"pmc/internal/offheap"
)

var errInterrupted = errors.New("product: a search that has met an error cannot be resumed")

// Resume returns a search of a new space that goes on where one of another space has stopped. That one must have ended
// its last round without an error, and is not changed.
//
// The new model must have the same graph, but for the steps that are missing in the last level which the other has
// begun. That level is expanded again. Embed writes the new form of an old state; any number of goroutines may call it.
func (s *Space) Resume(ctx context.Context, other *BreadthFirst, goal Goal, embed func(to, from []byte)) (*BreadthFirst, error) {
	old := other.search
	if old.interrupted {
		return nil, errInterrupted
	}
	var numbers offheap.Array[hashing.StateID] // the new one of each old
	defer numbers.Free()
	if err := s.adopt(ctx, old.Space, embed, &numbers); err != nil {
		return nil, err
	}
	r := s.newReach(goal, nil)
	renumbered := func(id hashing.StateID) hashing.StateID { return *numbers.At(uint64(id)) }
	err := offheap.Guard(func() error {
		r.frontier.resume(old.frontier, renumbered)
		// A number that the store has spent on a duplicate has no parent, and neither has the initial state.
		for id := hashing.StateID(0); goal.Path && id < old.store.Bound(); id++ {
			if parent := *old.parents.At(uint64(id)); parent != old.initial {
				*r.parents.At(uint64(renumbered(id))) = renumbered(parent)
			}
		}
		return nil
	})
	if err != nil {
		r.free()
		return nil, err
	}
	before, g := old.beforeLevel, s.generators[0]
	r.beforeLevel = before
	r.frontier.visited.total.Store(before.expanded)
	g.transitions.Add(before.Transitions)
	g.deadlocks.Add(before.Deadlocks)
	g.faults.Add(before.Faults)
	return &BreadthFirst{r}, nil
}

// adopt stores the states of another space, and notes their numbers.
func (s *Space) adopt(ctx context.Context, old *Space, embed func(to, from []byte), numbers *offheap.Array[hashing.StateID]) error {
	readers, blocks := old.Readers()
	oldSize, size := old.model.StateSize(), s.model.StateSize()
	return eachRange(ctx, min(s.workers, len(readers)), uint64(blocks)*hashing.BlockSize, func(_ context.Context, worker int, from, to uint64) error {
		var states []byte
		for g := s.generators[worker]; from < to; from += hashing.BlockSize {
			block := readers[worker].Block(int(from / hashing.BlockSize))
			n := len(block) / oldSize
			if n == 0 {
				continue
			}
			states = slices.Grow(states[:0], n*size)[:n*size]
			for i := range n {
				embed(states[i*size:][:size], block[i*oldSize:][:oldSize])
			}
			ids, fresh, err := g.client.Intern(states)
			if err != nil {
				return err
			}
			g.states.Add(uint64(len(fresh)))
			copy(numbers.Slice(from, n), ids)
		}
		return nil
	})
}

// resume gives a frontier the items of another, with all those of its latest level still to visit.
func (f *frontier[T]) resume(other *frontier[T], translate func(T) T) {
	var batch []T
	copyAll := func(queues []*queue[T]) {
		for _, q := range queues {
			for at, length := uint64(0), q.length.Load(); at < length; at += batchSize {
				batch = batch[:0]
				for _, item := range q.items.Slice(at, int(min(length-at, batchSize))) {
					batch = append(batch, translate(item))
				}
				f.push(0, batch)
			}
		}
	}
	f.next[0].length.Store(0)
	copyAll(other.now[:other.filled])
	f.levels, f.items = other.levels-1, other.items-min(f.next[0].length.Load(), other.items)
	f.begin(len(f.now))
	f.writers = 1
	copyAll(other.next[:other.writers])
}
