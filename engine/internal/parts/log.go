package parts

import (
	"slices"

	"pmc/internal/paged"
)

// A Log keeps the records of a pass with their levels, so that a path can be found backwards.
//
// Each worker writes a lane of pages, in which the levels never fall. The level is one more word of each record.
type Log struct {
	*Machine
	shelf Shelf
	words int // of a record, without its level
	bytes int // of a page
	lanes []*lane
}

// A Shelf keeps the pages of a log. Any number of goroutines may append at once, or read at once.
type Shelf interface {
	Append(page []byte, label Label) (place int64, _ error)
	// Read returns a page, perhaps in a buffer. Its capacity is at least 8 bytes more than its length.
	Read(place int64, buffer []byte) ([]byte, error)
}

// A Label says what a page of a log holds.
type Label struct {
	Lane            int
	Lowest, Highest uint64 // levels
}

// A Page is one that lies on a shelf.
type Page struct {
	Label
	Place int64
}

// ShelfIn returns the shelf whose places are the numbers of pages in a file.
func ShelfIn(f *paged.File) Shelf { return fileShelf{f} }

type fileShelf struct{ file *paged.File }

func (s fileShelf) Append(page []byte, _ Label) (int64, error) {
	number, err := s.file.Append(page)
	return int64(number), err
}

func (s fileShelf) Read(place int64, buffer []byte) ([]byte, error) {
	return s.file.Read(int(place), buffer)
}

type lane struct {
	coder
	record []uint64
	label  Label // of the page that is being filled
	pages  []shelved
	passed []int64 // the places of those before the lane last started again
	// These are for the worker of the same number, when it reads any lane.
	decoder decoder
	records []uint64
	_       [64]byte
}

type shelved struct {
	place           int64
	lowest, highest uint64
}

// NewLog returns a log for the records of a pass.
func (m *Machine) NewLog(join Join, shelf Shelf) *Log {
	l := &Log{Machine: m, shelf: shelf, words: join.words(m.key), bytes: m.pool.PageSize()}
	if _, near := shelf.(fileShelf); !near && m.node != nil { // each page is a message, and those cost more
		l.bytes = min(max(l.bytes, min(8*l.bytes, 128<<10)), m.node.MostBytes())
	}
	l.lane(len(m.workers) - 1)
	return l
}

func (l *Log) lane(i int) *lane {
	for len(l.lanes) <= i {
		l.lanes = append(l.lanes, &lane{coder: newCoder(l.words+1, l.bytes), record: newRecord(l.words + 1), label: Label{Lane: len(l.lanes)}, decoder: newDecoder(l.words + 1)})
	}
	return l.lanes[i]
}

// Add adds some records of a level. Any number of workers may call it at once.
func (l *Log) Add(worker int, records []uint64, level uint64) error {
	a := l.lanes[worker]
	for a.record[l.words] = level; len(records) > 0; records = a.addMore(records[l.words:], l.words) {
		if a.full() || level < a.label.Highest {
			if err := l.flush(a); err != nil {
				return err
			}
		}
		if a.label.Highest = level; len(a.code) == 0 {
			a.label.Lowest = level
		}
		move(a.record, records[:l.words])
		a.add(a.record)
	}
	return nil
}

func (l *Log) flush(a *lane) error {
	if len(a.code) == 0 {
		return nil
	}
	place, err := l.shelf.Append(a.code, a.label)
	if err == nil {
		l.Restore(place, a.label)
		a.reset()
	}
	return err
}

// Flush puts all the records on the shelf.
func (l *Log) Flush() error {
	for _, a := range l.lanes {
		if err := l.flush(a); err != nil {
			return err
		}
	}
	return nil
}

// Restore adds a page that is on the shelf already. A page whose levels are lower than those before it in its lane starts
// the lane again.
func (l *Log) Restore(place int64, label Label) {
	a := l.lane(label.Lane)
	if n := len(a.pages); n > 0 && label.Lowest < a.pages[n-1].highest {
		for _, page := range a.pages {
			a.passed = append(a.passed, page.place)
		}
		a.pages = nil
	}
	a.pages = append(a.pages, shelved{place, label.Lowest, label.Highest})
}

// Places returns those of all the pages on the shelf.
func (l *Log) Places() []int64 {
	var all []int64
	for _, a := range l.lanes {
		all = append(all, a.passed...)
		for _, page := range a.pages {
			all = append(all, page.place)
		}
	}
	slices.Sort(all)
	return all
}

// Each visits the records of the page at a place, in batches of one level. Any number of workers may call it at once.
func (l *Log) Each(worker int, place int64, visit func(records []uint64, level uint64) error) error {
	r, words := l.lanes[worker], l.words
	code, err := l.shelf.Read(place, l.workers[worker].buffer)
	if err != nil {
		return err
	}
	return r.decoder.each(code, func(batch []uint64) (err error) {
		for len(batch) > 0 && err == nil {
			level := batch[words]
			for r.records = r.records[:0]; len(batch) > 0 && batch[words] == level; batch = batch[words+1:] {
				r.records = append(r.records, batch[:words]...)
			}
			err = visit(r.records, level)
		}
		return err
	})
}
