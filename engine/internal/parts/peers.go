package parts

import (
	"context"
	"errors"
	"fmt"
	"math/bits"

	"pmc/internal/offheap"
	"pmc/internal/paged"
)

// Peers join the machines of a cluster. Each node owns the parts for a share of the hashes. One more machine, the leader,
// owns none. All of them run the same code, and between two steps of it they meet.
type Peers interface {
	// Shares returns the weight of each node. The leader's rank is their number.
	Shares() []uint64
	Rank() int
	// MostBytes bounds the records of one Send.
	MostBytes() int
	// Listen has each batch that comes to this machine handed to a function, once, with the number of the meeting
	// that it belongs to. The function is called by one goroutine, and not after stop has returned.
	Listen(receive func(meeting uint64, words int, records []byte) error) (stop func(), _ error)
	// Send sends a copy of some records of so many words. Any number of workers may call it at once.
	Send(to, words int, records []byte) error
	// Meet returns once all machines have called it, and this one has received every batch that they had sent it by then.
	// It returns the sums of their numbers, and the item of the first that has one.
	Meet(ctx context.Context, numbers []uint64, item []byte) ([]uint64, []byte, error)
}

// ErrOutOfStep is the error of a machine that is sent what its own part of the search has no place for.
var ErrOutOfStep = errors.New("the machines of the cluster are out of step")

// A node is what a machine has if it is one of several.
type node struct {
	Peers
	rank, leader int
	owners       [1 << ownerBits]uint16
	parcelWords  int
	meetings     uint64
	stop         func()
	// No machine can be more than one meeting ahead of another, so the arrivals of two are enough.
	arrivals [2]arrivals
}

const ownerBits = 12

// arrivals are the records that have come for one meeting. The listener writes them before it, and the workers read them after.
type arrivals struct {
	pages *paged.File
	words int // of a record; 0 if there are none
}

// join makes the machine one of its peers, with about so many bytes for the parcels that its workers fill.
func (m *Machine) join(peers Peers, bytes uint64) (err error) {
	shares := peers.Shares()
	n := &node{Peers: peers, rank: peers.Rank(), leader: len(shares)}
	n.parcelWords = max(min(int(bytes)/len(m.workers)/len(shares), peers.MostBytes())/8, m.key+1)
	if least := leastPage(m.key); least > peers.MostBytes() {
		return fmt.Errorf("states of %d bytes need messages of %d, which is more than the server's max_payload allows", 8*m.key, least)
	}
	var total, before uint64
	for _, share := range shares {
		total += share
	}
	for owner, share := range shares {
		high, low := bits.Mul64(before, uint64(len(n.owners)))
		first, _ := bits.Div64(high, low, total)
		for slot := first; slot < uint64(len(n.owners)); slot++ {
			n.owners[slot] = uint16(owner)
		}
		before += share
	}
	for i := range n.arrivals {
		n.arrivals[i].pages = m.pool.NewFile(paged.Hot)
	}
	for _, w := range m.workers {
		w.parcels = make([][]uint64, n.leader+1)
	}
	m.node = n
	n.stop, err = peers.Listen(func(meeting uint64, words int, records []byte) error {
		return offheap.Guard(func() error { return m.receiveBatch(meeting, words, records) })
	})
	return err
}

func (n *node) leave() {
	if n.stop != nil {
		n.stop()
	}
	for i := range n.arrivals {
		n.arrivals[i].pages.Clear()
	}
}

// ownerOf uses other bits of a hash than those that choose the part.
func (n *node) ownerOf(hash uint64) int { return int(n.owners[uint32(hash)>>(32-ownerBits)]) }

func (m *Machine) receiveBatch(meeting uint64, words int, records []byte) (err error) {
	a := &m.node.arrivals[meeting%2]
	if words < m.key || words > m.key+1 || len(records)%(8*words) != 0 || a.words != 0 && a.words != words {
		return ErrOutOfStep
	}
	a.words = words
	for most := m.pool.PageSize() / (8 * words) * 8 * words; len(records) > 0 && err == nil; records = records[min(most, len(records)):] {
		_, err = a.pages.Append(records[:min(most, len(records))])
	}
	return err
}

// Alone reports whether the machine has all the parts.
func (m *Machine) Alone() bool { return m.node == nil }

// Leads reports whether the machine is alone, or the leader of others.
func (m *Machine) Leads() bool { return m.node == nil || m.node.rank == m.node.leader }

// meet also returns what has come for the meeting, which the caller must empty before the next.
func (n *node) meet(ctx context.Context, numbers []uint64, item []byte) ([]uint64, []byte, *arrivals, error) {
	a := &n.arrivals[n.meetings%2]
	n.meetings++
	sums, item, err := n.Meet(ctx, numbers, item)
	return sums, item, a, err
}

func (m *Machine) agree(ctx context.Context, numbers []uint64, item []byte) ([]uint64, []byte, error) {
	if m.node == nil {
		return numbers, item, nil
	}
	sums, item, a, err := m.node.meet(ctx, numbers, item)
	if err == nil && a.words != 0 {
		err = ErrOutOfStep
	}
	return sums, item, err
}

// Sum returns the sums of some numbers over all the machines, each of which must call it.
func (m *Machine) Sum(ctx context.Context, numbers ...uint64) ([]uint64, error) {
	sums, _, err := m.agree(ctx, numbers, nil)
	return sums, err
}

// Any returns the item of one of the machines, each of which must call it. That has so many bytes, or is nil if all are.
func (m *Machine) Any(ctx context.Context, item []byte, size int) ([]byte, error) {
	_, item, err := m.agree(ctx, nil, item)
	if err == nil && item != nil && len(item) != size {
		err = ErrOutOfStep
	}
	return item, err
}

// route is Send for a machine that has peers.
func (o *Outbox) route(records []uint64) (err error) {
	n, words, key := o.node, o.words, o.key
	for ; len(records) > 0 && err == nil; records = records[words:] {
		hash := hashOf(records[:key])
		if to := n.ownerOf(hash); to != n.rank {
			err = o.post(to, records[:words])
		} else {
			err = o.put(o.partOf(hash), records[:words])
		}
	}
	return err
}

// Show sends a record to the leader, whose pass hands it to Shown.
func (o *Outbox) Show(record []uint64) error { return o.post(o.node.leader, record) }

func (o *Outbox) post(to int, record []uint64) (err error) {
	parcel := o.owner.parcels[to]
	if len(parcel)+len(record) > cap(parcel) {
		if parcel == nil {
			parcel = make([]uint64, 0, o.node.parcelWords)
		} else {
			err, parcel = o.node.Send(to, o.words, offheap.Bytes(parcel)), parcel[:0]
		}
	}
	at := len(parcel)
	o.owner.parcels[to] = parcel[:at+len(record)]
	move(parcel[at:at+len(record)], record)
	return err
}

// deliver meets the other machines, takes what they have sent to its parts, and returns the sum of a number over all.
// On the leader it hands that to shown instead.
func (x *exchange) deliver(ctx context.Context, number uint64, shown func(worker int, records []uint64) error) (uint64, error) {
	if err := x.sendParcels(); err != nil {
		return 0, err
	}
	sums, _, a, err := x.node.meet(ctx, []uint64{number}, nil)
	if err != nil {
		return 0, err
	}
	defer func() { a.pages.Clear(); a.words = 0 }()
	if a.words != 0 && (a.words != x.words || x.Leads() && shown == nil) {
		return 0, ErrOutOfStep
	}
	err = x.Share(ctx, a.pages.Len(), func(worker, number int) error {
		defer a.pages.Drop(number)
		w := x.workers[worker]
		page, err := a.pages.Read(number, w.buffer)
		if err != nil {
			return err
		}
		w.batch = append(w.batch[:0], make([]uint64, len(page)/8)...)
		if copy(offheap.Bytes(w.batch), page); x.Leads() {
			return shown(worker, w.batch)
		}
		return x.outboxes[worker].keep(w.batch)
	})
	return sums[0], err
}

// sendParcels sends those that are not full. It joins those of several workers, so that a thin level takes few messages.
func (x *exchange) sendParcels() error {
	first := x.outboxes[0]
	for to := range first.owner.parcels {
		for _, w := range x.workers[1:] {
			for parcel := w.parcels[to]; len(parcel) > 0; parcel = parcel[x.words:] {
				if err := first.post(to, parcel[:x.words]); err != nil {
					return err
				}
			}
			w.parcels[to] = w.parcels[to][:0]
		}
		if parcel := first.owner.parcels[to]; len(parcel) > 0 {
			first.owner.parcels[to] = parcel[:0]
			if err := x.node.Send(to, x.words, offheap.Bytes(parcel)); err != nil {
				return err
			}
		}
	}
	return nil
}

// keep takes some records that another machine has sent.
func (o *Outbox) keep(records []uint64) (err error) {
	for ; len(records) > 0 && err == nil; records = records[o.words:] {
		hash := hashOf(records[:o.key])
		if o.node.ownerOf(hash) != o.node.rank {
			return ErrOutOfStep
		}
		err = o.put(o.partOf(hash), records[:o.words])
	}
	return err
}
