package search

import (
	"context"

	"pmc/engine/internal/partitioned"
	"pmc/engine/internal/problem"
	"pmc/hashing"
	"pmc/internal/memory"
	"pmc/product"
	"pmc/statespace"
)

// A remainder is a breadth-first search that has stopped for lack of room, kept until the program has grown.
// Its zero value is none.
type remainder struct {
	problem *problem.Problem
	search  *product.BreadthFirst
	space   *product.Space
	kept    []partitioned.Spot
	store   hashing.Store // set by OnStore, which then leaves it open
}

func (r *remainder) free() {
	if r.search != nil {
		r.search.Close()
	}
	if r.store != nil {
		r.store.Close()
	}
	*r = remainder{}
}

// resumeFrom is the number of states below which a search may as well start again.
const resumeFrom = 1 << 15

// BreadthFirst calls run with a breadth-first search of a new space. If the last attempt of the task was one too, and
// its Incomplete was Resumable, the search starts with the states of that where it can.
func (t *Task) BreadthFirst(ctx context.Context, space *product.Space, goal Goal, run func(*Breadth) (Outcome, error)) (o Outcome, err error) {
	b := &Breadth{goal: goal}
	if b.Keeper, err = t.NewKeeper(ctx, space, space.Model(), goal.Paths); err != nil {
		return Outcome{}, err
	}
	defer func() {
		if err = b.Close(ctx, err); b.inMemory != nil {
			b.inMemory.Close()
		}
	}()
	if b.Parts() != nil {
		b.aimParts()
		return run(b)
	}
	b.inMemory, err = b.resumed(ctx, space, product.Goal{Path: goal.Paths, Each: func(f *product.Finding, _ func() [][]byte, state []byte) error {
		return goal.Each(Spot{partitioned.Spot{State: state}, f.State}, statespace.Source{Flags: f.Flags, Letter: f.Letter})
	}})
	if err != nil {
		return Outcome{}, err
	}
	o, err = run(b)
	if err == nil && b.inMemory != nil && t.remainder != nil && o.Incomplete != nil && o.Incomplete.Resumable && b.Expanded() >= resumeFrom {
		*t.remainder, b.inMemory = remainder{problem: t.Problem, search: b.inMemory, space: space, kept: b.kept}, nil
	}
	return o, err
}

func (b *Breadth) resumed(ctx context.Context, space *product.Space, goal product.Goal) (*product.BreadthFirst, error) {
	t, r := b.task, b.task.remainder
	if r == nil || r.search == nil {
		return space.NewBreadthFirst(goal), nil
	}
	defer r.free()
	// The new store lies beside the old one for a while, and is at most as much larger as a state is.
	const perNumber = 4
	before, growth := memory.Resident(), float64(space.Model().StateSize())/float64(r.space.Model().StateSize())
	r.store.Seal()
	needed := float64(memory.Resident()+perNumber*r.space.Counts().States) + float64(before)*max(growth, 1)
	embed := r.problem.Embedding(t.Problem)
	if embed == nil || needed > 0.9*float64(t.Options.Memory) {
		return space.NewBreadthFirst(goal), nil
	}
	for _, spot := range r.kept { // which count as expanded
		state := make([]byte, space.Model().StateSize())
		embed(state, spot.State)
		b.kept = append(b.kept, partitioned.Spot{State: state})
	}
	return space.Resume(ctx, r.search, goal, embed)
}
