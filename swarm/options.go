package swarm

import (
	"fmt"
	"runtime"
	"slices"
)

// Sharing says what workers tell each other. At every level they divide the roots among themselves.
type Sharing string

// The sharing levels.
const (
	ShareNone    Sharing = "none"    // no states
	ShareRemoved Sharing = "removed" // finished components
	SharePartial Sharing = "partial" // unfinished components too; only Couvreur workers can, and others take it for ShareRemoved
)

// Options configure a swarm.
type Options struct {
	Algorithm Algorithm // Couvreur if empty
	Sharing   Sharing   // SharePartial if empty
	Workers   int       // GOMAXPROCS if 0
	Seed      uint64    // with one worker, or in a simulation, the same seed repeats a search exactly
}

// resolved checks the options, fills in the defaults and replaces those that cannot be met under a condition.
func (o Options) resolved(c *condition) (Options, error) {
	if o.Algorithm == "" {
		o.Algorithm = Couvreur
	}
	if o.Sharing == "" {
		o.Sharing = SharePartial
	}
	if o.Workers == 0 {
		o.Workers = runtime.GOMAXPROCS(0)
	}
	levels := []Sharing{ShareNone, ShareRemoved, SharePartial}
	switch {
	case o.Algorithm.check() == nil:
		return o, fmt.Errorf("unknown algorithm %q; the algorithms are %q", o.Algorithm, Algorithms())
	case !slices.Contains(levels, o.Sharing):
		return o, fmt.Errorf("unknown sharing level %q; the levels are %q", o.Sharing, levels)
	case o.Workers < 0:
		return o, fmt.Errorf("cannot search with %d workers", o.Workers)
	}
	if !c.plain && !o.Algorithm.check().general || o.Algorithm == Mixed && o.Workers == 1 {
		o.Algorithm = Couvreur
	}
	switch {
	case o.Workers == 1:
		o.Sharing = ShareNone
	case o.Sharing == SharePartial && !o.Algorithm.check().partial:
		o.Sharing = ShareRemoved
	}
	return o, nil
}
