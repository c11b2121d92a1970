package partitioned

import (
	"bytes"
	"context"
	"errors"
	"slices"
	"sync/atomic"

	"pmc/engine/internal/parts"
	"pmc/statespace"
)

var errNoPath = errors.New("partitioned: no path leads to a state that was found")

// PathTo returns a shortest path to a state. With the log, that costs about as much as expanding the states of the levels
// before it. What the log does not cover, such as the levels that were searched in memory, is searched again.
func (s *Search) PathTo(ctx context.Context, spot Spot) (path [][]byte, _ error) {
	err := s.lead(order{Kind: pathOrder, Spot: spot}, func() (err error) {
		path, err = s.pathTo(ctx, spot)
		return err
	})
	return path, err
}

func (s *Search) pathTo(ctx context.Context, spot Spot) ([][]byte, error) {
	path, err := s.back(ctx, spot)
	if err != nil || bytes.Equal(path[0], s.model.Initial()) {
		return path, err
	}
	if s.log != nil && !s.machine.Spills() && s.machine.Alone() { // a search that goes on loads the states again
		s.unload()
	}
	prefix, err := s.pathBySearch(ctx, path[0])
	return append(prefix, path[1:]...), err
}

// pathBySearch returns the path to a reachable state that a new search finds.
func (s *Search) pathBySearch(ctx context.Context, to []byte) ([][]byte, error) {
	s = s.another()
	defer s.clear()
	path, err := s.pathOnceFound(ctx, s.seek(to), s.Start(ctx))
	if path == nil && err == nil {
		err = errNoPath
	}
	return path, err
}

// seek makes one state the goal, and returns where its spot will be.
func (s *Search) seek(state []byte) *atomic.Pointer[Spot] {
	found := new(atomic.Pointer[Spot])
	s.Goal = Goal{state: state, Each: func(spot Spot, _ statespace.Source) error {
		found.Store(&Spot{state, spot.Level})
		return nil
	}}
	return found
}

// pathOnceFound follows the start of a search, given the error of that. It returns the path to a spot once there is one,
// or nil if the search ends first.
func (s *Search) pathOnceFound(ctx context.Context, found *atomic.Pointer[Spot], err error) ([][]byte, error) {
	met := func() bool { return found.Load() != nil }
	for err == nil {
		if err = s.agreeOn(ctx, found); err != nil || met() || s.Waiting() == 0 {
			break
		}
		before := s.Expanded()
		err = s.Round(ctx, met)
		s.machine.Turn(s.Expanded() - before)
	}
	if s.unload(); err != nil || !met() {
		return nil, err
	}
	return s.back(ctx, *found.Load())
}

// back returns a path to a state from as early a level as the log allows.
func (s *Search) back(ctx context.Context, spot Spot) ([][]byte, error) {
	path := [][]byte{spot.State}
	if s.log == nil {
		return path, nil
	}
	if err := s.log.Flush(); err != nil {
		return nil, err
	}
	for level, rewind := spot.Level, s.log.Rewind(); level > s.mark.Root; level-- {
		var parent atomic.Pointer[[]byte]
		_, err := rewind.Find(ctx, level-1, func(worker int, keys []uint64) (bool, error) {
			err := s.eachBatch(worker, keys, parts.WordsFor(s.size), func(states []byte, batch *statespace.Batch) error {
				if edge := edgeTo(batch, path[len(path)-1], nil); edge >= 0 {
					parent.Store(new(sourceOf(states, batch, edge)))
				}
				return nil
			})
			return parent.Load() != nil, err
		})
		before, err := s.anyState(ctx, &parent, err)
		if err != nil {
			return nil, err
		} else if before == nil {
			break
		}
		path = append(path, before)
	}
	slices.Reverse(path)
	return path, nil
}

// edgeTo returns the number of an edge to a state, or -1. If allows is not nil, it must allow that edge.
func edgeTo(batch *statespace.Batch, state []byte, allows func(edge int) bool) int {
	for edge := range len(batch.Successors) / len(state) {
		if bytes.Equal(batch.Successors[edge*len(state):][:len(state)], state) && (allows == nil || allows(edge)) {
			return edge
		}
	}
	return -1
}

// sourceOf returns a copy of that one of the states of a batch which an edge leaves.
func sourceOf(states []byte, batch *statespace.Batch, edge int) []byte {
	size := len(states) / len(batch.Sources)
	return slices.Clone(states[size*slices.IndexFunc(batch.Sources, func(s statespace.Source) bool { return int(s.End) > edge }):][:size])
}
