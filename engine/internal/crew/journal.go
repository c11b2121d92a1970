package crew

// Each node appends the pages of its log to one stream, under its session, its rank and the number of checkpoints that the
// session has had. A checkpoint is an object that says how many of those segments count, for each session so far.

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"sync"

	"pmc/engine/internal/broker"
	"pmc/engine/internal/parts"
)

// checkpointVersion is that of the format of a checkpoint, its topics and its labels.
const checkpointVersion = 1

type checkpoint struct {
	Version     int             `json:"version"`
	Description json.RawMessage `json:"description"`
	Mark        json.RawMessage `json:"mark"`
	Epochs      []epoch         `json:"epochs"`
}

// An epoch is a session that has made a checkpoint.
type epoch struct {
	Session  broker.ID `json:"session"`
	Nodes    int       `json:"nodes"`
	Segments int       `json:"segments"`
}

func (c *checkpoint) valid() bool {
	return c.Version == checkpointVersion && c.Mark != nil &&
		!slices.ContainsFunc(c.Epochs, func(e epoch) bool { return e.Session == "" || e.Nodes < 1 || e.Nodes > MostNodes })
}

const topicFormat, labelFormat = "%16s.%d.%d", "%d %d %d %d"

// counts reports whether the pages of a topic belong to the checkpoint.
func (c *checkpoint) counts(topic string) bool {
	var session broker.ID
	var rank, segment int
	_, err := fmt.Sscanf(topic, topicFormat, &session, &rank, &segment)
	return err == nil && slices.ContainsFunc(c.Epochs, func(e epoch) bool { return e.Session == session && segment < e.Segments })
}

func logOf(search string) broker.ID {
	sum := sha256.Sum256([]byte(search))
	return broker.IDOf([8]byte(sum[:]))
}

func checkpointOf(log broker.ID) string { return "checkpoint-" + string(log) }

// lastCheckpoint returns that of a search, or nil.
func (c *Call) lastCheckpoint(ctx context.Context, search string) (*checkpoint, error) {
	copies, err := c.job.Copies(ctx, checkpointOf(logOf(search)))
	var text []byte
	if err == nil {
		text, err = c.job.Get(ctx, copies[0])
	}
	if errors.Is(err, broker.ErrMissing) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	last := new(checkpoint)
	switch damaged := json.Unmarshal(text, last) != nil; {
	case last.Version > checkpointVersion:
		return nil, fmt.Errorf("the checkpoint on the server has format version %d, and this pmc reads version %d", last.Version, checkpointVersion)
	case damaged || !last.valid():
		return nil, nil //nolint:nilerr // a damaged checkpoint counts as none
	}
	return last, nil
}

// Describe returns what the last checkpoint of a search says of that, or nil.
func (c *Call) Describe(ctx context.Context, search string) (description []byte, _ error) {
	err := c.persist(ctx, func() error {
		last, err := c.lastCheckpoint(ctx, search)
		if last != nil {
			description = last.Description
		}
		return err
	})
	return description, err
}

// Discard removes the checkpoint of a search, which has turned out to be damaged, and returns the error with which to start again.
func (c *Call) Discard(ctx context.Context, search string) error {
	c.unsave(ctx, checkpointOf(logOf(search)))
	return lost("the server has lost a part of the checkpoint")
}

// A Journal is one machine's side of the log. It implements partitioned.Journal.
type Journal struct {
	session *Session
	log     *broker.Log
	last    *checkpoint // or nil
	pages   []parts.Page
	// These are set on the leader.
	save  func(mark []byte, segments int) error
	close func()

	segment  int
	slots    chan struct{} // one is taken for each page that is on its way to the server
	mu       sync.Mutex
	numbers  []uint64 // on the server, by place; 0 while the page is on its way
	appended uint64
}

func newJournal(s *Session, log *broker.Log, last *checkpoint) *Journal {
	return &Journal{session: s, log: log, last: last, slots: make(chan struct{}, inFlight), close: func() {}}
}

// restore lists the pages that this node reads: those of every so many of the earlier nodes. Their lanes come after its own.
func (j *Journal) restore(ctx context.Context, lanes int) error {
	turn := 0
	for _, e := range j.last.Epochs {
		for rank := range e.Nodes {
			if turn++; turn%j.session.leader() != j.session.rank {
				continue
			}
			pages, err := j.listed(ctx, fmt.Sprintf("%s.%d.*", e.Session, rank))
			if err != nil {
				return err
			}
			own := map[int]int{}
			for _, page := range pages {
				if _, known := own[page.Lane]; !known {
					own[page.Lane], lanes = lanes, lanes+1
				}
				page.Lane = own[page.Lane]
				j.pages, j.numbers = append(j.pages, parts.Page{Label: page.Label, Place: int64(len(j.numbers))}), append(j.numbers, page.number)
			}
		}
	}
	return nil
}

type listedPage struct {
	parts.Label
	serial, number uint64
}

// listed returns the pages of one node in the order in which it wrote them, each once.
func (j *Journal) listed(ctx context.Context, topics string) (pages []listedPage, _ error) {
	err := j.log.List(ctx, topics, func(topic, label string, number uint64) {
		page := listedPage{number: number}
		if _, err := fmt.Sscanf(label, labelFormat, &page.serial, &page.Lane, &page.Lowest, &page.Highest); err == nil && j.last.counts(topic) {
			pages = append(pages, page)
		}
	})
	slices.SortFunc(pages, func(x, y listedPage) int { return cmp.Compare(x.serial, y.serial) })
	return slices.CompactFunc(pages, func(x, y listedPage) bool { return x.serial == y.serial }), err
}

// Last implements partitioned.Journal.
func (j *Journal) Last() (mark []byte, _ []parts.Page) {
	if j.last == nil {
		return nil, nil
	}
	return j.last.Mark, j.pages
}

// Append implements parts.Shelf. The page goes to the server in the background.
func (j *Journal) Append(page []byte, l parts.Label) (int64, error) {
	s := j.session
	select {
	case j.slots <- struct{}{}:
	case <-s.ctx.Done():
		return 0, context.Cause(s.ctx)
	}
	j.mu.Lock()
	defer j.mu.Unlock()
	place, page := len(j.numbers), slices.Clone(page)
	topic, label := fmt.Sprintf(topicFormat, s.mail.ID, s.rank, j.segment), fmt.Sprintf(labelFormat, j.appended, l.Lane, l.Lowest, l.Highest)
	j.numbers, j.appended = append(j.numbers, 0), j.appended+1
	s.bytes.Add(uint64(len(page)))
	go func() {
		defer func() { <-j.slots }()
		number, err := j.log.Append(s.ctx, topic, label, page)
		if err != nil {
			s.fail(err)
		}
		j.mu.Lock()
		defer j.mu.Unlock()
		j.numbers[place] = number
	}()
	return int64(place), nil
}

// numberOf returns that of a page once the server has it.
func (j *Journal) numberOf(place int) (uint64, error) {
	const poll = 100_000 // nanoseconds
	for ctx := j.session.ctx; ; {
		j.mu.Lock()
		number := j.numbers[place]
		if j.mu.Unlock(); number != 0 {
			return number, nil
		}
		if broker.Sleep(ctx, poll) != nil {
			return 0, context.Cause(ctx)
		}
	}
}

// Read implements parts.Shelf.
func (j *Journal) Read(place int64, _ []byte) ([]byte, error) {
	number, err := j.numberOf(int(place))
	if err != nil {
		return nil, err
	}
	page, err := j.log.Read(j.session.ctx, number)
	return slices.Grow(page, 8), j.session.explained(err)
}

// Commit implements partitioned.Journal.
func (j *Journal) Commit(mark []byte) error {
	for place := range len(j.numbers) {
		if _, err := j.numberOf(place); err != nil {
			return err
		}
	}
	if j.segment++; j.save == nil {
		return nil
	}
	return j.session.explained(j.save(mark, j.segment))
}

// Size implements partitioned.Journal. Nothing of this one lies on the machine's disk.
func (j *Journal) Size() uint64 { return 0 }

// Close ends the session.
func (j *Journal) Close() {
	j.session.fail(context.Canceled)
	j.close()
}

// Lead opens the session of a search on the workers, which are given a task. Its journal has the last checkpoint, unless
// that had another description.
func (c *Call) Lead(ctx context.Context, search string, description, task []byte) (*Session, error) {
	if err := c.gather(ctx, c.Nodes); err != nil {
		return nil, err
	}
	b, mail := brief{Task: task, Log: logOf(search)}, broker.Mail{Job: c.job, ID: broker.NewID()}
	c.forgetDone(ctx, b.Log)
	log, err := c.openLog(ctx, search, description, &b)
	if err != nil {
		return nil, err
	}
	if b.Nodes = c.shares(); len(b.Nodes) == 0 {
		return nil, lost("the workers have left")
	}
	s := newSession(c.ctx, mail, b.Nodes, len(b.Nodes), c.Meddle, &c.sent)
	s.stalled = func(rank int) bool { return c.stalled(b.Nodes[rank].ID, mail.ID) }
	j := newJournal(s, log, b.Checkpoint)
	closed := c.Saving() // a round cannot be cancelled, and the last checkpoint comes after it
	j.close = func() { c.dismiss(mail.ID, mail.Remove); closed() }
	j.save = func(mark []byte, segments int) error {
		next := checkpoint{checkpointVersion, description, mark, []epoch{{mail.ID, len(b.Nodes), segments}}}
		if j.last != nil {
			next.Epochs = slices.Concat(j.last.Epochs, next.Epochs)
		}
		return c.save(s.ctx, checkpointOf(b.Log), encoded(next), true)
	}
	if s.Journal, err = j, mail.Open(ctx, len(b.Nodes)+1); err == nil {
		err = c.engage(ctx, mail.ID, b, s.fail)
	}
	if err != nil {
		j.Close()
		return nil, err
	}
	return s, nil
}

// openLog puts the checkpoint of a search into a brief if it can go on from one, and removes the pages that do not count.
func (c *Call) openLog(ctx context.Context, search string, description []byte, b *brief) (*broker.Log, error) {
	if err := c.furnish(ctx); err != nil {
		return nil, err
	}
	last, err := c.lastCheckpoint(ctx, search)
	if err != nil {
		return nil, err
	}
	var counts func(string) bool
	if last != nil && string(last.Description) == string(description) {
		b.Checkpoint, counts = last, last.counts
		c.checkpointed.Store(true)
	} else if last != nil {
		c.unsave(ctx, checkpointOf(b.Log))
	}
	log, err := c.job.Log(ctx, b.Log, true)
	if err == nil {
		err = log.Prune(ctx, counts)
	}
	return log, err
}

// Done says that a search is over. Its checkpoint stays until the next one starts, by when its verdict has been saved.
func (c *Call) Done(search string) { c.done.Store(new(logOf(search))) }

func (c *Call) forgetDone(ctx context.Context, except broker.ID) {
	if log := c.done.Swap(nil); log != nil && *log != except {
		c.unsave(ctx, checkpointOf(*log))
		c.job.RemoveLog(ctx, *log)
	}
}
