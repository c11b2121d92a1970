package crew

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"pmc/engine/internal/broker"
)

// Tickets are work that each worker does alone.
type Tickets struct {
	// Open returns those that are still to be done, for so many workers. If it is nil, Fresh returns one more for as long as
	// workers take them.
	Open  func(workers int) [][]byte
	Fresh func() []byte
	// Take is given each report of a worker, one at a time. It says when no more are needed.
	Take func(report []byte) (enough bool, _ error)
}

const reportPrefix = "report-"

var errEnough = errors.New("no more reports are needed")

// Distribute has the workers do some tickets. They may join and leave meanwhile.
// Once ctx has ended, it waits a moment for their last reports.
func (c *Call) Distribute(ctx context.Context, t Tickets) error {
	wanted := c.Nodes
	if t.Open == nil {
		wanted = 1
	}
	if err := c.gather(ctx, wanted); err != nil {
		return err
	}
	defer c.change(func() { c.declined = nil }) // they may yet hold parts
	defer c.hire()()
	err := c.persist(ctx, func() error { return c.distribute(ctx, t) })
	if errors.Is(err, errEnough) {
		return nil
	}
	return err
}

func (c *Call) distribute(ctx context.Context, t Tickets) error {
	queue := broker.Queue{Job: c.job, ID: broker.NewID()}
	running, fail := context.WithCancelCause(c.ctx)
	defer fail(nil)
	defer c.dismiss(queue.ID, queue.Remove)
	if err := errors.Join(c.furnish(ctx), queue.Open(ctx)); err != nil {
		return err
	}
	if t.Open != nil {
		for _, ticket := range t.Open(max(len(c.Workers()), 1)) {
			if err := queue.Add(ctx, ticket); err != nil {
				return err
			}
		}
	}
	if err := c.engage(ctx, queue.ID, brief{}, fail); err != nil {
		return err
	}
	var group errgroup.Group
	group.Go(func() error { fail(c.collect(running, queue.ID, t.Take)); return nil })
	if err := c.supply(ctx, running, queue, t.Fresh); ctx.Err() == nil {
		fail(err)
	} else {
		c.awaitLastReports(running, queue.ID)
		fail(ctx.Err())
	}
	_ = group.Wait()
	return context.Cause(running)
}

// collect hands on the reports. Its watch starts again with each connection, and what it has taken is gone by then.
func (c *Call) collect(ctx context.Context, queue broker.ID, take func([]byte) (bool, error)) error {
	taken := map[string]bool{}
	return insist(ctx, c.job, func() error {
		return c.job.Watch(ctx, reportPrefix+string(queue), true, func(name string) error {
			if taken[name] {
				return nil
			}
			report, err := c.job.Get(ctx, name)
			if err != nil {
				return err
			}
			taken[name] = true
			if enough, err := take(report); err != nil {
				return fmt.Errorf("a worker's report is wrong: %w", err)
			} else if enough {
				return errEnough
			}
			c.job.Delete(ctx, name)
			return nil
		})
	})
}

// supply keeps a ticket ready for each worker, if there are fresh ones, until a context ends or the queue is of no more use.
func (c *Call) supply(ctx, running context.Context, queue broker.Queue, fresh func() []byte) error {
	for staffed := time.Now(); ; {
		workers := uint64(len(c.Workers()))
		untaken, err := queue.Untaken(running)
		for ; fresh != nil && err == nil && untaken < workers; untaken++ {
			err = queue.Add(running, fresh())
		}
		switch {
		case errors.Is(err, broker.ErrMissing) || LimitOf(err) != nil:
			return err
		case err != nil:
			if err := c.awaitServer(ctx); err != nil {
				return err
			}
			fallthrough
		case workers > 0:
			staffed = time.Now()
		case time.Since(staffed) > c.Wait:
			return c.giveUp("all workers have left")
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-running.Done():
			return nil
		case <-time.After(c.job.Patience / beatsInPatience):
		}
	}
}

// awaitLastReports closes a session, and gives its workers and the watch a moment.
func (c *Call) awaitLastReports(ctx context.Context, id broker.ID) {
	const moment = 20 * time.Millisecond
	c.change(func() { delete(c.sessions, id) })
	for end := time.Now().Add(c.job.Patience / 5); time.Now().Before(end) && broker.Sleep(ctx, moment) == nil; {
		if !c.anyoneHas(id) && c.job.Watch(ctx, reportPrefix+string(id), false, func(string) error { return errEnough }) == nil {
			return
		}
	}
}

func (c *Call) anyoneHas(session broker.ID) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, m := range c.members {
		if _, has := m.Sessions[session]; has {
			return true
		}
	}
	return false
}

// A Desk is where a worker does tickets. It is safe for concurrent use.
type Desk struct {
	job     broker.Job
	session broker.ID
	// States is for the worker to show how many it has seen.
	States *atomic.Uint64
}

// Report hands the caller a text. It tries until ctx ends, and at least once.
func (d *Desk) Report(ctx context.Context, text []byte) error {
	name := strings.Join([]string{reportPrefix + string(d.session), string(broker.NewID())}, "-")
	return insist(ctx, d.job, func() error { return d.job.Put(context.WithoutCancel(ctx), name, text) })
}

func (d *Desk) topicOf(subject string) string { return "hints." + string(d.session) + "." + subject }

// Offer passes a hint on a subject, which is one word, to the workers that listen. It may be lost.
func (d *Desk) Offer(subject string, hint []byte) {
	if len(hint) <= d.job.MostBytes() {
		d.job.Announce(d.topicOf(subject), hint)
	}
}

// Listen has a function called with each hint on a subject, its own among them.
func (d *Desk) Listen(subject string, hear func(hint []byte)) (stop func()) {
	stop, _ = d.job.Listen(d.topicOf(subject), hear) // a hunt goes on without hints
	if stop == nil {
		return func() {}
	}
	return stop
}
