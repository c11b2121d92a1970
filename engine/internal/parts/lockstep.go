package parts

// On several machines, a pass takes the same rounds on each. Whether it goes on, and when a level ends, is decided only by
// sums that all of them know, and those are taken after every record that was sent has come to its owner.

import (
	"context"
	"time"
)

// stepTime is how long a machine works between two meetings. A bound on time, unlike one on records, lets a fast machine and
// a slow one come to a meeting together.
const stepTime = 100 * time.Millisecond

// A standing is that of a pass on all machines, after a round.
type standing struct {
	known   bool
	waiting uint64
	busy    bool // some part has yet to admit its records
	behind  bool // some machine has begun to, and must not be sent more until it is done
}

// roundInStep is Round for a machine that has peers.
func (p *Pass) roundInStep(ctx context.Context, enough func() bool) error {
	before, end := p.Expanded, time.Now().Add(stepTime)
	if !p.unadmitted() {
		p.freeAtStart = p.pool.Free()
	}
	for more := !p.all.behind && p.page < p.now.pages.Len(); more; {
		over := func() bool { return time.Now().After(end) || enough != nil && enough() }
		var err error
		if more, err = p.expand(ctx, over); err != nil {
			return err
		}
		more = more && !over()
	}
	left, err := p.deliver(ctx, uint64(p.now.pages.Len()-p.page), p.Shown)
	end = time.Now().Add(stepTime)
	for due := left == 0 || p.crowded() || len(p.due) > 0; due && err == nil && p.unadmitted(); due = time.Now().Before(end) {
		err = p.admit(ctx)
	}
	if err != nil {
		return err
	}
	numbers := []uint64{p.now.n.Load() + p.next.n.Load(), p.Expanded - before, 0, min(uint64(len(p.due)), 1)}
	if p.unadmitted() {
		numbers[2] = 1
	}
	if p.Count != nil {
		numbers = append(numbers, p.Count()...)
	}
	sums, err := p.Sum(ctx, numbers...)
	if err != nil {
		return err
	}
	p.all, p.Expanded, p.Counted = standing{true, sums[0], sums[2] > 0, sums[3] > 0}, before+sums[1], sums[4:]
	if left == 0 && !p.all.busy {
		p.nextLevel()
	}
	return nil
}

// feedInStep is Feed for a machine that has peers. Each has tasks of its own.
func (p *Pass) feedInStep(ctx context.Context, tasks int, do func(worker, task int) error) (err error) {
	for task, left := 0, uint64(1); left > 0; {
		if !p.sending() {
			p.freeAtStart = p.pool.Free()
		}
		end := time.Now().Add(stepTime)
		if task, err = share(ctx, len(p.workers), task, tasks, func() bool { return p.crowded() || time.Now().After(end) }, do); err != nil {
			return err
		}
		if left, err = p.deliver(ctx, uint64(tasks-task), nil); err == nil {
			err = p.admitFed(ctx, left == 0)
		}
		if err != nil {
			return err
		}
		p.Turn(roundSize * p.few)
	}
	return nil
}
