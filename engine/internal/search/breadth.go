package search

import (
	"context"

	"pmc/product"
)

// Advance runs one round of a breadth-first search, shows how far that has come, and spends its work.
// The round ends early once enough, if it is not nil, returns true. Unless oneLevel is set, several rounds
// are taken together where the levels are thin.
func (t *Task) Advance(ctx context.Context, b *product.BreadthFirst, enough func() bool, oneLevel bool) error {
	const thin = 64
	before := b.Expanded()
	if t.AtDepth(b) {
		t.Monitor.countAtMost(before + b.Waiting()) // what this level finds lies too deep
	}
	met := false
	for goOn := true; goOn; goOn = !oneLevel && t.Options.Depth == 0 && !met && b.Expanded()-before < thin && b.Waiting() > 0 {
		if err := b.Round(ctx, enough); err != nil {
			return err
		}
		met = enough != nil && enough()
	}
	t.Monitor.SetFrontier(b.Depth(), b.Waiting())
	if !met { // what was found must not wait for the next turn
		t.Spend(b.Expanded() - before)
	}
	return ctx.Err()
}

// MayRunAhead reports whether the workers of a breadth-first search may leave the order of the levels. A bound on
// the depth needs that order, and so does the shortest path that is promised with the reductions off.
func (t *Task) MayRunAhead() bool { return t.Options.Depth == 0 && !t.Options.NoReduce }

// AtDepth reports whether the states that a search expands next are the last that Options.Depth allows.
// They are looked at, and their steps only tell whether anything is cut off.
func (t *Task) AtDepth(b *product.BreadthFirst) bool {
	return t.Options.Depth > 0 && b.Depth() == uint64(t.Options.Depth)
}

// PastDepth reports whether they lie deeper.
func (t *Task) PastDepth(b *product.BreadthFirst) bool {
	return t.Options.Depth > 0 && b.Depth() > uint64(t.Options.Depth)
}
