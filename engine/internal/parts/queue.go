package parts

import (
	"sync/atomic"

	"pmc/internal/paged"
)

// A queue is records in no order. The workers first add to it, all at once, and then each reads some of its pages.
type queue struct {
	pages *paged.File
	lanes []*coder // by worker
	words int
	n     atomic.Uint64 // of the records that are not read
}

func (m *Machine) newQueue(words int) *queue {
	q := &queue{pages: m.pool.NewFile(paged.Hot), words: words}
	for range m.workers {
		q.lanes = append(q.lanes, new(newCoder(words, m.pool.PageSize())))
	}
	return q
}

func (q *queue) add(worker int, records []uint64) error {
	c := q.lanes[worker]
	q.n.Add(uint64(len(records) / q.words))
	for ; len(records) > 0; records = c.addMore(records, q.words) {
		if c.full() {
			if err := q.flush(c); err != nil {
				return err
			}
		}
	}
	return nil
}

func (q *queue) flush(c *coder) (err error) {
	if len(c.code) > 0 {
		_, err = q.pages.Append(c.code)
		c.reset()
	}
	return err
}

// seal ends the adding.
func (q *queue) seal() error {
	for _, c := range q.lanes {
		if err := q.flush(c); err != nil {
			return err
		}
	}
	return nil
}
