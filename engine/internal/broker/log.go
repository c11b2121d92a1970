package broker

import (
	"context"
	"errors"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// A Log keeps pages in the server's files. Each is filed under a topic, which is some words with dots between them.
type Log struct {
	Job
	id     ID
	stream jetstream.Stream
}

const labelHeader = "Pmc-Page"

// Log returns a log of the job. It may be asked to make one if there is none.
func (j Job) Log(ctx context.Context, id ID, makes bool) (*Log, error) {
	name := j.name("LOG", string(id))
	stream, err := j.js.Stream(ctx, name)
	if errors.Is(err, jetstream.ErrStreamNotFound) && makes {
		stream, err = j.js.CreateStream(ctx, jetstream.StreamConfig{
			Name: name, Subjects: []string{j.subject("log", string(id), ">")}, Storage: jetstream.FileStorage, Discard: jetstream.DiscardNew, AllowDirect: true,
		})
	}
	return &Log{j, id, stream}, j.failure(err)
}

// RemoveLog deletes one, if it can. Otherwise that goes with the job.
func (j Job) RemoveLog(ctx context.Context, id ID) {
	_ = j.js.DeleteStream(ctx, j.name("LOG", string(id)))
}

func (l *Log) subjectOf(topic string) string { return l.subject("log", string(l.id), topic) }

// Append stores a page with a line of text as its label, and returns its number.
func (l *Log) Append(ctx context.Context, topic, label string, page []byte) (uint64, error) {
	return l.store(ctx, &nats.Msg{Subject: l.subjectOf(topic), Header: nats.Header{labelHeader: {label}}, Data: page}, false)
}

// Read returns a page.
func (l *Log) Read(ctx context.Context, number uint64) ([]byte, error) {
	m, err := l.stream.GetMsg(ctx, number)
	if err != nil {
		return nil, l.failure(err)
	}
	return m.Data, nil
}

// List visits the pages whose topics match one, in which * stands for any word.
func (l *Log) List(ctx context.Context, topic string, visit func(topic, label string, number uint64)) error {
	consumer, err := l.stream.OrderedConsumer(ctx, jetstream.OrderedConsumerConfig{
		FilterSubjects: []string{l.subjectOf(topic)}, HeadersOnly: true, InactiveThreshold: l.Patience, MaxResetAttempts: 1,
	})
	if err != nil || consumer.CachedInfo().NumPending == 0 {
		return l.failure(err)
	}
	messages, err := consumer.Messages()
	if err != nil {
		return l.failure(err)
	}
	defer messages.Stop()
	for left := uint64(1); left > 0; {
		waiting, cancel := l.timeFor(ctx, 0)
		m, err := messages.Next(jetstream.NextContext(waiting))
		var about *jetstream.MsgMetadata
		if cancel(); err == nil {
			about, err = m.Metadata()
		}
		if err != nil {
			return l.failure(err)
		}
		visit(strings.TrimPrefix(m.Subject(), l.subjectOf("")), m.Headers().Get(labelHeader), about.Sequence.Stream)
		left = about.NumPending
	}
	return nil
}

// Prune removes the pages whose topics fail a test. With a nil test it removes all.
func (l *Log) Prune(ctx context.Context, keep func(topic string) bool) error {
	if keep == nil {
		return l.failure(l.stream.Purge(ctx))
	}
	info, err := l.stream.Info(ctx, jetstream.WithSubjectFilter(l.subjectOf(">")))
	if err != nil {
		return l.failure(err)
	}
	for subject := range info.State.Subjects {
		if err == nil && !keep(strings.TrimPrefix(subject, l.subjectOf(""))) {
			err = l.stream.Purge(ctx, jetstream.WithPurgeSubject(subject))
		}
	}
	return l.failure(err)
}
