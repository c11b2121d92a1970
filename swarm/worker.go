package swarm

import (
	"context"
	"runtime"
	"time"

	"golang.org/x/sys/cpu"

	"pmc/graph"
	"pmc/internal/occupancy"
	"pmc/internal/splitmix"
)

// A search is one worker's run of an algorithm. A dfs provides all the methods but step.
type search interface {
	// step does a piece of work of about constant size, and never waits.
	step() event
	// hear tells the search of components that another worker has removed, which may be on its stack.
	hear(removed []name)
	// visited reports whether the search has met s. When a search accepts, the states that the workers have
	// visited hold an accepting run.
	visited(s graph.State) bool
	free()
}

// An event is the result of a step.
type event uint8

const (
	proceeded event = iota
	blocked         // another worker holds a lock for the length of one of its steps
	accepted        // there is an accepting cycle
	finished        // all roots have an empty language
	outgrown        // the live states have filled a lossy store
	failed          // the cursor returned worker.failure
)

const (
	// listenEvery is the number of steps between two looks at the inbox and the context.
	listenEvery = 32
	// yieldsBeforeSleep is how often in a row a blocked worker yields before it starts to sleep.
	yieldsBeforeSleep = 32
)

// A worker drives a search and connects it to the rest of the swarm. Others touch only its inbox.
type worker struct {
	inbox chan announcement // nil with ShareNone
	_     cpu.CacheLinePad

	swarm     *Swarm
	id        int
	seed      uint64
	cursor    graph.Cursor // nil on a lossy store
	lossy     *lossyStore  // nil on an exact one
	condition *condition   // that of the swarm; on a lossy store, with the labels of this worker
	search    search
	roots     rootOrder
	stats     WorkerStats
	outcome   Outcome
	failure   error
	again     int64 // of stats.States, those that the worker may have entered before

	outbox   outbox
	heard    announcement // the last one received
	stepsEnd int64        // a search may count several steps in one, until stats.Steps reaches this
	listenAt int64        // the step at which to look at the inbox
	stalled  int          // blocked steps in a row
	_        cpu.CacheLinePad
}

// newWorker returns a worker that has yet to be given its store and its search.
func newWorker(s *Swarm, id int, o Options) *worker {
	w := &worker{swarm: s, id: id, seed: splitmix.Mix(splitmix.Mix(o.Seed) + uint64(id)), condition: s.condition}
	if o.Sharing != ShareNone {
		w.inbox = make(chan announcement, inboxSize)
	}
	return w
}

// run takes steps until there are none left or ctx ends. It returns errDecided if it finds the answer.
func (w *worker) run(ctx context.Context, steps int64) error {
	occupancy.Begin()
	defer occupancy.End()
	for ; steps > 0 && !ended(ctx); steps -= listenEvery {
		if err := w.advance(min(steps, listenEvery)); err != nil {
			return err
		}
		if w.stalled > 0 {
			w.giveWay()
		}
	}
	return nil
}

// giveWay is for a worker that is blocked: the holder of the lock may be without a core.
func (w *worker) giveWay() {
	occupancy.End()
	defer occupancy.Begin()
	if w.stalled > yieldsBeforeSleep*listenEvery {
		time.Sleep(50 * time.Microsecond)
	} else {
		runtime.Gosched()
	}
}

// advance takes the given number of steps, unless the search ends.
func (w *worker) advance(steps int64) error {
	if w.inbox != nil && w.stats.Steps >= w.listenAt {
		w.listen()
	}
	for ; steps > 0 && w.outbox.untold > 0; steps-- {
		w.stats.Steps++
		w.announce()
	}
	for w.stepsEnd = w.stats.Steps + steps; w.stats.Steps < w.stepsEnd; {
		w.stats.Steps++
		switch w.search.step() {
		case proceeded:
			w.stalled = 0
		case blocked:
			w.stalled++
		case accepted:
			w.outcome = NonEmpty
			return errDecided
		case finished:
			w.outcome = Empty
			return errDecided
		case outgrown:
			w.fallBack()
		case failed:
			return w.failure
		}
	}
	return nil
}

// fail ends a step with the error of a cursor.
func (w *worker) fail(err error) event {
	w.failure = err
	return failed
}

// entered counts a state that has brought the stack to the given depth.
func (w *worker) entered(depth uint32) {
	w.stats.States++
	w.stats.Depth = max(w.stats.Depth, int64(depth))
}

// newPath returns an empty path in the worker's order.
func (w *worker) newPath(shy bool) path {
	return newPath(w.cursor, w.swarm.acceptance, newOrder(w.id, w.seed), shy)
}

func ended(ctx context.Context) bool { return ctx.Err() != nil }
