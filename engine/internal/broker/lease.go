package broker

// A job has a lease, which its caller renews several times within the patience. So a second caller can tell whether the
// first is still there, and any worker can tell when a job has been abandoned. Ages are taken from the server's clock.

import (
	"context"
	"encoding/json"
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// A Lease is the right to use a job.
type Lease struct {
	Job
	holder ID

	mu       sync.Mutex
	revision uint64
	keep     time.Duration
}

type terms struct {
	Holder ID `json:"holder,omitempty"` // empty once it has left
	// Keep is how long the job stays after the last renewal.
	Keep time.Duration `json:"keep_ns"`
}

const leaseKey = "lease"

// ErrTaken is the error for a job that another caller has.
var ErrTaken = errors.New("another pmc has taken over this job")

// look returns the terms of a job's lease with their revision and age. The revision is 0 if there are none yet.
func (j Job) look(ctx context.Context) (t terms, revision uint64, age time.Duration, _ error) {
	stream, err := j.js.Stream(ctx, "KV_"+j.name())
	if err != nil {
		return t, 0, 0, err
	}
	info := stream.CachedInfo()
	if info.State.Msgs == 0 {
		return t, 0, info.TimeStamp.Sub(info.Created), nil
	}
	m, err := stream.GetLastMsgForSubject(ctx, "$KV."+j.name()+"."+leaseKey)
	if err != nil {
		return t, 0, 0, err
	}
	_ = json.Unmarshal(m.Data, &t) // terms that cannot be read have run out
	return t, m.Sequence, info.TimeStamp.Sub(m.Time), nil
}

// write replaces the terms, unless another has since they were last seen.
func (l *Lease) write(ctx context.Context, t terms) error {
	bucket, err := l.js.KeyValue(ctx, l.name())
	if errors.Is(err, jetstream.ErrBucketNotFound) {
		l.revision = 0
		bucket, err = l.js.CreateKeyValue(ctx, jetstream.KeyValueConfig{Bucket: l.name(), Storage: jetstream.FileStorage})
	}
	if err != nil {
		return err
	}
	text, _ := json.Marshal(t)
	revision, err := bucket.Update(ctx, leaseKey, text, l.revision)
	if codeOf(err) == jetstream.JSErrCodeStreamWrongLastSequence {
		return ErrTaken
	} else if err == nil {
		l.revision = revision
	}
	return err
}

// Take returns the lease of a job. If an earlier caller has not given it up, it waits to see whether that is still there.
func (j Job) Take(ctx context.Context) (*Lease, error) {
	l := &Lease{Job: j, holder: NewID()}
	for first := uint64(0); ; {
		t, revision, age, err := j.look(ctx)
		if err != nil && !errors.Is(err, jetstream.ErrStreamNotFound) {
			return nil, j.failure(err)
		}
		if t.Holder == "" || age > j.Patience {
			l.revision, l.keep = revision, t.Keep
			if err := l.write(ctx, terms{l.holder, t.Keep}); err != nil {
				return nil, l.leaseFailure(err)
			}
			return l, nil
		}
		if first != 0 && revision != first {
			return nil, ErrTaken
		}
		if first = revision; Sleep(ctx, j.Patience/40) != nil {
			return nil, ctx.Err()
		}
	}
}

func (l *Lease) leaseFailure(err error) error {
	if errors.Is(err, ErrTaken) {
		return err
	}
	return l.failure(err)
}

// Keep says for how long the job stays if its caller goes away.
func (l *Lease) Keep(ctx context.Context, d time.Duration) error {
	l.mu.Lock()
	changed := l.keep != d
	l.keep = d
	if l.mu.Unlock(); !changed {
		return nil
	}
	return l.Renew(ctx)
}

// Kept reports whether it stays at all.
func (l *Lease) Kept() bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.keep > 0
}

// Renew renews the lease.
func (l *Lease) Renew(ctx context.Context) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	err := l.write(ctx, terms{l.holder, l.keep})
	if errors.Is(err, ErrTaken) { // perhaps by a renewal whose answer was lost, or by a server that has lost some
		var t terms
		var revision uint64
		if t, revision, _, err = l.look(ctx); err == nil && revision != 0 && t.Holder != l.holder {
			return ErrTaken
		} else if err == nil {
			l.revision = revision
			err = l.write(ctx, terms{l.holder, l.keep})
		}
	}
	return l.leaseFailure(err)
}

// Leave gives up the lease. The job is removed at once unless it is to stay, and otherwise only what it needs while it runs.
func (l *Lease) Leave(ctx context.Context, stays bool) {
	soon, cancel := context.WithTimeout(ctx, l.Patience/5) // nobody wants to wait for a server that is gone
	defer cancel()
	if l.Renew(soon) != nil {
		return
	}
	if l.remove(ctx, l.streams(ctx)[l.Key], !stays); stays {
		l.mu.Lock()
		defer l.mu.Unlock()
		_ = l.write(ctx, terms{Keep: l.keep}) // or else it runs out
	}
}

// streams returns the names of those of each job.
func (c *Conn) streams(ctx context.Context) map[ID][]string {
	byJob := map[ID][]string{}
	for name := range c.js.StreamNames(ctx).Name() {
		rest, ours := strings.CutPrefix(strings.TrimPrefix(strings.TrimPrefix(name, "KV_"), "OBJ_"), "PMC_")
		text, _, _ := strings.Cut(rest, "_")
		if key := ID(""); ours && key.UnmarshalText([]byte(text)) == nil {
			byJob[key] = append(byJob[key], name)
		}
	}
	return byJob
}

// remove deletes some streams of a job: all, and the lease last; or only those that a running call needs.
func (j Job) remove(ctx context.Context, streams []string, all bool) {
	lease := "KV_" + j.name()
	for _, name := range streams {
		if passing := strings.HasPrefix(name, j.name(passingKind)); name != lease && (all || passing) {
			if err := j.js.DeleteStream(ctx, name); err != nil && !errors.Is(err, jetstream.ErrStreamNotFound) {
				return
			}
		}
	}
	if all {
		_ = j.js.DeleteStream(ctx, lease) // or else a later sweep does
	}
}

// passingKind is in the names of the streams that are of no use once their call has ended.
const passingKind = "RUN"

// Sweep removes what abandoned jobs have left, again and again until ctx ends.
func (c *Conn) Sweep(ctx context.Context) {
	for Sleep(ctx, c.Patience+rand.N(c.Patience)) == nil {
		c.sweep(ctx)
	}
}

// sweep does nothing unless the connection has lasted long enough for all callers to be back after a restart of the server.
func (c *Conn) sweep(ctx context.Context) {
	silence := 2 * c.Patience
	if since := c.Since(); since.IsZero() || time.Since(since) < silence {
		return
	}
	for key, streams := range c.streams(ctx) { // listed first, so those of a caller that comes meanwhile are not among them
		l := &Lease{Job: Job{c, key}}
		t, revision, age, err := l.look(ctx)
		switch l.revision = revision; {
		case errors.Is(err, jetstream.ErrStreamNotFound):
			l.remove(ctx, slices.DeleteFunc(streams, func(name string) bool { return strings.HasPrefix(name, "KV_") }), true)
		case err != nil || age < silence:
		case age < t.Keep:
			l.remove(ctx, streams, false)
		case l.write(ctx, terms{Holder: NewID()}) == nil: // which makes a caller wait until the job is gone
			l.remove(ctx, streams, true)
		}
	}
}
