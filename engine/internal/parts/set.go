package parts

import "sync/atomic"

// A Set is keys that are added in batches. Each part is a few runs, from the oldest and largest to the newest.
// Any number of workers may use it at once, each with a part of its own.
type Set struct {
	*Machine
	runs [][]*run // by part
	n    atomic.Uint64
}

// mergeRatio is how many times larger than all the newer ones together a run must be to stay as it is. A larger one leaves
// fewer runs to look a key up in, and writes each key more often.
const mergeRatio = 2

// A run gets a sieve if the batch that has made it is small, or sparse times smaller than the run.
const sparse = 256

// NewSet returns an empty set, which the caller must Clear.
func (m *Machine) NewSet() *Set { return &Set{Machine: m, runs: make([][]*run, m.parts)} }

// Len returns the number of keys. It may be called at any time.
func (s *Set) Len() uint64 { return s.n.Load() }

// Add adds some keys of a part, which are different and ascending. It returns those that are new, at the start of their slice.
func (s *Set) Add(worker, part int, keys []uint64) (_ []uint64, err error) {
	w, runs := s.workers[worker], s.runs[part]
	c, asked := w.cursor(0), uint64(len(keys)/s.key)
	for i := len(runs) - 1; i >= 0 && len(keys) > 0; i-- { // most duplicates are recent
		c.open(runs[i])
		if keys, err = c.filter(keys, false); err != nil {
			return nil, err
		}
	}
	if len(keys) == 0 {
		return nil, nil
	}
	fresh := uint64(len(keys) / s.key)
	kept, total := len(runs), fresh
	for ; kept > 0 && runs[kept-1].n < mergeRatio*total; kept-- {
		total += runs[kept-1].n
	}
	if w.writer.begin(s.pool, total); asked <= max(s.few/4, 2) || asked*sparse < total {
		w.writer.sieve = s.newSieve(total)
	}
	merged, err := w.writer.end(w.merge(runs[kept:], keys, w.writer.add))
	if err != nil {
		return nil, err
	}
	s.runs[part] = append(runs[:kept], merged)
	s.n.Add(fresh)
	return keys, nil
}

// filter returns those of some ascending keys that the run has, or else those that it lacks, at the start of their slice.
func (c *cursor) filter(keys []uint64, members bool) ([]uint64, error) {
	words, end := len(c.key), 0
	for at := 0; at < len(keys); at += words {
		key := keys[at : at+words]
		has, err := false, error(nil)
		if c.sieve == nil || c.sieve.passes(key) {
			has, err = c.seek(key)
		}
		if err != nil {
			return nil, err
		} else if has == members {
			move(keys[end:], key)
			end += words
		}
	}
	return keys[:end], nil
}

// merge visits some ascending keys and those of some runs, all different, in order. It clears the runs.
func (w *worker) merge(runs []*run, keys []uint64, visit func(key []uint64) error) error {
	words, open := len(w.writer.before), w.open[:0]
	for i, r := range runs {
		defer r.clear()
		c := w.cursor(i)
		c.open(r)
		if _, err := c.next(); err != nil {
			return err
		}
		open = append(open, c)
	}
	w.open = open
	var err error
	for err == nil && len(open) > 0 {
		least := 0
		for i, c := range open[1:] {
			if compare(c.key, open[least].key) < 0 {
				least = i + 1
			}
		}
		c, more := open[least], true
		if len(keys) > 0 && compare(c.key, keys) > 0 {
			err, keys = visit(keys[:words]), keys[words:]
		} else if err = visit(c.key); err == nil {
			more, err = c.next()
		}
		if !more {
			open[least], open = open[len(open)-1], open[:len(open)-1]
		}
	}
	for ; err == nil && len(keys) > 0; keys = keys[words:] {
		err = visit(keys[:words])
	}
	return err
}

// Clear empties the set.
func (s *Set) Clear() {
	for part, runs := range s.runs {
		for _, r := range runs {
			r.clear()
		}
		s.runs[part] = nil
	}
}
