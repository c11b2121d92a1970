package partitioned

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"pmc/engine/internal/checkpoint"
	"pmc/engine/internal/parts"
	"pmc/product"
	"pmc/statespace"
)

// A mark says how far a search had come when it began a level. The states of that level wait, and so do those of the next
// that the log has. All others in the log are expanded.
type mark struct {
	Level uint64 `json:"level"`
	// Root is the first level of which the log has all states, each a successor of one in the level before.
	Root     uint64 `json:"root"`
	Depth    uint64 `json:"depth"`
	Expanded uint64 `json:"expanded"`
	Counts   counts `json:"counts"`
	// Kept are the states that the goal is shown again after a checkpoint. So no violation is lost with its verdict.
	Kept []Spot `json:"kept,omitempty"`
	// Dropped are the members of a joint search that it has ceased to look for.
	Dropped []int `json:"dropped,omitempty"`
}

type counts struct {
	States      uint64 `json:"states"`
	Transitions uint64 `json:"transitions"`
	Deadlocks   uint64 `json:"deadlocks"`
	Faults      uint64 `json:"errors"`
}

// restore takes the last checkpoint of the journal, if it has one.
func (s *Search) restore() error {
	text, pages := s.journal.Last()
	if text == nil {
		return nil
	}
	err := json.Unmarshal(text, &s.mark)
	if err != nil || s.mark.Root == 0 || s.mark.Level < s.mark.Root || slices.ContainsFunc(s.mark.Kept, func(k Spot) bool { return len(k.State) != s.size }) {
		return fmt.Errorf("%w: a checkpoint is malformed", checkpoint.ErrDisk)
	}
	for _, page := range pages {
		s.log.Restore(page.Place, page.Label)
	}
	s.setCounts()
	return nil
}

func (s *Search) setCounts() {
	c := s.mark.Counts
	if !s.machine.Leads() { // it counts only what it has yet to tell
		c = counts{}
	}
	s.states.Store(c.States)
	s.transitions.Store(c.Transitions)
	s.deadlocks.Store(c.Deadlocks)
	s.faults.Store(c.Faults)
}

// Resumable reports whether the search has states, or a log to Load them from.
func (s *Search) Resumable() bool { return s.mark.Level > 0 }

// Keep notes a state that has been shown to the goal, as one that matters to the verdict. Any goroutine may call it.
func (s *Search) Keep(spot Spot) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !slices.ContainsFunc(s.mark.Kept, func(k Spot) bool { return bytes.Equal(k.State, spot.State) }) {
		s.mark.Kept = slices.Insert(s.mark.Kept, s.shown, Spot{slices.Clone(spot.State), spot.Level})
		s.shown++
	}
}

func (s *Search) showKept() error {
	spot := s.mark.Kept[s.shown]
	s.shown++
	return s.eachBatch(0, s.pack(0, spot.State), parts.WordsFor(s.size), func(_ []byte, batch *statespace.Batch) error {
		return s.show(spot, batch.Sources[0])
	})
}

// Dropped returns the members that the last checkpoint was not for.
func (s *Search) Dropped() []int { return s.mark.Dropped }

// Commit writes a checkpoint to the journal. It is for all members but some. In a cluster it does nothing after an error.
func (s *Search) Commit(dropped []int) error {
	if s.failure != nil || !s.Resumable() {
		return nil //nolint:nilerr // the failure has been returned before, and has left the machines out of step
	}
	return s.lead(order{Kind: commitOrder}, func() error { return s.commit(context.Background(), dropped) })
}

func (s *Search) commit(ctx context.Context, dropped []int) error {
	err := s.log.Flush()
	if err == nil && !s.machine.Leads() {
		err = s.journal.Commit(nil)
	}
	if err == nil { // the mark must wait for the pages of all machines
		_, err = s.machine.Sum(ctx)
	}
	if err != nil || !s.machine.Leads() {
		return err
	}
	m := s.mark
	m.Dropped, m.Counts.States = dropped, s.states.Load()
	text, err := json.Marshal(m)
	if err != nil {
		return err
	}
	return s.journal.Commit(text)
}

// A Snapshot is a breadth-first search in memory that stands between two rounds.
type Snapshot struct {
	Counts          product.Counts
	Depth, Expanded uint64
	// Found gives the states that no earlier snapshot has, in so many tasks, of which each worker does one at a time.
	Tasks int
	Found func(worker, task int, emit func(states []byte) error) error
	// Waiting gives the states of the current level that are not expanded, and then those of the next.
	Waiting func(emit func(states []byte, next bool) error) error
}

// Record adds a snapshot to the log of a search that is not loaded.
func (s *Search) Record(ctx context.Context, shot Snapshot) error {
	if s.log == nil {
		s.startLog()
	}
	level := s.mark.Level + 2
	err := s.machine.Share(ctx, shot.Tasks, func(worker, task int) error {
		return shot.Found(worker, task, func(states []byte) error { return s.log.Add(worker, s.pack(worker, states), 0) })
	})
	if err == nil {
		err = shot.Waiting(func(states []byte, next bool) error {
			if next {
				return s.log.Add(0, s.pack(0, states), level+1)
			}
			return s.log.Add(0, s.pack(0, states), level)
		})
	}
	if err == nil {
		s.mark = mark{Level: level, Root: level, Depth: shot.Depth, Expanded: shot.Expanded, Counts: counts(shot.Counts), Kept: s.mark.Kept}
		s.setCounts()
	}
	return err
}

var errNoLog = errors.New("partitioned: the states are gone")

// ErrIncomplete is the error of a cluster whose log has other states than its checkpoint says.
var ErrIncomplete = errors.New("the checkpoint has lost states")

// Load builds the set of the states from the log, and goes back to the start of the level.
func (s *Search) Load(ctx context.Context) error {
	return s.lead(order{Kind: loadOrder}, func() error { return s.load(ctx) })
}

func (s *Search) load(ctx context.Context) error {
	if s.log == nil {
		return errNoLog
	}
	if err := s.log.Flush(); err != nil {
		return err
	}
	s.unload()
	s.newPass()
	admit, pass := s.pass.Admit, s.pass
	pass.Log, pass.Admit = nil, func(worker, part int, keys []uint64) ([]uint64, error) {
		_, err := admit(worker, part, keys)
		return nil, err
	}
	places := s.log.Places()
	once := !s.paths && s.journal == nil // the log has served its purpose then
	err := pass.Feed(ctx, len(places), func(worker, task int) error {
		if once {
			defer s.shelf.Drop(int(places[task]))
		}
		return s.log.Each(worker, places[task], func(keys []uint64, level uint64) (err error) {
			if level >= s.mark.Level {
				err = pass.Enqueue(worker, keys, level > s.mark.Level)
			}
			return errors.Join(err, pass.Outbox(worker).Send(keys))
		})
	})
	var states []uint64
	if err == nil {
		states, err = s.machine.Sum(ctx, s.set.Len())
	}
	if err == nil && s.orders != nil && states[0] != s.mark.Counts.States && s.machine.Leads() {
		err = ErrIncomplete
	}
	if err != nil {
		s.unload()
		return err
	}
	if once {
		s.shelf.Clear()
		s.log, s.shelf = nil, nil
	}
	pass.Log, pass.Admit, pass.Expanded = s.log, admit, s.mark.Expanded
	s.setCounts()
	s.states.Store(states[0])
	return nil
}
