package crew

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"runtime/debug"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/dustin/go-humanize"

	"pmc/engine/internal/broker"
	"pmc/engine/internal/bug"
	"pmc/internal/memory"
	"pmc/internal/paged"
)

// Hands do a worker's part of one job. Their methods return soon after ctx ends. An error that is a *Limit leaves the search
// inconclusive.
type Hands interface {
	// Follow is a node of a partitioned search. It shows in states how many it holds.
	Follow(ctx context.Context, task []byte, s *Session, states *atomic.Uint64) error
	// Do does a ticket.
	Do(ctx context.Context, ticket []byte, d *Desk) error
}

// An Offer is what a machine lends to a cluster.
type Offer struct {
	Self Peer
	Worker
	// Read returns the hands for the text of a job.
	Read   func(ctx context.Context, job []byte) (Hands, error)
	Tell   func(string)
	Meddle Meddler
}

// A worker works for one call at a time. Only the goroutine of Serve uses it, but for what the shifts share.
type worker struct {
	Offer
	conn    *broker.Conn
	id      broker.ID
	changed chan struct{} // a shift has ended
	sent    atomic.Uint64
	refused broker.ID // the last call that was of another version

	call   *notice // the latest of the call that it has offered itself to, or nil
	heard  time.Time
	hands  func(context.Context) (Hands, error)
	shifts map[broker.ID]*shift
}

// A shift is a worker's part of a session.
type shift struct {
	stop    context.CancelFunc
	session atomic.Pointer[Session]
	states  atomic.Uint64
	done    chan struct{}
	err     error // set before done is closed
}

func (s *shift) over() bool {
	select {
	case <-s.done:
		return true
	default:
		return false
	}
}

// Serve works for one caller after another until ctx ends. Meanwhile it removes what abandoned jobs have left on the server.
func Serve(ctx context.Context, conn *broker.Conn, o Offer) error {
	w := &worker{Offer: o, conn: conn, id: broker.NewID(), changed: make(chan struct{}, 1)}
	ctx, cancel := context.WithCancel(ctx)
	var sweeper sync.WaitGroup
	defer sweeper.Wait()
	defer cancel()
	notices := make(chan []byte)
	stop, err := conn.Listen(noticeTopic, func(text []byte) {
		select {
		case notices <- text:
		case <-ctx.Done():
		}
	})
	if err != nil {
		return err
	}
	defer stop()
	defer w.leave()
	sweeper.Go(func() { conn.Sweep(ctx) })
	o.Tell(fmt.Sprintf("worker %s is ready at %s", o.Name, conn.Address))
	for tick := time.Tick(conn.Patience / beatsInPatience); !conn.Closed(); {
		select {
		case <-ctx.Done():
			return nil
		case text := <-notices:
			w.read(ctx, text)
		case <-w.changed:
			w.beat(false)
		case <-tick:
			if since := conn.Since(); w.call != nil && !since.IsZero() && min(time.Since(since), time.Since(w.heard)) > conn.Patience {
				w.leave()
			}
			w.beat(false)
		}
	}
	return fmt.Errorf("the NATS server at %s has closed the connection for good, as it does when credentials have ceased to be valid", conn.Address)
}

func (w *worker) read(ctx context.Context, text []byte) {
	var n notice
	err := json.Unmarshal(text, &n)
	switch difference := w.Self.differs(n.Peer); {
	case n.Call == "":
		return
	case difference != "":
		if w.conn.Announce(beatTopic(n.Call), encoded(beat{Peer: w.Self, ID: w.id, Worker: w.Worker})); w.refused != n.Call {
			w.Tell("a caller " + difference + ", and is refused")
		}
		w.refused = n.Call
		return
	case err != nil || n.Job == "":
		return
	case slices.Contains(n.Declined, w.id):
		if w.call != nil && w.call.Call == n.Call {
			w.leave()
		}
		return
	case w.call != nil && n.Call == w.call.Call:
	case !n.Hiring || w.call != nil && !w.yieldsTo(n):
		return
	default:
		w.leave()
		w.join(n)
		defer w.beat(false)
	}
	if w.call, w.heard = &n, time.Now(); slices.Contains(n.Members, w.id) {
		w.reconcile(ctx)
	} else if !n.Hiring || len(w.shifts) > 0 {
		w.leave()
	}
}

// yieldsTo reports whether another call comes before the present one. Otherwise two that each have half the workers would wait for ever.
func (w *worker) yieldsTo(n notice) bool {
	return w.call.Hiring && len(w.call.Sessions) == 0 && len(w.shifts) == 0 && cmp.Or(cmp.Compare(n.Since, w.call.Since), cmp.Compare(n.Call, w.call.Call)) < 0
}

func (w *worker) join(n notice) {
	job := broker.Job{Conn: w.conn, Key: n.Job}
	var mu sync.Mutex
	var hands Hands
	w.sent.Store(0)
	w.shifts, w.hands = map[broker.ID]*shift{}, func(ctx context.Context) (_ Hands, err error) {
		mu.Lock()
		defer mu.Unlock()
		var text []byte
		if hands == nil {
			if text, err = job.Get(ctx, jobObject); err == nil {
				hands, err = w.Read(ctx, text)
			}
		}
		return hands, err
	}
}

// leave ends all shifts, and waits until they have given back their memory.
func (w *worker) leave() {
	if w.call == nil {
		return
	}
	w.beat(true)
	for _, s := range w.shifts {
		s.stop()
	}
	for _, s := range w.shifts {
		<-s.done
	}
	w.call, w.hands, w.shifts = nil, nil, nil
}

// reconcile starts and stops shifts as the notice says. A new one waits for the memory of those that stop.
func (w *worker) reconcile(ctx context.Context) {
	var ending []*shift
	for id, s := range w.shifts {
		if !slices.Contains(w.call.Sessions, id) {
			if s.stop(); s.over() {
				delete(w.shifts, id)
			}
			ending = append(ending, s)
		}
	}
	for _, id := range w.call.Sessions {
		if w.shifts[id] != nil {
			continue
		}
		s, job, hands := &shift{done: make(chan struct{})}, broker.Job{Conn: w.conn, Key: w.call.Job}, w.hands
		running, stop := context.WithCancel(ctx)
		w.shifts[id], s.stop = s, stop
		go func() {
			for _, earlier := range ending {
				<-earlier.done
			}
			if s.err = bug.Guard(func() error { return w.work(running, job, id, s, hands) }); running.Err() != nil {
				s.err = nil
			} else if s.err != nil {
				w.Tell("a search has ended: " + s.err.Error())
			}
			debug.FreeOSMemory()
			close(s.done)
			select {
			case w.changed <- struct{}{}:
			default:
			}
		}()
		defer w.beat(false)
	}
}

func (w *worker) beat(leaving bool) {
	if w.call == nil {
		return
	}
	b := beat{Peer: w.Self, ID: w.id, Leaving: leaving, Worker: w.Worker, Sessions: map[broker.ID]status{}}
	b.Memory, b.Sent = memory.Resident(), w.sent.Load()
	for id, s := range w.shifts {
		switch session := s.session.Load(); {
		case s.over() && s.err != nil:
			b.Sessions[id] = w.statusOf(s.err)
		case s.over():
		case session != nil:
			b.Sessions[id], b.States = status{Waiting: session.waiting()}, b.States+s.states.Load()
		default:
			b.Sessions[id], b.States = status{}, b.States+s.states.Load()
		}
	}
	w.conn.Announce(beatTopic(w.call.Call), encoded(b))
}

func (w *worker) statusOf(err error) status {
	switch text, limit := fmt.Sprintf("%.2000s", err.Error()), LimitOf(err); {
	case limit != nil:
		return status{Limit: limit}
	case errors.Is(err, memory.ErrBound):
		return status{Limit: &Limit{"the search reached the memory bound of " + humanize.IBytes(w.Bound), true}}
	case memory.Lacking(err):
		return status{Limit: &Limit{text, true}}
	case errors.Is(err, paged.ErrDisk):
		return status{Limit: &Limit{Reason: text}}
	case passes(err):
		return status{Lost: text}
	default:
		return status{Refusal: text}
	}
}

// work is the goroutine of a shift.
func (w *worker) work(ctx context.Context, job broker.Job, id broker.ID, s *shift, read func(context.Context) (Hands, error)) error {
	var b brief
	var hands Hands
	prepare := func() (err error) {
		var text []byte
		if text, err = job.Get(ctx, briefOf(id)); err == nil {
			b, err = parseBrief(text)
		}
		if err == nil {
			hands, err = read(ctx)
		}
		return err
	}
	if err := insist(ctx, job, prepare); err != nil {
		return err
	}
	if len(b.Nodes) == 0 {
		desk := &Desk{job, id, &s.states}
		return insist(ctx, job, func() error {
			return broker.Queue{Job: job, ID: id}.Work(ctx, func(ticket []byte) (bool, error) {
				err := hands.Do(ctx, ticket, desk)
				return err == nil && ctx.Err() == nil, err
			})
		})
	}
	rank := slices.IndexFunc(b.Nodes, func(n share) bool { return n.ID == w.id })
	if rank < 0 {
		return nil
	}
	log, err := job.Log(ctx, b.Log, false)
	if err != nil {
		return err
	}
	session := newSession(ctx, broker.Mail{Job: job, ID: id}, b.Nodes, rank, w.Meddle, &w.sent)
	session.Journal = newJournal(session, log, b.Checkpoint)
	defer session.Journal.Close()
	if s.session.Store(session); b.Checkpoint != nil {
		err = session.Journal.restore(ctx, w.Cores)
	}
	if err == nil {
		err = hands.Follow(session.ctx, b.Task, session, &s.states)
	}
	return session.explained(err)
}

// insist tries something again for as long as the server fails. The caller closes a session that is gone for good.
func insist(ctx context.Context, job broker.Job, try func() error) error {
	for {
		if err := try(); !passes(err) || broker.Sleep(ctx, job.Patience/beatsInPatience) != nil {
			return err
		}
	}
}
