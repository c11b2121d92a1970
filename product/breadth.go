package product

import (
	"context"

	"pmc/automaton"
	"pmc/hashing"
	"pmc/statespace"
)

// A BreadthFirst is the search of [Space.Reach], taken a round at a time. Between two rounds nothing runs.
type BreadthFirst struct{ search *reach }

// NewBreadthFirst returns the search of a new space, with no state expanded yet. The goal's Turn is not used.
// The caller must Close it.
func (s *Space) NewBreadthFirst(goal Goal) *BreadthFirst { return &BreadthFirst{s.newReach(goal, nil)} }

// Close frees the search, but not its space.
func (b *BreadthFirst) Close() { b.search.free() }

// Seek changes the flags and the atoms of the goal.
func (b *BreadthFirst) Seek(flags statespace.Flags, atoms automaton.Letter) {
	b.search.goal.Flags, b.search.goal.Atoms = flags, atoms
}

// RunAhead says whether, from the next level on, workers may go on without waiting for each other where the levels are
// thin. The same states are found, each once. But a round may then span many levels, Depth is an estimate, and paths
// need not be shortest. It changes nothing for one worker, or for the first 16,384 states.
func (b *BreadthFirst) RunAhead(allowed bool) { b.search.frontier.mayOpen = allowed }

// Round expands some states of one level: a fraction of those so far, and at most a few hundredths of a second's worth.
// It ends early once enough, if it is not nil, returns true; all workers ask that after each batch. A state that meets
// a goal without Each is returned as a *Finding. After an error, only PathTo and Close may be called.
func (b *BreadthFirst) Round(ctx context.Context, enough func() bool) error {
	return b.search.round(ctx, enough)
}

// Expanded returns how many states are expanded.
func (b *BreadthFirst) Expanded() uint64 { return b.search.expanded() }

// Waiting returns how many states are found and not yet expanded. The search is complete when there are none.
func (b *BreadthFirst) Waiting() uint64 { return b.search.frontier.waiting() }

// Depth returns the number of steps from the initial state to those of the next round.
func (b *BreadthFirst) Depth() uint64 { return b.search.frontier.depth() }

// PathTo returns a path to an expanded state, if the goal asks for paths: a shortest one, but see RunAhead.
func (b *BreadthFirst) PathTo(id hashing.StateID) Path { return b.search.pathTo(id) }
