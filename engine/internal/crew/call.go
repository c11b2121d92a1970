package crew

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"pmc/engine/internal/broker"
	"pmc/engine/internal/parts"
)

// Options say what a call wants of its cluster.
type Options struct {
	Self Peer
	// Nodes is the number of workers, or 0 for all that are free. Wait is how long to wait for them.
	Nodes int
	Wait  time.Duration
	// Every is the time between two checkpoints, and Asked says that the user has chosen it.
	Every time.Duration
	Asked bool
	// Keep is how long a checkpoint stays on the server after its call.
	Keep   time.Duration
	Tell   func(string)
	Meddle Meddler
}

// A Call is a user's command on a cluster. It is safe for concurrent use.
type Call struct {
	Options
	roster

	ctx   context.Context // its cause is why the call cannot go on
	end   context.CancelCauseFunc
	ended sync.WaitGroup
	job   broker.Job
	lease *broker.Lease
	text  []byte // of the job
	notes [][]byte

	furnished, checkpointed atomic.Bool
	saving, checkpoints     atomic.Int64
	sent                    atomic.Uint64
	done                    atomic.Pointer[broker.ID] // the log of the last search that has ended
}

// Open starts a call on a connection, which it then owns. A later call with the same identity goes on from what this one
// has saved. The text is what workers are told of the job. The caller must Close the result.
func Open(ctx context.Context, conn *broker.Conn, identity, text []byte, o Options) (_ *Call, err error) {
	sum := sha256.Sum256(identity)
	c := &Call{Options: o, job: broker.Job{Conn: conn, Key: broker.IDOf([8]byte(sum[:]))}, text: text}
	c.ctx, c.end = context.WithCancelCause(context.Background())
	if c.lease, err = c.job.Take(ctx); errors.Is(err, broker.ErrTaken) {
		o.Tell("the same command is running on this server already; this one keeps apart from it")
		c.job.Key, c.Keep = broker.NewID(), 0 // no later call could find it
		c.lease, err = c.job.Take(ctx)
	}
	if err != nil {
		conn.Close()
		return nil, err
	}
	c.ended.Go(c.renew)
	c.ended.Go(func() { conn.Sweep(c.ctx) })
	if err = c.startRoster(); err == nil {
		err = c.furnish(ctx)
	}
	if err == nil {
		err = c.job.Watch(ctx, notePrefix, false, func(name string) error {
			note, err := c.job.Get(ctx, name)
			if err == nil {
				c.notes = append(c.notes, note)
			} else if !errors.Is(err, broker.ErrMissing) {
				return err
			}
			return nil
		})
	}
	if err != nil {
		c.Close(false)
		return nil, err
	}
	return c, nil
}

// furnish puts the text of the job on the server, unless this call has and it is still there.
func (c *Call) furnish(ctx context.Context) error {
	if c.furnished.Load() && c.job.Has(ctx, jobObject) {
		return nil
	}
	err := c.job.Prepare(ctx)
	if err == nil {
		err = c.job.Put(ctx, jobObject, c.text)
	}
	c.furnished.Store(err == nil)
	return err
}

func (c *Call) renew() {
	const inPatience = 8
	for broker.Sleep(c.ctx, c.job.Patience/inPatience) == nil {
		if err := c.lease.Renew(c.ctx); errors.Is(err, broker.ErrTaken) {
			c.end(&Limit{Reason: err.Error()})
		}
	}
}

// Close lets the workers go. Unless the call is finished, what it has saved stays on the server if that is worth while.
func (c *Call) Close(finished bool) {
	c.end(context.Canceled)
	c.ended.Wait()
	c.stopRoster()
	ctx, cancel := context.WithTimeout(context.Background(), c.job.Patience)
	defer cancel()
	stays := !finished && c.WantsLast() && c.lease.Kept()
	if c.lease.Leave(ctx, stays); stays {
		c.Tell(fmt.Sprintf("the checkpoint stays on the server for %v; the same command goes on from it", c.Keep))
	}
	c.job.Close()
}

// WantsLast reports whether a search that is cut short should make a last checkpoint. A short one that nobody has asked
// that of leaves nothing behind.
func (c *Call) WantsLast() bool {
	return c.Keep > 0 && (c.Asked || c.checkpointed.Load() || len(c.notes) > 0 || time.Since(c.began) > c.Every)
}

// Saving says that a checkpoint is being written, until the function that it returns is called.
func (c *Call) Saving() (done func()) {
	c.saving.Add(1)
	return func() { c.saving.Add(-1) }
}

// Busy reports whether one is, or a search is open that will write one before it ends. A nil call never is.
func (c *Call) Busy() bool { return c != nil && c.saving.Load() > 0 && c.WantsLast() }

// save stores an object that a later call may need.
func (c *Call) save(ctx context.Context, name string, data []byte, isCheckpoint bool) error {
	err := c.lease.Keep(ctx, c.Keep)
	var copies [2]string
	if err == nil {
		copies, err = c.job.Copies(ctx, name)
	}
	if err == nil {
		err = c.job.Put(ctx, copies[1], data)
	}
	if err == nil && isCheckpoint {
		c.checkpointed.Store(true)
		c.checkpoints.Add(1)
	}
	return err
}

// unsave removes one.
func (c *Call) unsave(ctx context.Context, name string) {
	copies, _ := c.job.Copies(ctx, name) // whose names do not depend on the server
	c.job.Delete(ctx, copies[1])
	c.job.Delete(ctx, copies[0])
}

const notePrefix = "note-"

// Notes returns those of earlier calls, the latest last.
func (c *Call) Notes() [][]byte { return c.notes }

// Note saves a text for a later call, in place of an earlier one on the same subject.
func (c *Call) Note(subject int, text []byte) error {
	return c.save(c.ctx, fmt.Sprint(notePrefix, subject), text, false)
}

// passes reports whether an error is one after which a search can start again.
func passes(err error) bool {
	return errors.Is(err, ErrLost) || errors.Is(err, broker.ErrServer) || errors.Is(err, broker.ErrMissing) || errors.Is(err, parts.ErrOutOfStep)
}

// Losses counts the times that one search has started again since a checkpoint. It starts as the zero value.
type Losses struct{ n, checkpoints int64 }

// Recover returns nil if a search that has ended with an error should start again from its last checkpoint, and
// otherwise the error with which it ends. It first waits for the server.
func (c *Call) Recover(ctx context.Context, err error, losses *Losses) error {
	const mostLosses = 8
	if now := c.checkpoints.Load(); now != losses.checkpoints {
		*losses = Losses{checkpoints: now}
	}
	switch losses.n++; {
	case !passes(err):
		return err
	case ctx.Err() != nil:
		return ctx.Err()
	case losses.n > mostLosses:
		return &Limit{Reason: fmt.Sprintf("the cluster has failed %d times without a checkpoint between; the last time, %v", mostLosses+1, err)}
	}
	c.Tell(err.Error() + "; going on from the last checkpoint")
	return c.awaitServer(ctx)
}

// serverWaits is how many times longer than for workers a call waits for a server that it has had.
const serverWaits = 15

// awaitServer returns once there is a connection, and JetStream answers on it.
func (c *Call) awaitServer(ctx context.Context) error {
	for end := time.Now().Add(serverWaits * c.Wait); ; {
		if err := broker.Sleep(ctx, c.job.Patience/beatsInPatience); err != nil || c.ctx.Err() != nil {
			return errors.Join(err, context.Cause(c.ctx))
		}
		if !c.job.Since().IsZero() && c.lease.Renew(ctx) == nil {
			return nil
		}
		if time.Now().After(end) || c.job.Closed() {
			return c.giveUp("the NATS server at " + c.job.Address + " has not come back")
		}
	}
}

// giveUp ends the call, so that its other searches need not wait for the same.
func (c *Call) giveUp(reason string) error {
	c.end(&Limit{Reason: reason})
	return context.Cause(c.ctx)
}

// persist tries something until it has no error that may pass.
func (c *Call) persist(ctx context.Context, try func() error) error {
	for losses := new(Losses); ; {
		err := try()
		if err == nil {
			return nil
		}
		if err = c.Recover(ctx, err, losses); err != nil {
			return err
		}
	}
}
