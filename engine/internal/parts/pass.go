package parts

import (
	"context"
	"sync/atomic"
)

// A Pass goes breadth first from some records to others, a level at a time. Within a level it alternates between
// expanding records, which sends others, and letting each part admit those that it was sent to the next level.
// With a disk it does each once.
//
// Its methods must be called one at a time, unless they name a worker. After an error, only Clear may be.
type Pass struct {
	// Expand is given some records of the current level, which it may change.
	Expand func(worker int, records []uint64, out *Outbox) error
	// Admit returns those of some sorted records that go to the next level. It may overwrite them.
	Admit func(worker, part int, records []uint64) ([]uint64, error)
	// Log, if it is not nil, is given all that is admitted.
	Log *Log
	// Level is the number of the current one. Expanded counts records.
	Level, Expanded uint64

	// These are for a machine with peers, and may be nil. Shown is given what the others Show to the leader. Count gives
	// some numbers at the end of each round, whose sums are then Counted.
	Shown   func(worker int, records []uint64) error
	Count   func() []uint64
	Counted []uint64
	all     standing

	*exchange
	now, next   *queue
	decoders    []decoder // by worker
	page        int       // the first of now that is not expanded
	due         []int     // the parts that have yet to admit their records
	dueCount    uint64    // those records
	freeAtStart int       // the free pages when the first of the records that are on their way was sent
}

// NewPass returns a pass that has no records. The caller must Clear it.
func (m *Machine) NewPass(join Join) *Pass {
	p := &Pass{exchange: m.newExchange(join)}
	p.now, p.next = m.newQueue(p.words), m.newQueue(p.words)
	for range m.workers {
		p.decoders = append(p.decoders, newDecoder(p.words))
	}
	return p
}

// Clear gives back the pages of the pass.
func (p *Pass) Clear() {
	p.clear()
	p.now.pages.Clear()
	p.next.pages.Clear()
}

// Outbox returns that of a worker, with which it can send records before the pass begins.
func (p *Pass) Outbox(worker int) *Outbox { return p.outboxes[worker] }

// Enqueue puts records in the current level or in the next, before the pass begins. Any number of workers may do so at once.
func (p *Pass) Enqueue(worker int, records []uint64, next bool) error {
	if next {
		return p.next.add(worker, records)
	}
	return p.now.add(worker, records)
}

// Waiting returns the number of records that are admitted and not expanded.
func (p *Pass) Waiting() uint64 {
	if p.node != nil {
		return p.all.waiting
	}
	return p.now.n.Load() + p.next.n.Load()
}

// Done reports whether nothing is left to do.
func (p *Pass) Done() bool {
	if p.node != nil {
		return p.all == standing{known: true}
	}
	return p.Waiting() == 0 && !p.unadmitted()
}

func (p *Pass) sending() bool {
	for _, o := range p.outboxes {
		if o.sent > 0 {
			return true
		}
	}
	return false
}

// crowded reports whether the parts should admit their records before more are sent. Any worker may ask.
func (p *Pass) crowded() bool { return !p.pool.Spills() && 2*p.pool.Free() < p.freeAtStart }

// Feed lets the workers do so many tasks that send records, before the pass begins, and the parts admit all of those.
func (p *Pass) Feed(ctx context.Context, tasks int, do func(worker, task int) error) (err error) {
	const tasksPerTurn = 32
	if p.node != nil {
		return p.feedInStep(ctx, tasks, do)
	}
	for task := 0; task < tasks && err == nil; {
		if !p.sending() {
			p.freeAtStart = p.pool.Free()
		}
		first := task
		task, err = share(ctx, len(p.workers), first, min(first+tasksPerTurn*len(p.workers), tasks), p.crowded, do)
		p.Turn(uint64(task-first) * p.few)
		if err == nil {
			err = p.admitFed(ctx, task == tasks)
		}
	}
	return err
}

// admitFed lets the parts admit all that they have been fed, if that was the last or memory is short.
func (p *Pass) admitFed(ctx context.Context, last bool) (err error) {
	for due := last || p.crowded(); due && err == nil && p.unadmitted(); {
		err = p.admit(ctx)
		p.Turn(p.few)
	}
	return err
}

// Round does a few hundredths of a second's work, or the rest of the level if that is less. Each worker stops expanding
// once enough, if that is not nil, says so.
func (p *Pass) Round(ctx context.Context, enough func() bool) error {
	if err := p.now.seal(); err != nil {
		return err
	}
	if p.node != nil {
		return p.roundInStep(ctx, enough)
	}
	if len(p.due) == 0 && p.page < p.now.pages.Len() {
		if more, err := p.expand(ctx, enough); more || err != nil {
			return err
		}
	}
	if err := p.admit(ctx); err != nil || len(p.due) > 0 || p.page < p.now.pages.Len() {
		return err
	}
	p.nextLevel()
	return nil
}

func (p *Pass) nextLevel() {
	p.now.pages.Clear()
	p.now, p.next, p.page, p.Level = p.next, p.now, 0, p.Level+1
}

func (p *Pass) unadmitted() bool { return len(p.due) > 0 || p.sending() }

// roundSize is how many times few records a worker expands in a round, and admitting takes a quarter as long for each.
const roundSize = 128

// expand reports whether more should be expanded before the parts admit their records.
func (p *Pass) expand(ctx context.Context, enough func() bool) (more bool, err error) {
	before := p.now.n.Load()
	workers := p.workersFor(before)
	if !p.sending() {
		p.freeAtStart = p.pool.Free()
	}
	over := func() bool {
		return before-p.now.n.Load() >= roundSize*p.few*uint64(workers) || p.crowded() || enough != nil && enough()
	}
	p.page, err = share(ctx, workers, p.page, p.now.pages.Len(), over, func(worker, number int) error {
		defer p.now.pages.Drop(number)
		code, err := p.now.pages.Read(number, p.workers[worker].buffer)
		if err != nil {
			return err
		}
		return p.decoders[worker].each(code, func(records []uint64) error {
			p.now.n.Add(-uint64(len(records) / p.words))
			if err := ctx.Err(); err != nil {
				return err
			}
			return p.Expand(worker, records, p.outboxes[worker])
		})
	})
	p.Expanded += before - p.now.n.Load()
	return p.page < p.now.pages.Len() && !p.crowded(), err
}

func (p *Pass) admit(ctx context.Context) error {
	if len(p.due) == 0 {
		p.due, p.dueCount = p.pending(p.due)
	}
	var received atomic.Uint64
	workers := p.workersFor(p.dueCount)
	over := func() bool { return received.Load() >= 4*roundSize*p.few*uint64(workers) }
	done, err := share(ctx, workers, 0, len(p.due), over, func(worker, i int) error {
		n, err := p.receive(worker, p.due[i], func(records []uint64) (err error) {
			if records, err = p.Admit(worker, p.due[i], records); err == nil && p.Log != nil {
				err = p.Log.Add(worker, records, p.Level+1)
			}
			if err != nil {
				return err
			}
			return p.next.add(worker, records)
		})
		received.Add(n)
		return err
	})
	p.due = append(p.due[:0], p.due[done:]...)
	return err
}

// Run takes rounds until the pass is done.
func (p *Pass) Run(ctx context.Context) error {
	for !p.Done() {
		before := p.Expanded
		if err := p.Round(ctx, nil); err != nil {
			return err
		}
		p.Turn(p.Expanded - before)
	}
	return ctx.Err()
}
