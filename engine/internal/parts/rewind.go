package parts

import (
	"context"
	"slices"
	"sync/atomic"
)

// A Rewind reads a log from its later levels to its earlier ones.
type Rewind struct {
	*Log
	rewound []rewound // by lane
}

// A rewound is a lane that is being read. It keeps the page that has several levels, or the latest such.
type rewound struct {
	pages   []shelved
	records []uint64
	levels  []uint64 // by record
}

// Rewind starts at the end of a log that is flushed.
func (l *Log) Rewind() *Rewind {
	r := &Rewind{Log: l}
	for _, a := range l.lanes {
		r.rewound = append(r.rewound, rewound{pages: a.pages})
	}
	return r
}

// Find visits the records of a level, which must be lower than the last, until a visit returns true. It reports whether one has.
func (r *Rewind) Find(ctx context.Context, level uint64, visit func(worker int, records []uint64) (bool, error)) (bool, error) {
	var whole []int64 // the pages that have no other level
	for i := range r.rewound {
		for a := &r.rewound[i]; ; {
			first, _ := slices.BinarySearch(a.levels, level)
			end, _ := slices.BinarySearch(a.levels, level+1)
			records := a.records[first*r.words : end*r.words]
			if a.records, a.levels = a.records[:first*r.words], a.levels[:first]; len(records) > 0 {
				if found, err := visit(0, records); found || err != nil {
					return found, err
				}
			}
			last := len(a.pages) - 1
			if first > 0 || last < 0 || a.pages[last].highest < level {
				break
			}
			page := a.pages[last]
			if a.pages = a.pages[:last]; page.lowest == level && page.highest == level {
				whole = append(whole, page.place)
			} else if page.lowest <= level {
				if err := r.Each(0, page.place, a.keep(r.words)); err != nil {
					return false, err
				}
			}
		}
	}
	var found atomic.Bool
	_, err := share(ctx, len(r.workers), 0, len(whole), found.Load, func(worker, i int) error {
		return r.Each(worker, whole[i], func(records []uint64, _ uint64) (err error) {
			if !found.Load() {
				var is bool
				if is, err = visit(worker, records); is {
					found.Store(true)
				}
			}
			return err
		})
	})
	return found.Load(), err
}

func (a *rewound) keep(words int) func([]uint64, uint64) error {
	return func(records []uint64, level uint64) error {
		a.records = append(a.records, records...)
		for range len(records) / words {
			a.levels = append(a.levels, level)
		}
		return nil
	}
}
