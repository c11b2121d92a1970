package search

import (
	"context"
	"slices"

	"pmc/automaton"
	"pmc/engine/internal/partitioned"
	"pmc/engine/internal/problem"
	"pmc/hashing"
	"pmc/product"
	"pmc/statespace"
)

// A Breadth is the breadth-first search of a task's model, whether its states are in the store or in parts.
type Breadth struct {
	*Keeper
	goal     Goal
	inMemory *product.BreadthFirst // nil once the states have moved
	recorded []uint16              // by block of the store, how many of its states the snapshots have given
}

// A Goal says which states a search shows: those with one of the flags, or where one of the atoms is true.
type Goal struct {
	Flags statespace.Flags
	Atoms automaton.Letter
	// Paths says that paths to them will be wanted.
	Paths bool
	// Each is called by the worker that has expanded one. The spot is valid only during the call, unless it is kept.
	Each func(Spot, statespace.Source) error
}

// A Spot is a state that a search has expanded.
type Spot struct {
	partitioned.Spot
	id hashing.StateID // while the states are in the store
}

// Keep returns a copy of a spot that matters to the verdict. A search that starts from a checkpoint is shown it again.
// Any goroutine may call it.
func (b *Breadth) Keep(spot Spot) Spot {
	b.Keeper.Keep(spot.Spot)
	spot.State = slices.Clone(spot.State)
	return spot
}

// Seek changes the flags and the atoms of the goal.
func (b *Breadth) Seek(flags statespace.Flags, atoms automaton.Letter) {
	b.goal.Flags, b.goal.Atoms = flags, atoms
}

// RunAhead is as for a product.BreadthFirst.
func (b *Breadth) RunAhead(allowed bool) {
	if b.inMemory != nil {
		b.inMemory.RunAhead(allowed)
	}
}

// levels is what both kinds of search have.
type levels interface {
	Round(ctx context.Context, enough func() bool) error
	Expanded() uint64
	Waiting() uint64
	Depth() uint64
}

func (b *Breadth) current() levels {
	if b.inMemory != nil {
		return b.inMemory
	}
	return b.search
}

// Expanded returns how many states are expanded.
func (b *Breadth) Expanded() uint64 { return b.current().Expanded() }

// Waiting returns about how many states are found and not yet expanded. The search is complete when there are none.
func (b *Breadth) Waiting() uint64 { return b.current().Waiting() }

// Depth returns the number of steps from the initial state to those of the next round.
func (b *Breadth) Depth() uint64 { return b.current().Depth() }

// PathTo returns a path to a spot that was kept.
func (b *Breadth) PathTo(ctx context.Context, spot Spot) (problem.States, error) {
	if b.inMemory != nil {
		return StatesOf(b.space, b.inMemory.PathTo(spot.id)), nil
	}
	if b.task.Options.Cluster != nil { // which could make none if the search for the path were cut short
		if err := b.Secure(); err != nil {
			return problem.States{}, err
		}
	}
	path, err := b.search.PathTo(ctx, spot.Spot)
	return problem.Listed(path), err
}

// Advance runs one round, shows how far the search has come, and spends its work.
// The round ends early once enough, if it is not nil, returns true. Unless oneLevel is set, several rounds
// are taken together where the levels are thin.
func (b *Breadth) Advance(ctx context.Context, enough func() bool, oneLevel bool) error {
	const thin = 64
	t, search, before := b.task, b.current(), b.Expanded()
	if b.AtDepth() {
		t.Monitor.countAtMost(before + b.Waiting()) // what this level finds lies too deep
	}
	running, over := ctx, enough
	if b.inMemory == nil {
		b.search.Goal.Flags, b.search.Goal.Atoms = b.goal.Flags, b.goal.Atoms
	} else if b.inMemory.Seek(b.goal.Flags, b.goal.Atoms); b.Checkpoints() { // a round that is cancelled leaves nothing to go on from
		running, over = context.WithoutCancel(ctx), func() bool { return ctx.Err() != nil || enough != nil && enough() }
	}
	met := false
	for goOn := true; goOn; goOn = !oneLevel && t.Options.Depth == 0 && !met && b.Expanded()-before < thin && b.Waiting() > 0 && ctx.Err() == nil {
		if err := search.Round(running, over); err != nil {
			return err
		}
		met = enough != nil && enough()
	}
	t.Monitor.SetFrontier(b.Depth(), b.Waiting())
	if !met { // what was found must not wait for the next turn
		t.Spend(b.Expanded() - min(before, b.Expanded()))
	}
	if err := b.rest(ctx, met); err != nil {
		return err
	}
	return ctx.Err()
}

func (b *Breadth) rest(ctx context.Context, met bool) error {
	switch {
	case b.inMemory == nil:
		return b.RestInParts(ctx)
	case b.Waiting() == 0 || met && ctx.Err() == nil:
		return nil
	}
	return b.Rest(ctx, b.Full(), b.snapshot, func() {
		b.inMemory.Close()
		b.inMemory = nil
		b.aimParts()
	})
}

func (b *Breadth) aimParts() {
	b.search.Goal.Each = func(spot partitioned.Spot, source statespace.Source) error {
		return b.goal.Each(Spot{Spot: spot}, source)
	}
}

func (b *Breadth) snapshot() partitioned.Snapshot {
	readers, blocks := b.space.Readers()
	size := b.model.StateSize()
	b.recorded = append(b.recorded, make([]uint16, blocks-len(b.recorded))...)
	return partitioned.Snapshot{
		Counts: b.space.Counts(), Depth: b.Depth(), Expanded: b.Expanded(), Waiting: b.inMemory.EachWaiting, Tasks: blocks,
		Found: func(worker, block int, emit func([]byte) error) error {
			if b.recorded[block] == hashing.BlockSize {
				return nil
			}
			states, old := readers[worker].Block(block), int(b.recorded[block])*size
			b.recorded[block] = uint16(len(states) / size)
			return emit(states[old:])
		},
	}
}

// MayRunAhead reports whether the workers of a breadth-first search may leave the order of the levels. A bound on
// the depth needs that order, and so does the shortest path that is promised with the reductions off.
func (t *Task) MayRunAhead() bool { return t.Options.Depth == 0 && !t.Options.NoReduce }

// AtDepth reports whether the states that the search expands next are the last that Options.Depth allows.
// They are looked at, and their steps only tell whether anything is cut off.
func (b *Breadth) AtDepth() bool {
	return b.task.Options.Depth > 0 && b.Depth() == uint64(b.task.Options.Depth)
}

// PastDepth reports whether they lie deeper.
func (b *Breadth) PastDepth() bool {
	return b.task.Options.Depth > 0 && b.Depth() > uint64(b.task.Options.Depth)
}
