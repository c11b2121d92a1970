package product

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"math"
	"slices"
)

// Steps are the lengths of the phases of a simulated check. A step is about the time of one state in that phase.
type Steps struct{ Producing, Trimming uint64 }

// Simulate builds a new product and trims its accepting components, with the space's workers on one thread. Each has
// a clock of its own, and the one that is furthest behind goes next. So it is deterministic, and shows how the work
// would divide among more cores than the machine has, with the time that workers wait and the work that they repeat.
// It does not show what memory and the growth of the store cost. RunAhead is as for [Producer.RunAhead].
func (p *Product) Simulate(ctx context.Context, runAhead bool) (steps Steps, _ error) {
	if p.production != nil {
		return steps, errors.New("product: only a product without a producer can be simulated")
	}
	s, producer := &simulation{}, p.NewProducer()
	defer producer.Close()
	p.simulation, producer.search.frontier.simulation = s, s
	defer func() { p.simulation = nil }()
	producer.RunAhead(runAhead)
	for !producer.Done() {
		if err := producer.Run(ctx, math.MaxUint64); err != nil {
			return steps, err
		}
	}
	steps.Producing = s.now
	for _, c := range p.Accepting() {
		view, err := p.Trim(ctx, c)
		if err != nil {
			return steps, err
		}
		if view != nil {
			view.Close()
		}
	}
	steps.Trimming = s.now - steps.Producing
	return steps, nil
}

// What a simulation charges, in steps: for a batch besides its items, for starting workers and waiting for their end,
// and for a look at the other queues. A worker waits for at most patienceSteps.
const batchSteps, meetingSteps, pollSteps, patienceSteps = 8, 16, 4, 1024

// turnSteps is how far a worker goes on before the clocks are compared again.
const turnSteps = 8

// A simulation runs workers as coroutines, so all their accesses are in one order. A nil simulation stands for
// real time and real goroutines.
type simulation struct {
	now   uint64              // the clock of the worker that runs
	until uint64              // the end of its turn
	yield func(struct{}) bool // of that worker; nil outside run
}

// spend lets time pass for the worker that runs.
func (s *simulation) spend(steps uint64) {
	if s != nil {
		s.pass(steps)
	}
}

func (s *simulation) pass(steps uint64) {
	s.now += steps
	if yield := s.yield; yield != nil && s.now >= s.until {
		yield(struct{}{})
		s.yield = yield
	}
}

// run runs a job on so many workers, and leaves the clock at the end of the last.
func (s *simulation) run(workers int, work job) (err error) {
	type coroutine struct {
		clock  uint64
		resume func() (struct{}, bool)
	}
	var queue []coroutine // the earliest first
	for worker := range workers {
		resume, stop := iter.Pull(func(yield func(struct{}) bool) {
			s.yield = yield
			failure := work(worker)
			err = cmp.Or(err, failure)
		})
		defer stop()
		queue = append(queue, coroutine{s.now, resume})
	}
	for len(queue) > 0 {
		c := queue[0]
		s.now, queue = c.clock, slices.Delete(queue, 0, 1)
		s.until = s.now + turnSteps
		if _, paused := c.resume(); paused {
			at, _ := slices.BinarySearchFunc(queue, s.now+1, func(c coroutine, clock uint64) int { return cmp.Compare(c.clock, clock) })
			queue = slices.Insert(queue, at, coroutine{s.now, c.resume})
		}
	}
	s.now, s.yield = s.now+meetingSteps, nil
	return err
}

// polls yields for as long as a worker should look for work before it gives up.
func (s *simulation) polls() iter.Seq[struct{}] {
	if s == nil {
		return polls
	}
	return func(yield func(struct{}) bool) {
		for end := s.now + patienceSteps; s.now < end && yield(struct{}{}); {
			s.pass(pollSteps)
		}
	}
}
