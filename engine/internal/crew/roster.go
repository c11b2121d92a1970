package crew

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/dustin/go-humanize/english"

	"pmc/engine/internal/broker"
	"pmc/internal/source"
)

// A roster is the workers of a call, and the sessions that they have.
type roster struct {
	id          broker.ID
	began       time.Time
	stopHearing func()

	mu        sync.Mutex
	members   []*member
	joined    time.Time            // the last of them
	refused   map[broker.ID]string // why, with their names
	declined  []broker.ID
	dropped   bool // one has gone since it last gathered
	hiring    int  // the sessions that want more
	gathered  bool // it has had enough once
	short     int  // the number that it has made do with, or 0
	most      int  // in a session at one time
	sessions  map[broker.ID]*engagement
	connected time.Time
}

type member struct {
	beat
	heard time.Time
}

// An engagement is an open session.
type engagement struct {
	nodes []share // without which it cannot go on
	fail  func(error)
}

func (c *Call) startRoster() (err error) {
	c.id, c.began, c.connected = broker.NewID(), time.Now(), c.job.Since()
	c.refused, c.sessions = map[broker.ID]string{}, map[broker.ID]*engagement{}
	if c.stopHearing, err = c.job.Listen(beatTopic(c.id), c.hear); err == nil {
		c.ended.Go(func() {
			for broker.Sleep(c.ctx, c.job.Patience/beatsInPatience) == nil {
				c.change(c.callRoll)
			}
		})
	}
	return err
}

func (c *Call) stopRoster() {
	if c.stopHearing != nil {
		c.stopHearing()
	}
	c.change(func() { c.members, c.sessions, c.hiring = nil, map[broker.ID]*engagement{}, 0 })
}

// change changes the roster, and announces it.
func (c *Call) change(do func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	do()
	c.announce()
}

func (c *Call) announce() {
	n := notice{Peer: c.Self, Call: c.id, Job: c.job.Key, Since: c.began.UnixNano(), Hiring: c.wantsMore(), Sessions: slices.Collect(maps.Keys(c.sessions)), Declined: c.declined}
	for _, m := range c.members {
		n.Members = append(n.Members, m.ID)
	}
	c.job.Announce(noticeTopic, encoded(n))
}

func (c *Call) wantsMore() bool { return c.hiring > 0 && len(c.members) < cmp.Or(c.Nodes, MostNodes) }

// callRoll lets go of the workers that have fallen silent. Silence counts only while the caller itself is connected.
func (c *Call) callRoll() {
	since := c.job.Since()
	if !since.Equal(c.connected) {
		for _, e := range c.sessions {
			if e.nodes != nil {
				e.fail(lost("the connection to the server has broken"))
			}
		}
	}
	if c.connected = since; since.IsZero() || time.Since(since) < c.job.Patience {
		return
	}
	for _, m := range slices.Clone(c.members) {
		if time.Since(m.heard) > c.job.Patience {
			c.drop(m, "has fallen silent")
		}
	}
}

func (c *Call) drop(m *member, why string) {
	c.members, c.dropped = slices.DeleteFunc(c.members, func(other *member) bool { return other == m }), true
	for _, e := range c.sessions {
		if slices.ContainsFunc(e.nodes, func(n share) bool { return n.ID == m.ID }) {
			e.fail(lost("worker %s %s", m.Name, why))
		}
	}
}

func (c *Call) memberOf(id broker.ID) *member {
	if i := slices.IndexFunc(c.members, func(m *member) bool { return m.ID == id }); i >= 0 {
		return c.members[i]
	}
	return nil
}

func (c *Call) hear(text []byte) {
	var b beat
	err := json.Unmarshal(text, &b)
	b.Name = source.Printable(fmt.Sprintf("%.100s", b.Name))
	c.mu.Lock()
	defer c.mu.Unlock()
	m, difference := c.memberOf(b.ID), c.Self.differs(b.Peer)
	switch {
	case b.ID == "":
	case difference != "":
		if _, known := c.refused[b.ID]; !known && len(c.refused) < MostNodes {
			c.refused[b.ID] = "worker " + b.Name + " " + difference
			c.Tell(c.refused[b.ID] + ", and is refused")
		}
	case err != nil:
	case m != nil && b.Leaving:
		c.drop(m, "has left")
		c.announce()
	case m != nil:
		m.beat, m.heard = b, time.Now()
		c.heed(m)
	case c.wantsMore() && !b.Leaving && !slices.Contains(c.declined, b.ID):
		c.members, c.joined = append(c.members, &member{b, time.Now()}), time.Now()
		c.announce()
	}
}

// heed ends the sessions that have failed on a worker. A queue goes on without that, if it has others.
func (c *Call) heed(m *member) {
	for id, s := range m.Sessions {
		switch e, err := c.sessions[id], s.failureOn(m.Name); {
		case e == nil:
		case err == nil && e.nodes == nil:
			c.most = max(c.most, len(c.members))
		case err != nil && e.nodes == nil && len(c.members) > 1:
			c.Tell(err.Error() + "; going on without it")
			c.declined = append(c.declined, m.ID)
			c.drop(m, "is declined")
		case err != nil:
			e.fail(err)
		}
	}
}

func (s status) failureOn(worker string) error {
	switch {
	case s.Lost != "":
		return lost("on worker %s, %s", worker, source.Printable(s.Lost))
	case s.Limit != nil:
		return &Limit{"on worker " + worker + ", " + source.Printable(s.Limit.Reason), s.Limit.OutOfMemory}
	case s.Refusal != "":
		return fmt.Errorf("worker %s cannot do its part: %s", worker, source.Printable(s.Refusal))
	}
	return nil
}

// stalled reports whether a worker has long been waiting in a session, or has not begun it.
func (c *Call) stalled(worker, session broker.ID) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	m := c.memberOf(worker)
	if m == nil {
		return true
	}
	s, begun := m.Sessions[session]
	return (!begun || s.Waiting > c.job.Patience/2) && time.Since(m.heard) < c.job.Patience/4
}

// hire has the call take workers, up to its number, until the function that it returns is called.
func (c *Call) hire() (done func()) {
	c.change(func() { c.hiring++ })
	return func() { c.change(func() { c.hiring-- }) }
}

// gather returns once the call has so many workers, or for 0 once no more come. If it has lost some, it makes do with
// those that it has at the end of its wait.
func (c *Call) gather(ctx context.Context, wanted int) error {
	if c.ctx.Err() != nil {
		return context.Cause(c.ctx)
	}
	defer c.hire()()
	calm, tellAt := 2*c.job.Patience/beatsInPatience, c.job.Patience/4
	for began, told := time.Now(), false; ; {
		c.mu.Lock()
		n, waited, gathered := len(c.members), time.Since(began), c.gathered
		enough := n >= max(min(wanted, cmp.Or(c.short, wanted)), 1) && (wanted > 0 || time.Since(c.joined) > calm && (gathered && !c.dropped || waited > calm))
		c.gathered, c.dropped = gathered || enough, c.dropped && !enough
		c.mu.Unlock()
		switch shortage := fmt.Sprintf("%d of %s", n, english.Plural(max(wanted, 1), "worker", "")); {
		case enough:
			return nil
		case waited > c.Wait && gathered && n > 0:
			c.Tell("going on with " + shortage)
			c.change(func() { c.short = n })
			return nil
		case waited > c.Wait && gathered:
			return c.giveUp("all workers have left")
		case waited > c.Wait:
			return c.tooFew(shortage)
		case waited > tellAt && !told:
			c.Tell("waiting for workers; " + shortage + " so far")
			told = true
		}
		if err := cmp.Or(broker.Sleep(ctx, time.Millisecond+waited/20), context.Cause(c.ctx)); err != nil {
			return err
		}
	}
}

func (c *Call) tooFew(shortage string) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	advice := fmt.Sprintf("only %s came within %v; start more with 'pmc worker --nats %s', or change --nodes or --nats-wait", shortage, c.Wait, c.job.Address)
	return errors.New(strings.Join(append([]string{advice}, slices.Sorted(maps.Values(c.refused))...), "; "))
}

// shares returns the members with their weights. Each gets states in proportion to its memory.
func (c *Call) shares() (all []share) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, m := range c.members {
		all = append(all, share{m.ID, uint32(min(max(m.Bound>>20, 1), math.MaxUint32))})
	}
	return all
}

// engage opens a session. Fail is told if it cannot go on.
func (c *Call) engage(ctx context.Context, id broker.ID, b brief, fail func(error)) error {
	if err := c.job.Put(ctx, briefOf(id), encoded(b)); err != nil {
		return err
	}
	c.change(func() {
		c.sessions[id], c.most = &engagement{b.Nodes, fail}, max(c.most, cmp.Or(len(b.Nodes), len(c.members)))
		if slices.ContainsFunc(b.Nodes, func(n share) bool { return c.memberOf(n.ID) == nil }) {
			fail(lost("a worker has left"))
		}
	})
	return nil
}

// dismiss closes a session, and removes its stream.
func (c *Call) dismiss(id broker.ID, remove func(context.Context)) {
	c.change(func() { delete(c.sessions, id) })
	ctx, cancel := context.WithTimeout(c.ctx, c.job.Patience/4)
	defer cancel()
	remove(ctx)
	c.job.Delete(ctx, briefOf(id))
}

// Workers returns those that the call has now.
func (c *Call) Workers() (all []Worker) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, m := range c.members {
		all = append(all, m.Worker)
	}
	return all
}

// Most returns the most workers that have worked for it at one time.
func (c *Call) Most() int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.most
}
