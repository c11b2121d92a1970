package broker

import (
	"context"
	"errors"
	"strconv"
	"sync"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// Mail carries messages to the machines of one search, which are numbered. A message that was posted comes at least once, unless
// the server restarts. The server holds only so many bytes of them, and beyond that a sender waits.
type Mail struct {
	Job
	ID ID
}

// window is the most bytes that are on their way from the server to one machine.
const window = 4 << 20

func (m Mail) stream() string { return m.name(passingKind, string(m.ID)) }

func (m Mail) addressOf(machine int) string {
	return m.subject("run", string(m.ID), strconv.Itoa(machine))
}

// Open makes the stream for so many machines. It is kept in the server's memory if that has room.
func (m Mail) Open(ctx context.Context, machines int) (err error) {
	for _, storage := range []jetstream.StorageType{jetstream.MemoryStorage, jetstream.FileStorage} {
		for bytes := int64(machines) * 2 * window; bytes >= int64(m.MostBytes()+headroom); bytes /= 2 {
			_, err = m.js.CreateStream(ctx, jetstream.StreamConfig{
				Name: m.stream(), Subjects: []string{m.subject("run", string(m.ID), "*")}, Storage: storage,
				Retention: jetstream.WorkQueuePolicy, Discard: jetstream.DiscardNew, MaxBytes: bytes,
			})
			if err = m.failure(err); !errors.Is(err, ErrFull) {
				return err
			}
		}
	}
	return err
}

// Remove deletes the stream, if it can. Otherwise that goes with the call.
func (m Mail) Remove(ctx context.Context) { _ = m.js.DeleteStream(ctx, m.stream()) }

// Post returns once the server has a message for a machine.
func (m Mail) Post(ctx context.Context, machine int, data []byte) error {
	_, err := m.store(ctx, &nats.Msg{Subject: m.addressOf(machine), Data: data}, true)
	return err
}

// Receive has a function called with each message for a machine, by one goroutine, and not after stop has returned.
// Fail is told if no more can come.
func (m Mail) Receive(ctx context.Context, machine int, receive func(data []byte), fail func(error)) (stop func(), _ error) {
	consumer, err := m.js.CreateConsumer(ctx, m.stream(), jetstream.ConsumerConfig{
		Name: "machine-" + strconv.Itoa(machine), FilterSubject: m.addressOf(machine), AckPolicy: jetstream.AckExplicitPolicy,
		AckWait: m.Patience / 2, InactiveThreshold: 6 * m.Patience,
	})
	if err != nil {
		return nil, m.failure(err)
	}
	var mu sync.Mutex
	stopped := false
	flow, err := consumer.Consume(func(message jetstream.Msg) {
		mu.Lock()
		defer mu.Unlock()
		if !stopped {
			receive(message.Data())
			_ = message.Ack() // or else it comes again
		}
	}, jetstream.PullMaxBytes(window), jetstream.ConsumeErrHandler(func(_ jetstream.ConsumeContext, err error) {
		if errors.Is(err, jetstream.ErrConsumerDeleted) || errors.Is(err, jetstream.ErrBadRequest) {
			fail(m.failure(err))
		}
	}))
	if err != nil {
		return nil, m.failure(err)
	}
	return func() {
		flow.Stop()
		mu.Lock()
		defer mu.Unlock()
		stopped = true
	}, nil
}
