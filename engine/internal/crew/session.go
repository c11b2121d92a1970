package crew

// At a meeting, each node tells the leader how many batches it has sent to each machine since the last. The leader adds those
// up, and tells each node how many it is owed. A machine goes on only once it has taken that many different ones. A batch is
// known by its sender, its meeting and its number, so one that comes twice is taken once. One that comes late holds the machine
// up, and one that never comes ends the session. So when the search finds that no state waits, none is on its way.

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"pmc/engine/internal/broker"
	"pmc/engine/internal/parts"
)

// A Meddler stands between a session and the server. Only tests have one. It may post a message late, twice or never.
type Meddler func(data []byte, post func([]byte) error) error

// A Session is one machine's side of a partitioned search. It implements parts.Peers and partitioned.Orders.
type Session struct {
	// Journal has the log of the search. Closing it ends the session.
	Journal *Journal

	ctx    context.Context // its cause is why the session has ended
	fail   context.CancelCauseFunc
	mail   broker.Mail
	meddle Meddler
	rank   int
	shares []uint64
	// stalled, on the leader, reports whether a node has itself been waiting for long.
	stalled func(rank int) bool

	buffers      chan []byte // one for each message that may be on its way to the server
	sent         []atomic.Uint64
	written      []uint64 // letters, by receiver
	bytes        *atomic.Uint64
	waitingSince atomic.Int64

	news    chan struct{}
	mu      sync.Mutex
	meeting uint64
	batches [2]map[batchID]struct{} // that have come, for this meeting and for the next
	taken   [2]uint64               // of those
	letters map[batchID][]byte
	read    []uint64 // letters, by sender
}

type batchID struct {
	from   uint16
	number uint64
}

// inFlight is how many messages a machine has on their way to the server.
const inFlight = 16

func newSession(ctx context.Context, mail broker.Mail, nodes []share, rank int, meddle Meddler, bytes *atomic.Uint64) *Session {
	n := len(nodes) + 1
	s := &Session{
		mail: mail, meddle: meddle, rank: rank, bytes: bytes, buffers: make(chan []byte, inFlight), news: make(chan struct{}, 1),
		sent: make([]atomic.Uint64, n), written: make([]uint64, n), read: make([]uint64, n),
		batches: [2]map[batchID]struct{}{{}, {}}, letters: map[batchID][]byte{},
	}
	s.ctx, s.fail = context.WithCancelCause(ctx)
	for _, node := range nodes {
		s.shares = append(s.shares, uint64(node.Weight))
	}
	for range inFlight {
		s.buffers <- nil
	}
	return s
}

func (s *Session) leader() int { return len(s.shares) }

// Shares implements parts.Peers.
func (s *Session) Shares() []uint64 { return s.shares }

// Rank implements parts.Peers.
func (s *Session) Rank() int { return s.rank }

// MostBytes implements parts.Peers. Larger batches save nothing more.
func (s *Session) MostBytes() int { return min(s.mail.MostBytes()-headSize-sumSize, 256<<10) }

// Listen implements parts.Peers.
func (s *Session) Listen(receive func(meeting uint64, words int, records []byte) error) (stop func(), err error) {
	stop, err = s.mail.Receive(s.ctx, s.rank, func(data []byte) {
		if e, whole := parseEnvelope(data); whole && int(e.to) == s.rank && int(e.from) <= s.leader() {
			s.take(e, receive)
		}
	}, s.fail)
	return stop, s.explained(err)
}

// explained returns why the session has ended in place of an error that follows from that.
func (s *Session) explained(err error) error {
	if err != nil && s.ctx.Err() != nil {
		return context.Cause(s.ctx)
	}
	return err
}

func (s *Session) take(e envelope, receive func(meeting uint64, words int, records []byte) error) {
	id := batchID{e.from, e.number}
	s.mu.Lock()
	defer s.mu.Unlock()
	switch _, again := s.batches[e.meeting%2][id]; {
	case e.words == 0:
		if e.number >= s.read[e.from] {
			s.letters[id] = e.payload
		}
	case e.meeting > s.meeting+1:
		s.fail(parts.ErrOutOfStep)
	case e.meeting >= s.meeting && !again:
		s.batches[e.meeting%2][id] = struct{}{}
		if err := receive(e.meeting, int(e.words), e.payload); err != nil {
			s.fail(err)
			return
		}
		s.taken[e.meeting%2]++
	}
	select {
	case s.news <- struct{}{}:
	default:
	}
}

// post hands a message to the server in the background. It waits while too many are on their way.
func (s *Session) post(e envelope) error {
	var data []byte
	select {
	case data = <-s.buffers:
	case <-s.ctx.Done():
		return context.Cause(s.ctx)
	}
	e.from = uint16(s.rank)
	data = e.appendTo(data[:0])
	s.bytes.Add(uint64(len(data)))
	go func() {
		defer func() { s.buffers <- data }()
		post := func(data []byte) error { return s.mail.Post(s.ctx, int(e.to), data) }
		var err error
		if s.meddle == nil {
			err = post(data)
		} else {
			err = s.meddle(slices.Clone(data), post)
		}
		if err != nil {
			s.fail(err)
		}
	}()
	return nil
}

// Send implements parts.Peers. No worker sends during a meeting, which is when the number of that changes.
func (s *Session) Send(to, words int, records []byte) error {
	return s.post(envelope{to: uint16(to), words: uint32(words), meeting: s.meeting, number: s.sent[to].Add(1), payload: records})
}

func (s *Session) write(to int, l letter) error {
	l.Meeting = s.meeting
	text := encoded(l)
	if len(text) > s.mail.MostBytes()-headSize-sumSize {
		return &Limit{Reason: fmt.Sprintf("a message of %d bytes is more than the server's max_payload allows", len(text))}
	}
	s.written[to]++
	return s.post(envelope{to: uint16(to), number: s.written[to] - 1, payload: text})
}

// await returns once a test holds, which is made under the lock. The leader gives up when it has waited for long, unless
// the machine that it waits for is at work.
func (s *Session) await(ctx context.Context, machine int, ready func() bool) error {
	began := time.Now()
	s.waitingSince.Store(began.UnixNano())
	defer s.waitingSince.Store(0)
	var tick <-chan time.Time
	for s.ctx.Err() == nil {
		s.mu.Lock()
		is := ready()
		if s.mu.Unlock(); is {
			return nil
		}
		if tick == nil && s.stalled != nil {
			tick = time.Tick(s.mail.Patience / beatsInPatience)
		}
		select {
		case <-s.news:
		case <-tick:
			if time.Since(began) > s.mail.Patience && (machine == s.rank || s.stalled(machine)) {
				s.fail(lost("a message has not arrived"))
			}
		case <-ctx.Done():
			return ctx.Err()
		case <-s.ctx.Done():
		}
	}
	return context.Cause(s.ctx)
}

// waiting returns for how long the machine has been.
func (s *Session) waiting() time.Duration {
	if since := s.waitingSince.Load(); since != 0 {
		return time.Since(time.Unix(0, since))
	}
	return 0
}

// next returns the next letter from a machine.
func (s *Session) next(ctx context.Context, from int) (l letter, _ error) {
	var text []byte
	err := s.await(ctx, from, func() (came bool) {
		id := batchID{uint16(from), s.read[from]}
		if text, came = s.letters[id]; came {
			delete(s.letters, id)
			s.read[from]++
		}
		return came
	})
	if err == nil && (json.Unmarshal(text, &l) != nil || l.Meeting != s.meeting) {
		err = parts.ErrOutOfStep
	}
	return l, err
}

// Give implements partitioned.Orders.
func (s *Session) Give(order []byte) (err error) {
	for node := 0; node < s.leader() && err == nil; node++ {
		err = s.write(node, letter{Order: order})
	}
	return err
}

// Next implements partitioned.Orders.
func (s *Session) Next(ctx context.Context) ([]byte, error) {
	l, err := s.next(ctx, s.leader())
	return l.Order, err
}

// Meet implements parts.Peers.
func (s *Session) Meet(ctx context.Context, numbers []uint64, item []byte) ([]uint64, []byte, error) {
	own := letter{Numbers: slices.Clone(numbers), Item: item}
	for to := range s.sent {
		own.Batches = append(own.Batches, s.sent[to].Swap(0))
	}
	meet := s.attend
	if s.rank == s.leader() {
		meet = s.chair
	}
	answer, err := meet(ctx, own)
	if err != nil {
		return nil, nil, err
	}
	now := s.meeting % 2
	if err := s.await(ctx, s.rank, func() bool { return s.taken[now] >= answer.Batches[0] }); err != nil {
		return nil, nil, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.taken[now] != answer.Batches[0] {
		return nil, nil, parts.ErrOutOfStep
	}
	clear(s.batches[now])
	s.meeting, s.taken[now] = s.meeting+1, 0
	return answer.Numbers, answer.Item, nil
}

// attend is a node's part of a meeting.
func (s *Session) attend(ctx context.Context, own letter) (letter, error) {
	if err := s.write(s.leader(), own); err != nil {
		return letter{}, err
	}
	answer, err := s.next(ctx, s.leader())
	if err == nil && (len(answer.Batches) != 1 || len(answer.Numbers) != len(own.Numbers)) {
		err = parts.ErrOutOfStep
	}
	return answer, err
}

// chair is the leader's part.
func (s *Session) chair(ctx context.Context, all letter) (letter, error) {
	for node := range s.leader() {
		l, err := s.next(ctx, node)
		if err != nil {
			return letter{}, err
		}
		if len(l.Batches) != len(all.Batches) || len(l.Numbers) != len(all.Numbers) {
			return letter{}, parts.ErrOutOfStep
		}
		for i, n := range l.Batches {
			all.Batches[i] += n
		}
		for i, n := range l.Numbers {
			all.Numbers[i] += n
		}
		if all.Item == nil {
			all.Item = l.Item
		}
	}
	owed := all.Batches
	for machine := range owed {
		if all.Batches = owed[machine : machine+1]; machine != s.rank {
			if err := s.write(machine, all); err != nil {
				return letter{}, err
			}
		}
	}
	return all, nil
}
