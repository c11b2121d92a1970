package product

import (
	"cmp"
	"runtime"
	"sync"
	"time"
)

// patience is how long a goroutine of a crew stays awake while it waits. To wake one takes a good part of that,
// which is longer than a thin level lasts.
const patience = 400 * time.Microsecond

// A crew helps one goroutine, its leader, with one short job after another. Only the leader calls its methods.
// The channels order all accesses: what the leader wrote before a job is seen by the helpers, and what they wrote is
// seen by the leader afterwards. Between jobs a helper touches nothing but its channel. The zero crew is ready for use.
type crew struct {
	helpers []helper
	alive   sync.WaitGroup
}

// A job is work that any of the workers finishes alone if the others do not come, and that does not panic.
// The leader is worker 0.
type job func(worker int) error

type helper struct {
	jobs    chan job
	results chan error
}

// run runs a job on at most so many workers, and returns one of their errors. It waits for no helper that has not
// begun, so it loses little when other goroutines have the cores.
func (c *crew) run(workers int, work job) error {
	for len(c.helpers) < workers-1 {
		h, worker := helper{make(chan job, 1), make(chan error, 1)}, len(c.helpers)+1
		c.helpers = append(c.helpers, h)
		c.alive.Go(func() {
			for work := await(h.jobs); work != nil; work = await(h.jobs) {
				h.results <- work(worker)
			}
		})
	}
	for _, h := range c.helpers[:workers-1] {
		h.jobs <- work
	}
	err := work(0)
	for _, h := range c.helpers[:workers-1] {
		select {
		case <-h.jobs:
		default:
			err = cmp.Or(err, await(h.results))
		}
	}
	return err
}

// dismiss ends the helpers.
func (c *crew) dismiss() {
	for _, h := range c.helpers {
		close(h.jobs)
	}
	c.alive.Wait()
	c.helpers = nil
}

// await receives from a channel. It polls before it sleeps.
func await[T any](c <-chan T) T {
	for range polls {
		select {
		case value := <-c:
			return value
		default:
		}
	}
	return <-c
}

// polls yields until patience is over, and meanwhile leaves its core to any goroutine that needs one. The time of those
// does not count, so the core is still awake for a while when they have ended.
func polls(yield func(struct{}) bool) {
	const inARow = 256
	for polled := time.Duration(0); polled < patience; runtime.Gosched() {
		start := time.Now()
		for range inARow {
			if !yield(struct{}{}) {
				return
			}
		}
		polled += max(time.Since(start), time.Microsecond) // the clock may be coarse
	}
}
