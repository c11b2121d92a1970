package parts

import (
	"context"
	"encoding/binary"
	"sort"
	"sync/atomic"

	"pmc/internal/paged"
)

// A Table is a fixed set of keys, each with a value that starts as 0. A part is one run, and the place of a key in that is
// the place of its value. Any number of workers may read it at once, or change it, each in a part of its own.
type Table struct {
	*Machine
	runs   []*run        // by part
	values []*paged.File // by part; a page is added when it or a later one is first changed
	pages  []int         // of the runs of the parts before each
	n      atomic.Uint64
}

// build returns the table whose keys a function adds for each part, in ascending order.
func (m *Machine) build(ctx context.Context, fill func(worker, part int, add func(key []uint64) error) error) (*Table, error) {
	t := &Table{Machine: m, runs: make([]*run, m.parts), pages: []int{0}}
	for range m.parts {
		t.values = append(t.values, m.NewFile())
	}
	err := m.Share(ctx, m.parts, func(worker, part int) (err error) {
		w := &m.workers[worker].writer
		w.begin(m.pool, hotKeys+1)
		if t.runs[part], err = w.end(fill(worker, part, w.add)); err == nil {
			t.n.Add(t.runs[part].n)
		}
		return err
	})
	var sums []uint64
	if err == nil {
		sums, err = m.Sum(ctx, t.n.Load())
	}
	if err != nil {
		t.Clear()
		return nil, err
	}
	t.n.Store(sums[0])
	for part, r := range t.runs {
		t.pages = append(t.pages, t.pages[part]+len(r.ranks))
	}
	return t, nil
}

// Table empties the set into a table of the keys that pass a test. The caller must Clear that.
func (s *Set) Table(ctx context.Context, keep func(worker int, key []uint64) bool) (*Table, error) {
	defer s.Clear()
	return s.build(ctx, func(worker, part int, add func([]uint64) error) error {
		return s.workers[worker].merge(s.runs[part], nil, func(key []uint64) error {
			if !keep(worker, key) {
				return nil
			}
			return add(key)
		})
	})
}

// Len returns the number of keys, on all machines together.
func (t *Table) Len() uint64 { return t.n.Load() }

// Clear empties the table.
func (t *Table) Clear() {
	for part, r := range t.runs {
		if t.values[part].Clear(); r != nil {
			r.pages.Clear()
		}
	}
}

// Select returns the table of the keys whose values pass a test. The caller must Clear it.
func (t *Table) Select(ctx context.Context, keep func(value uint32) bool) (*Table, error) {
	return t.build(ctx, func(worker, part int, add func([]uint64) error) error { return t.Each(worker, part, keep, add) })
}

// Parts returns their number.
func (m *Machine) Parts() int { return m.parts }

// Each visits those keys of a part whose values pass a test.
func (t *Table) Each(worker, part int, test func(value uint32) bool, visit func(key []uint64) error) error {
	c, v := t.workers[worker].cursor(0), t.valuesOf(worker, part)
	for c.open(t.runs[part]); ; {
		more, err := c.next()
		if !more || err != nil {
			return err
		}
		value, err := v.get(c.rank())
		if err == nil && test(value) {
			err = visit(c.key)
		}
		if err != nil {
			return err
		}
	}
}

// Pages returns how many pages the keys have.
func (t *Table) Pages() int { return t.pages[t.parts] }

// EachOfPage visits the keys of one in batches.
func (t *Table) EachOfPage(worker, page int, visit func(keys []uint64) error) error {
	w, part := t.workers[worker], sort.SearchInts(t.pages, page+1)-1
	c := w.cursor(0)
	c.open(t.runs[part])
	err := c.load(page - t.pages[part])
	for left := c.inPage; left > 0 && err == nil; {
		for w.batch = w.batch[:0]; left > 0 && len(w.batch) < batchSize*t.key; left-- {
			if w.batch = append(w.batch, c.key...); left > 1 {
				_, _ = c.next() // it stays in the page
			}
		}
		err = visit(w.batch)
	}
	return err
}

// Members returns those of some ascending keys of a part that the table has, at the start of their slice.
func (t *Table) Members(worker, part int, keys []uint64) ([]uint64, error) {
	c := t.workers[worker].cursor(0)
	c.open(t.runs[part])
	return c.filter(keys, true)
}

// Update changes the values of some ascending records of a part, each of which is a key and a word. Change returns the new
// value, and a word for the record or false. Update returns the records that got one, at the start of their slice.
func (t *Table) Update(worker, part int, records []uint64, change func(value uint32, word uint64) (uint32, uint64, bool)) ([]uint64, error) {
	c, v, end := t.workers[worker].cursor(0), t.valuesOf(worker, part), 0
	c.open(t.runs[part])
	for at := 0; at < len(records); at += t.key + 1 {
		key := records[at : at+t.key]
		has, err := c.seek(key)
		var before uint32
		if has {
			before, err = v.get(c.rank())
		}
		if err != nil {
			return nil, err
		} else if !has {
			continue
		}
		after, word, kept := change(before, records[at+t.key])
		if after != before {
			v.set(c.rank(), after)
		}
		if kept {
			move(records[end:], key)
			records[end+t.key], end = word, end+t.key+1
		}
	}
	return records[:end], v.save()
}

// A valueCursor reads and changes the values of a part, in ascending order.
type valueCursor struct {
	file    *paged.File
	buffer  []byte
	page    []byte
	first   uint64 // the rank of its first value
	changed bool
}

func (t *Table) valuesOf(worker, part int) valueCursor {
	return valueCursor{file: t.values[part], buffer: t.workers[worker].cursor(1).buffer}
}

func (v *valueCursor) number() int { return int(v.first * 4 / uint64(len(v.buffer))) }

func (v *valueCursor) get(rank uint64) (_ uint32, err error) {
	if 4*(rank-v.first) >= uint64(len(v.page)) {
		if err := v.save(); err != nil {
			return 0, err
		}
		if v.first, v.page = rank-rank%uint64(len(v.buffer)/4), v.buffer; v.number() >= v.file.Len() {
			clear(v.page)
		} else if v.page, err = v.file.Read(v.number(), v.buffer); err != nil {
			return 0, err
		}
	}
	return binary.LittleEndian.Uint32(v.page[4*(rank-v.first):]), nil
}

// set follows get.
func (v *valueCursor) set(rank uint64, value uint32) {
	binary.LittleEndian.PutUint32(v.page[4*(rank-v.first):], value)
	v.changed = true
}

func (v *valueCursor) save() (err error) {
	switch {
	case !v.changed:
		return nil
	case v.number() < v.file.Len():
		v.changed = false
		return v.file.Update(v.number(), v.page)
	}
	for v.file.Len() < v.number() && err == nil {
		_, err = v.file.Append(make([]byte, len(v.buffer)))
	}
	if v.changed = false; err == nil {
		_, err = v.file.Append(v.page)
	}
	return err
}
