package parts

import (
	"slices"

	"pmc/internal/offheap"
	"pmc/internal/paged"
)

// An exchange holds the records that are on the way to their parts. The workers first send records, all at once, and then
// each receives those of some parts.
type exchange struct {
	*Machine
	join     Join
	words    int
	inboxes  []*paged.File // by part
	outboxes []*Outbox     // by worker
}

// An Outbox is one worker's side of an exchange. It gathers a page for each part.
type Outbox struct {
	*exchange
	owner   *worker
	pages   [][]uint64 // by part
	touched []int      // the parts that it has sent to
	sent    uint64
	_       [64]byte
}

func (m *Machine) newExchange(join Join) *exchange {
	x := &exchange{Machine: m, join: join, words: join.words(m.key)}
	for range m.parts {
		x.inboxes = append(x.inboxes, m.pool.NewFile(paged.Hot))
	}
	for _, w := range m.workers {
		x.outboxes = append(x.outboxes, &Outbox{exchange: x, owner: w, pages: make([][]uint64, m.parts)})
	}
	return x
}

func hashOf(key []uint64) (hash uint64) {
	for _, word := range key {
		hash = (hash ^ word) * 0x9e3779b97f4a7c15
		hash = (hash ^ hash>>32) * 0xd6e8feb86659fd93
	}
	return hash
}

// partOf returns the part of a key, given its hash.
func (m *Machine) partOf(hash uint64) int { return int(hash >> 32 * uint64(m.parts) >> 32) }

// Send sends some records.
func (o *Outbox) Send(records []uint64) (err error) {
	if o.node != nil {
		return o.route(records)
	}
	for words, key := o.words, o.key; len(records) > 0 && err == nil; records = records[words:] {
		err = o.put(o.partOf(hashOf(records[:key])), records[:words])
	}
	return err
}

// put adds a record to the page for a part.
func (o *Outbox) put(part int, record []uint64) error {
	page := o.pages[part]
	if len(page) == 0 || len(page)+len(record) > cap(page) {
		if err := o.makeRoom(part); err != nil {
			return err
		}
		page = o.pages[part]
	}
	at := len(page)
	o.pages[part], o.sent = page[:at+len(record)], o.sent+1
	move(page[at:at+len(record)], record)
	return nil
}

func (o *Outbox) makeRoom(part int) (err error) {
	switch page := o.pages[part]; {
	case len(page) > 0:
		_, err = o.inboxes[part].Append(offheap.Bytes(page))
		o.pages[part] = page[:0]
		return err
	case page == nil:
		o.pages[part] = o.owner.takePage()
	}
	o.touched = append(o.touched, part)
	return nil
}

// pending appends the parts that have records, and returns how many records there are.
func (x *exchange) pending(parts []int) (_ []int, records uint64) {
	for _, o := range x.outboxes {
		parts, records = append(parts, o.touched...), records+o.sent
		o.touched, o.sent = o.touched[:0], 0
	}
	slices.Sort(parts)
	return slices.Compact(parts), records
}

// receive visits the records of a part in sorted batches, and returns how many there were.
func (x *exchange) receive(worker, part int, visit func(sorted []uint64) error) (records uint64, err error) {
	w, inbox := x.workers[worker], x.inboxes[part]
	defer inbox.Clear()
	batch := w.sorter.room(x.words)
	flush := func() error {
		records += uint64(len(batch) / x.words)
		sorted := w.sorter.sort(batch, x.key, x.join)
		batch = batch[:0]
		return visit(sorted)
	}
	add := func(page []byte) error {
		if len(batch)+len(page)/8 > cap(batch) {
			if err := flush(); err != nil {
				return err
			}
		}
		at := len(batch)
		batch = batch[:at+len(page)/8]
		copy(offheap.Bytes(batch[at:]), page)
		return nil
	}
	for number := 0; number < inbox.Len() && err == nil; number++ {
		var page []byte
		if page, err = inbox.Read(number, w.buffer); err == nil {
			err = add(page)
		}
		inbox.Drop(number)
	}
	for _, o := range x.outboxes {
		if err == nil && len(o.pages[part]) > 0 {
			err, o.pages[part] = add(offheap.Bytes(o.pages[part])), o.pages[part][:0]
		}
	}
	if err == nil {
		err = flush()
	}
	return records, err
}

func (x *exchange) clear() {
	for _, inbox := range x.inboxes {
		inbox.Clear()
	}
	for _, o := range x.outboxes {
		for part, page := range o.pages {
			if page != nil {
				o.owner.spare, o.pages[part] = append(o.owner.spare, page[:0]), nil
			}
		}
	}
}

func (w *worker) takePage() (page []uint64) {
	if n := len(w.spare); n > 0 {
		page, w.spare = w.spare[n-1], w.spare[:n-1]
		return page
	}
	return make([]uint64, 0, len(w.buffer)/8)
}
