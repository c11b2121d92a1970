package reduce

import (
	"context"
	"math"
	"math/rand/v2"

	"pmc/internal/memory"
	"pmc/statespace"
	"pmc/statespace/internal/interrupt"
)

// A Sample tells what a plan does to some states.
type Sample struct {
	States        int // expanded
	Offered, Kept int // their successors
	Work          int // of choosing, in units of a few nanoseconds
	// Complete is set if the sample is the whole of the reduced graph.
	Complete bool
	// Outgrown is set if the program lacked room for a step, so that one with more may give another sample.
	Outgrown bool
}

// Sample expands some states on the interpreter: first those that a depth-first search in a seeded order comes to,
// which in a small model are all. The same plan always gives the same sample.
func (p *Plan) Sample() Sample {
	s, _ := p.SampleContext(context.Background()) // which fails only when it is cancelled
	return s
}

// SampleContext is Sample, but returns the error of ctx soon after that ends.
func (p *Plan) SampleContext(ctx context.Context) (_ Sample, err error) {
	defer interrupt.Catch(&err)
	const (
		mostStates   = 1000
		mostWork     = 1 << 21
		restartAfter = 100 // so many states, the search goes on from a random state of its stack
	)
	x := (&model{plan: p, tagged: p.taggedMachine(interrupt.NewPoll(ctx.Err))}).newExpander()
	random := rand.New(rand.NewPCG(1, 1))
	open := []string{string(p.machine.Initial())}
	seen := map[string]bool{open[0]: true}
	var s Sample
	for fresh, spent := 1, 0; len(open) > 0 && s.States < mostStates && spent+x.work < mostWork; s.States++ {
		if err := ctx.Err(); err != nil {
			return Sample{}, err
		}
		last := len(open) - 1
		if fresh == 0 || s.States%restartAfter == 0 {
			fresh = len(open)
		}
		next := last - random.IntN(fresh)
		state := open[next]
		open[next] = open[last]
		open = open[:last]

		before := x.offered
		batch := x.Expand([]byte(state))
		if batch.Sources[0].Flags&statespace.Endless != 0 { // such a state takes long, and ends the search anyway
			return Sample{}, nil
		}
		s.Outgrown = s.Outgrown || batch.Sources[0].Flags&statespace.Outgrown != 0
		memory.Need(uint64(len(batch.Successors)))
		for at := 0; at < len(batch.Successors); at += x.stateSize {
			if successor := batch.Successors[at:][:x.stateSize]; !seen[string(successor)] {
				open = append(open, string(successor))
				seen[open[len(open)-1]] = true
			}
		}
		fresh, s.Kept = len(open)-last, s.Kept+int(batch.Sources[0].End)
		spent += 4*len(p.processes) + (x.offered-before)*(16+x.stateSize/16)
	}
	s.Offered, s.Work, s.Complete = x.offered, x.work, len(open) == 0
	return s, nil
}

// Pays reports whether the reduced search is likely to be the quicker one.
func (s Sample) Pays() bool {
	if s.Complete {
		return s.Kept < s.Offered
	}
	// Fewer successors mean fewer states, by a power that is a rough fit to protocols and nets of middling size.
	const power, workPerState, workPerSuccessor, enough = 3, 30, 15, 0.6
	const mostKept = 0.75 // above this, the dropped steps mostly lead to states that others reach
	kept := float64(s.Kept) / float64(max(s.Offered, 1))
	slowdown := 1 + float64(s.Work)/float64(1+workPerState*s.States+workPerSuccessor*s.Offered)
	return s.Offered > 0 && kept < mostKept && math.Pow(kept, power)*slowdown < enough
}
