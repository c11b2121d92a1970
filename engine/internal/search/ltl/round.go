package ltl

// The producer and the swarm work in rounds. In each, the producer visits some states and the swarm takes steps in
// proportion. With one worker they take turns; rounds are counted in work, not time, so a seed repeats the run.
// With more, they run at the same time, on goroutines of their own, and each uses the edges that the other has cached.
//
// Between two rounds nothing runs. That is when the search may be paused, memory is given back, and the product
// is read by code that expects it to stand still: Trim, PathTo and Space.State.
//
// The schedule decides who expands a state, and never what its edges are. So the swarm searches the same graph,
// and the producer reaches the same pairs, as either would alone.

import (
	"cmp"
	"context"
	"errors"
	"math"
	"runtime"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"pmc/engine/internal/bug"
	"pmc/swarm"
)

const (
	// firstSteps are those of each worker in the first round, which the swarm has to itself. They decide most
	// small models, and find a bug that lies on most paths.
	firstSteps = 2000
	// The producer's work in a round starts at firstWork and doubles, up to mostWork for each worker.
	firstWork = 1 << 10
	mostWork  = 1 << 16
	// spareSteps are taken at a time on spare cores. They are so few that the workers hand the cores on to each other
	// long before the Go scheduler would give one of them the producer's.
	spareSteps = 1 << 11
	// Cores stand idle while they pass from the producer to the swarm and back. So late in a search the swarm saves up
	// its steps over several rounds, until each worker has so many, or an eighth of those so far.
	worthATurn = 1 << 15
)

// A share is how many steps the swarm takes, over all its workers, for each state of the producer.
type share struct {
	// A worker expands states one by one, which costs more than in the producer's batches. So that a property that
	// holds pays little for that, the swarm usually gets few steps until the producer is done.
	usual float64
	// It gets up to so many more on cores that the producer cannot use.
	spare float64
}

var (
	// What a probe has visited takes memory, and is of no use if the property holds.
	probeShare = share{usual: 1.0 / 24, spare: 1}
	// The algorithm that the user chose has to visit everything anyway.
	chosenShare = share{usual: 2.0 / 3, spare: math.Inf(1)}
)

// rounds share the cores between the producer and a swarm on the whole product.
type rounds struct {
	*emptiness
	swarm          *viewSwarm // nil if the producer works alone
	share          share
	untilBadPrefix bool // the producer stops when it has found one

	ended   func() error // if it is set, a round ends early once it returns an error
	started bool
	granted int64 // the steps that each worker has had for the producer's work
}

// next runs a round, and returns the swarm's answer. An error of the producer overrules that answer.
func (r *rounds) next(ctx context.Context) (answer, error) {
	if err := r.rest(ctx); err != nil {
		return answer{}, err
	}
	if !r.started && r.swarm != nil {
		r.started = true
		return r.swarm.run(ctx, firstSteps)
	}
	workers, before := r.Options.Workers, r.producer.Work()
	goal := before + min(max(before, firstWork), mostWork*uint64(workers))
	steps := max(int64(float64(goal)*r.share.usual)/int64(workers)-r.granted, 1)
	if workers > 1 && steps < min(r.granted/8, worthATurn) && r.producer.Parallelism() > 1 {
		steps = 0
	}
	r.granted += steps

	run := r.together
	if workers == 1 || r.swarm == nil || steps == 0 {
		run = r.inTurn
	}
	r.producer.Reclaim()
	running := ctx
	if r.keeper != nil && r.keeper.Checkpoints() { // a round that is cancelled leaves nothing to go on from
		running, r.ended = context.WithoutCancel(ctx), ctx.Err
	}
	outcome, err := run(running, goal, steps)
	if err != nil {
		return answer{}, err
	}
	if r.producer.Done() {
		r.producer.Reclaim()
	}
	if r.Monitor.SetFrontier(r.producer.Depth(), r.producer.Waiting()); r.swarm == nil {
		r.Spend(r.producer.Work() - before)
		return answer{}, nil
	}
	return r.swarm.conclude(ctx, outcome, r.producer.Work()-before)
}

func (r *rounds) hasBadPrefix() bool { return r.untilBadPrefix && r.producer.Doomed() }

// inTurn lets the producer work up to a goal, and then the swarm if it has steps.
func (r *rounds) inTurn(ctx context.Context, goal uint64, steps int64) (swarm.Outcome, error) {
	err := r.producer.Advance(ctx, r.Options.Workers, func() bool { return r.producer.Work() >= goal || r.endsEarly() })
	if err != nil || r.swarm == nil || steps == 0 || r.producer.Done() || r.hasBadPrefix() {
		return swarm.Paused, err
	}
	return r.swarm.swarm.Run(ctx, steps)
}

// endsEarly reports whether the producer stops short of its goal. A round of many workers is long enough to use up
// the memory that is left.
func (r *rounds) endsEarly() bool {
	return r.hasBadPrefix() || r.producer.NeedsMemory() || r.ended != nil && r.ended() != nil
}

// errRoundOver is how the producer stops the swarm.
var errRoundOver = errors.New("the round is over")

// together runs the producer and the swarm at the same time, and returns once both have stopped.
//
// Neither waits for the other. While the swarm takes its steps, the producer keeps to half the cores, and goes past
// its goal if need be; then it takes them all. Only for that short part of a round are there more goroutines than
// cores. Where the producer has too few states for a second core, the swarm goes on with its spare steps.
func (r *rounds) together(ctx context.Context, goal uint64, steps int64) (outcome swarm.Outcome, _ error) {
	var stopped, answered atomic.Bool // the swarm
	workers, spare := r.Options.Workers, 0.0
	if r.producer.Parallelism() == 1 && runtime.GOMAXPROCS(0) > 1 {
		spare = r.share.spare * float64(goal-r.producer.Work()) / float64(workers)
	}
	group, running := errgroup.WithContext(ctx)
	var swarmErr error
	group.Go(func() error {
		defer stopped.Store(true)
		swarmErr = bug.Guard(func() (err error) {
			outcome, err = r.swarm.swarm.Run(running, steps)
			for ; err == nil && outcome == swarm.Paused && spare >= spareSteps && r.producer.Work() < goal; spare -= spareSteps {
				outcome, err = r.swarm.swarm.Run(running, spareSteps)
			}
			return err
		})
		answered.Store(outcome != swarm.Paused)
		return swarmErr
	})
	group.Go(func() error {
		// A new goroutine waits at the core that made it, where the producer's idle helpers, which keep the other cores
		// awake, do not look. They do take one that has yielded.
		runtime.Gosched()
		return cmp.Or(bug.Guard(func() error {
			err := r.producer.Advance(running, (workers+1)/2, func() bool { return stopped.Load() || r.endsEarly() })
			if err != nil {
				return err
			}
			return r.producer.Advance(running, workers, func() bool {
				return r.producer.Work() >= goal || answered.Load() || r.endsEarly()
			})
		}), errRoundOver)
	})
	err := group.Wait()
	if errors.Is(err, errRoundOver) { // the swarm may have failed before it noticed
		if err = swarmErr; errors.Is(err, context.Canceled) {
			err = ctx.Err()
		}
	}
	return outcome, err
}
