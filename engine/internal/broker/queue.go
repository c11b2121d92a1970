package broker

import (
	"context"
	"errors"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// A Queue holds tickets. One worker at a time has each, and if that falls silent, another gets it.
type Queue struct {
	Job
	ID ID
}

const takers = "workers"

func (q Queue) stream() string { return q.name(passingKind, string(q.ID)) }

// Open makes the queue.
func (q Queue) Open(ctx context.Context) error {
	_, err := q.js.CreateStream(ctx, jetstream.StreamConfig{
		Name: q.stream(), Subjects: []string{q.subject("run", string(q.ID))}, Storage: jetstream.FileStorage, Retention: jetstream.WorkQueuePolicy,
	})
	if err == nil {
		_, err = q.js.CreateConsumer(ctx, q.stream(), jetstream.ConsumerConfig{Durable: takers, AckPolicy: jetstream.AckExplicitPolicy, AckWait: q.Patience, MaxAckPending: -1})
	}
	return q.failure(err)
}

// Remove deletes it, if it can. Otherwise it goes with the call.
func (q Queue) Remove(ctx context.Context) { _ = q.js.DeleteStream(ctx, q.stream()) }

// Add adds a ticket.
func (q Queue) Add(ctx context.Context, ticket []byte) error {
	_, err := q.store(ctx, &nats.Msg{Subject: q.subject("run", string(q.ID)), Data: ticket}, false)
	return err
}

// Untaken returns the number of the tickets that no worker has had yet.
func (q Queue) Untaken(ctx context.Context) (uint64, error) {
	consumer, err := q.js.Consumer(ctx, q.stream(), takers)
	if errors.Is(err, jetstream.ErrStreamNotFound) || errors.Is(err, jetstream.ErrConsumerNotFound) {
		return 0, ErrMissing
	} else if err != nil {
		return 0, q.failure(err)
	}
	return consumer.CachedInfo().NumPending, nil
}

// Work takes one ticket after another until ctx ends or there is an error. Do reports whether a ticket is used up. If not,
// another worker gets it.
func (q Queue) Work(ctx context.Context, do func(ticket []byte) (usedUp bool, _ error)) error {
	consumer, err := q.js.Consumer(ctx, q.stream(), takers)
	for err == nil {
		waiting, cancel := context.WithTimeout(ctx, q.Patience/2)
		m, failure := consumer.Next(jetstream.FetchContext(waiting))
		switch cancel(); {
		case failure == nil:
			if err := q.hold(m, do); err != nil {
				return err
			}
		case !errors.Is(failure, nats.ErrTimeout) && !errors.Is(failure, context.DeadlineExceeded):
			err = failure
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
	}
	return q.failure(err)
}

func (q Queue) hold(m jetstream.Msg, do func([]byte) (bool, error)) error {
	done := make(chan struct{})
	go func() {
		for tick := time.Tick(q.Patience / 10); ; {
			select {
			case <-tick:
				_ = m.InProgress() // at worst a second worker does the same
			case <-done:
				return
			}
		}
	}()
	usedUp, err := do(m.Data())
	if close(done); usedUp {
		_ = m.Ack()
	} else {
		_ = m.Nak()
	}
	return err
}
