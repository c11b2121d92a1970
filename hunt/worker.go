package hunt

import (
	"context"
	"math/bits"
	"slices"

	"github.com/cespare/xxhash/v2"

	"pmc/hashing"
	"pmc/statespace"
)

// A worker is what one goroutine needs in any kind of search.
type worker struct {
	*stepper
	random
	log   *Log
	table hashing.Filter
	tally hashing.Tally
	// spare is the bytes in which to shorten a run.
	spare     int
	shortener *stepper

	expanded, dropped uint64
	// cost measures work in units of about one look-up, without a clock, so that a hunt repeats. For the same
	// reason, nothing that a worker decides may depend on where its expander ends a batch.
	cost   uint64
	unpaid int // successors

	// In a hunt: the number of the search, what the worker has seen in all its searches, and how much was new.
	search  uint64
	seen    sample
	novelty uint64
	_       [64]byte
}

func newWorker(q *Problem, log *Log, seed uint64, spare int) *worker {
	return &worker{stepper: newStepper(q), random: random(seed), log: log, spare: spare}
}

// random is the generator SplitMix64. Unlike those of math/rand, it is inlined.
type random uint64

func (r *random) next() uint64 {
	*r += 0x9e3779b97f4a7c15
	x := uint64(*r)
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

func (r *random) below(n int) int {
	high, _ := bits.Mul64(r.next(), uint64(n))
	return int(high)
}

// account records the batch that was just expanded from the given states.
func (w *worker) account(states []byte) {
	const perState, successorsPerUnit = 4, 4
	w.expanded += uint64(len(w.sources))
	w.unpaid += len(w.successors) / w.size
	w.cost += uint64(perState*len(w.sources) + w.unpaid/successorsPerUnit)
	w.unpaid %= successorsPerUnit
	if w.log == nil {
		return
	}
	limit := w.log.limit.Load()
	for i := range w.sources {
		hash := xxhash.Sum64(w.at(states, i)[:w.modelSize])
		if hash <= limit {
			from, to := span(w.model.Sources, i)
			w.log.note(hash, w.search, to-from)
		}
		if hash <= w.seen.limit && w.seen.seen != nil {
			w.novelty += w.seen.note(hash, w.search, 0)
		}
	}
}

// examine deals with a notable state. It calls path, which may use the stepper that it is given, only for
// a violation that is wanted. It leaves the worker's own batch and its random numbers alone.
func (w *worker) examine(ctx context.Context, state []byte, source statespace.Source, path func(*stepper) []byte) error {
	causes, err := w.causesOf(state, source)
	if err != nil {
		return err
	}
	for _, cause := range causes {
		if !w.Judge.Claim(cause) {
			continue
		}
		s := w.newShortening(ctx)
		states := s.path(path(s.stepper), func(state []byte, source statespace.Source) bool {
			causes, _ := w.causesOf(state, source) // after an error, the path is merely longer
			return slices.Contains(causes, cause)
		})
		if err := w.Judge.Found(Run{Prefix: w.project(states), Cause: cause}); err != nil {
			return err
		}
	}
	if source.Flags&incomplete != 0 {
		return &Incomplete{slices.Clone(state[:w.modelSize]), source.Flags}
	}
	if source.Flags&doomed == 0 || w.terminal == nil {
		return nil
	}
	s := w.newShortening(ctx)
	states := w.project(s.path(path(s.stepper), func(_ []byte, source statespace.Source) bool { return source.Flags&doomed != 0 }))
	if states = states[:max(len(states)-1, 1)]; !w.Judge.Refutes(states) || !w.Judge.Claim(Cause{}) {
		w.terminal = nil
		return nil
	}
	return w.Judge.Found(Run{Prefix: states})
}

func (w *worker) causesOf(state []byte, source statespace.Source) (causes []Cause, err error) {
	if source.Letter&w.Atoms != 0 {
		causes, err = w.Judge.Causes(state[:w.modelSize], 0)
	}
	if flags := source.Flags & w.Flags; flags != 0 && err == nil {
		more, err := w.Judge.Causes(state[:w.modelSize], flags)
		return slices.Concat(causes, more), err
	}
	return causes, err
}

// A lasso is an accepting run. The last state of its prefix, and of its cycle, is followed by the first of its cycle.
type lasso struct{ prefix, cycle []byte }

func (l *lasso) length() int { return len(l.prefix) + len(l.cycle) }

// reportLasso takes a lasso from the initial state.
func (w *worker) reportLasso(ctx context.Context, l *lasso) error {
	if !w.Judge.Claim(Cause{}) {
		return nil
	}
	l = w.newShortening(ctx).lasso(&lasso{w.dropLevels(l.prefix), w.dropLevels(l.cycle)})
	return w.Judge.Found(Run{Prefix: w.project(l.prefix), Cycle: w.project(l.cycle)})
}
