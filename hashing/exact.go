package hashing

import (
	"math"
	"runtime"
	"slices"
	"sync/atomic"

	"pmc/internal/prefetch"
)

// A client takes numbers in blocks of idBlock. It takes one more block at a time for every runStep numbers that are
// given out, up to longestRun, so that in a large search the clients seldom meet at the counter.
const idBlock, runStep, longestRun = 256, 1 << 19, 8

// noID is the number of no state.
const noID = ^StateID(0)

// Exact is the store that keeps every state whole.
type Exact struct {
	index
	room    func() uint64 // nil if the store is not confined
	refused atomic.Bool   // room was too small for a growth
	loose   atomic.Uint64 // raised, in strides, before taken is
	_       [64]byte      // keeps the line below away from what every look-up reads
	taken   atomic.Uint64 // numbers given to clients
}

// NewExact returns an empty store for states of size bytes.
func NewExact(size int) *Exact {
	s := &Exact{}
	s.init(size)
	return s
}

// NewClient implements Store.
func (s *Exact) NewClient() Client { return &exactClient{store: s} }

// Bound implements Store.
func (s *Exact) Bound() StateID { return StateID(min(s.taken.Load(), math.MaxUint32)) }

// LooseBound is at least Bound, and up to a sixteenth more. It seldom changes, so many cores can ask for it often.
func (s *Exact) LooseBound() StateID { return StateID(min(s.loose.Load(), math.MaxUint32)) }

// State returns a stored state, which the caller must not change. It is safe for concurrent use.
func (s *Exact) State(id StateID) []byte { return s.states.Row(uint64(id)) }

// Confine implements Store.
func (s *Exact) Confine(room func() uint64) { s.room = room }

// GrowOn lets the store grow on so many goroutines, even if fewer clients are at work.
// It must be called before the first client is made.
func (s *Exact) GrowOn(goroutines int) { s.movers = goroutines }

// WasRefused reports whether the store has put off a growth for lack of memory. It fills up soon after that.
func (s *Exact) WasRefused() bool { return s.refused.Load() }

// Seal implements Store.
func (s *Exact) Seal() { s.freeTables() }

// Close implements Store.
func (s *Exact) Close() {
	s.freeTables()
	s.states.Free()
}

const (
	// window is how many states of a batch are taken together. They stay in the nearest cache from pass to pass.
	window = 256
	// ahead is how many look-ups lie between asking for memory and reading it. Processors have room for a few dozen
	// loads in flight, and drop the prefetches of a longer burst.
	ahead = 16
)

// An exactClient takes the states that it has not met lately through a pipeline of three stages: send, guess and
// settle. None waits for memory that the one before has not asked for.
type exactClient struct {
	store     *Exact
	next, end StateID // the unused numbers of the client's block
	runEnd    StateID // its further blocks lie between end and this
	ids       []StateID
	fresh     []uint32
	probes    []probe
	recent    *recent
	lookUps   int // until there is a recent
}

// A probe is a look-up in flight.
type probe struct {
	hash  uint64
	table *table
	home  *bucket
	guess StateID // at the state's number, or noID
	at    uint16  // the place of its state in the window
}

func (c *exactClient) Intern(states []byte) ([]StateID, []uint32, error) {
	size := c.store.states.Size
	n := len(states) / size
	c.ids, c.fresh = slices.Grow(c.ids[:0], n)[:n], c.fresh[:0]
	if length := min(n, window); length > len(c.probes) {
		c.probes = make([]probe, min(2*length, window))
	}
	c.store.help()
	r := c.recent
	c.recent = nil // a failure leaves states in it that have no numbers
	for first := 0; first < n; first += window {
		ids := c.ids[first:min(n, first+window)]
		part, probes := states[first*size:][:len(ids)*size], c.probes[:len(ids)]
		if hashAll(probes, part, size); r != nil {
			probes = r.sift(probes, part, size)
		}
		if err := c.lookUp(probes, part, first); err != nil {
			return nil, nil, err
		}
		if r != nil {
			r.finish(ids)
		}
	}
	if c.recent = r; r == nil && c.lookUps < recentFrom {
		if c.lookUps += n; c.lookUps >= recentFrom {
			c.recent = newRecent(states[:size], c.ids[0])
		}
	}
	return c.ids, c.fresh, nil
}

// hashAll starts a probe for each state.
func hashAll(probes []probe, states []byte, size int) {
	if isShort(size) {
		v := coverOf(size)
		for i := range probes {
			probes[i].hash, probes[i].at = v.read(&states[i*size]).hash(), uint16(i)
		}
		return
	}
	for i := range probes {
		probes[i].hash, probes[i].at = hashOf(states[i*size:][:size]), uint16(i)
	}
}

// lookUp numbers the states of some probes. Their window starts at position first of the batch.
func (c *exactClient) lookUp(probes []probe, states []byte, first int) error {
	s, size, n := c.store, c.store.states.Size, uint(len(probes))
	lag := min(ahead, n)
	for i := uint(0); i < n+2*lag; i++ {
		if i < n {
			s.send(&probes[i])
		}
		if j := i - lag; j < n {
			s.guess(&probes[j])
		}
		if j := i - 2*lag; j < n {
			p := &probes[j]
			if err := c.settle(p, states[int(p.at)*size:][:size], first+int(p.at)); err != nil {
				return err
			}
		}
	}
	return nil
}

// send asks for the home bucket.
func (s *Exact) send(p *probe) {
	t := s.current[shardOf(p.hash)].Load()
	if t == nil {
		t = s.tableOf(shardOf(p.hash))
	}
	p.table, p.home = t, &t.buckets[t.home(p.hash)]
	prefetch.Line(p.home)
}

// guess looks for the state's tag in its home, and asks for the memory that settle will need.
func (s *Exact) guess(p *probe) {
	p.guess = noID
	switch found := p.home.with(tagOf(p.hash)); {
	case found != 0:
		if p.guess = p.table.id(p.home.entry(found.any())); p.guess != noID {
			prefetch.Span(s.states.First(uint64(p.guess)), s.states.Size)
		}
	case p.home.isFull():
		prefetch.Line(&p.table.buckets[p.table.after(p.table.home(p.hash))])
	default:
		prefetch.LineToWrite(p.home)
	}
}

// settle confirms the guess for the state at a position of the batch, or else searches in full.
func (c *exactClient) settle(p *probe, state []byte, position int) error {
	if s := c.store; s.holds(p.guess, state) && s.current[shardOf(p.hash)].Load() == p.table {
		c.ids[position] = p.guess
		return nil
	}
	if c.next == c.end {
		if err := c.takeNumbers(); err != nil {
			return err
		}
	}
	mine := c.next
	if c.ids[position] = c.findOrAdd(p.hash, state); c.ids[position] == mine {
		c.fresh = append(c.fresh, uint32(position))
	}
	return nil
}

// holds reports whether a number is that of a state. A table that has been left may give noID for any place.
func (s *Exact) holds(id StateID, state []byte) bool {
	return id != noID && equal(s.states.Row(uint64(id)), state)
}

// findOrAdd returns the number of a state, which is the client's next one if the state is new.
// Once that number has been in a bucket it is spent, even if the bucket was in a table that had just been left.
func (c *exactClient) findOrAdd(hash uint64, state []byte) StateID {
	s, mine := c.store, c.next
	copy(s.states.Row(uint64(mine)), state)
	for {
		t := s.tableOf(shardOf(hash))
		id := noID
		if t.canHold(mine) {
			entry := t.entry(mine, hash)
			for at, left := t.home(hash), t.width; left > 0; at, left = t.after(at), left-1 {
				if id = c.findOrTake(t, &t.buckets[at], tagOf(hash), state, entry); id != noID {
					break
				}
				entry &= t.idMask
			}
		}
		if id == noID { // while shards are small, chance can fill one, and many clients can take all their numbers
			s.outgrow(t)
			runtime.Gosched()
		} else if s.current[shardOf(hash)].Load() == t {
			return id
		}
	}
}

// findOrTake returns the state's number in a bucket, after adding the entry if need be, or noID if the bucket
// is full of others. It looks for the first place without a tag before it looks for the state's tag: all before
// that place have theirs by then, and it compares whatever it finds from there on.
func (c *exactClient) findOrTake(t *table, b *bucket, tag uint64, state []byte, entry uint32) StateID {
	untagged := b.with(0).first()
	for found := b.with(tag); found != 0; found &= found - 1 {
		if id := t.id(b.entry(found.any())); c.store.holds(id, state) {
			return id
		}
	}
	for place := untagged; place < bucketSize; place++ {
		if b.take(place, entry, tag) {
			c.next = t.id(entry) + 1
			return t.id(entry)
		}
		if id := t.id(b.entry(place)); c.store.holds(id, state) {
			return id
		}
	}
	return noID
}

// takeNumbers gives the client its next block.
func (c *exactClient) takeNumbers() error {
	if c.end == c.runEnd {
		if err := c.takeRun(); err != nil {
			return err
		}
	}
	c.next, c.end = c.end, c.end+idBlock
	for rows, id := &c.store.states, c.next; id < c.end && rows.Size <= 64; id += StateID(64 / rows.Size) {
		prefetch.LineToWrite(rows.First(uint64(id))) // each swap in a bucket waits for the row before it
	}
	return nil
}

func (c *exactClient) takeRun() error {
	s := c.store
	// The rows come first: if there is no memory for them, every block below the bound can still be read.
	var start, end uint64
	for taken := false; !taken; taken = s.taken.CompareAndSwap(start, end) {
		start = s.taken.Load()
		if end = start + idBlock*min(1+start/runStep, longestRun); end >= math.MaxUint32 {
			return ErrFull
		}
		s.states.Prepare(start)
		s.states.Prepare(end - 1)
		for loose := s.loose.Load(); loose < end; loose = s.loose.Load() {
			s.loose.CompareAndSwap(loose, end+end/16)
		}
	}
	c.next, c.end, c.runEnd = StateID(start), StateID(start), StateID(end)
	s.states.TouchAhead(end)
	// A growth adds as much memory as the table has. Without room for that, the table fills up further.
	const smallStep, askEvery = 1 << 20, 16 * idBlock
	switch t, ask := s.newest(), start/askEvery != end/askEvery; {
	case end <= t.places()/4*3:
	case s.room == nil || t.bytes() <= smallStep || ask && s.room() > t.bytes():
		s.outgrow(t)
		s.refused.Store(false)
	case end > t.places()/8*7:
		return ErrNoRoom
	case ask:
		s.refused.Store(true)
	}
	return nil
}

func (c *exactClient) Load(states []byte, ids []StateID) []byte {
	for _, id := range ids {
		states = append(states, c.store.states.Row(uint64(id))...)
	}
	return states
}
