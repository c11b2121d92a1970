package hunt

import (
	"math"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/puzpuzpuz/xsync/v3"

	"pmc/hashing"
)

const (
	logSample = 1 << 15
	// Searches meet the states that are easy to reach again and again, so recaptures say little while many are
	// new. A hunt estimates its coverage only when at most one state in this many was seen just once.
	settled = 10
)

// Figures say what some searches have seen.
type Figures struct {
	// States and Transitions count distinct ones of the model. If Sampled is set they are estimates, good to
	// about a hundredth.
	States, Transitions uint64
	Sampled             bool
	// Deadlocks and Faults count states, in a Search without an automaton.
	Deadlocks, Faults uint64
	Method            string
	Searches          uint64 // of hunts
	// In a Search for cycles, Announced counts the removed components that workers have named to each other, and
	// Skipped the states that they did not enter because another had removed them.
	Announced, Skipped uint64
	// Table is that of the search that stored the most.
	Table
	// Coverage estimates the part of the reachable states that was seen, or is 0. It errs on the high side.
	Coverage float64
}

// A Table says how far a search has filled its table.
type Table struct {
	Bits   int
	Hashes int // 0 for fingerprints
	hashing.Tally
	Dropped uint64 // times that a successor was passed over, for lack of room on a stack or queue
}

// Fill returns the part of the table that is in use.
func (t Table) Fill() float64 { return math.Ldexp(float64(t.Used), -t.Bits) }

// Risk returns the chance that the table took some state for another.
func (t Table) Risk() float64 { return -math.Expm1(-t.Omitted) }

// A Log gathers the figures of a Search, or of any number of hunts, while they run. It is safe for concurrent use.
// Nothing in it steers a search.
type Log struct {
	limit    atomic.Uint64 // that of the sample, to be read without the lock
	methods  *xsync.MapOf[string, struct{}]
	searches *xsync.Counter

	mu      sync.Mutex
	sample  sample
	figures Figures
	counted bool // the search counts states itself
}

// NewLog returns an empty log.
func NewLog() *Log {
	l := &Log{methods: xsync.NewMapOf[string, struct{}](), searches: xsync.NewCounter()}
	l.reset()
	return l
}

func (l *Log) reset() {
	l.methods.Clear()
	l.searches.Reset()
	l.update(func(f *Figures) {
		*f, l.sample = Figures{}, newSample(logSample)
		l.limit.Store(l.sample.Limit)
	})
}

// Figures returns those so far.
func (l *Log) Figures() Figures {
	l.mu.Lock()
	defer l.mu.Unlock()
	f, s := l.figures, &l.sample
	var methods []string
	for method := range l.methods.Range {
		methods = append(methods, method)
	}
	slices.Sort(methods)
	f.Method, f.Searches = strings.Join(methods, ", "), uint64(l.searches.Value())
	if !l.counted {
		f.States, f.Transitions, f.Sampled = uint64(len(s.Values))*s.Weight(), s.edges*s.Weight(), s.Weight() > 1
	}
	if f.Coverage == 0 && f.Searches > 0 && s.once < len(s.Values)/settled {
		f.Coverage = s.coverage()
	}
	return f
}

func (l *Log) update(change func(*Figures)) {
	l.mu.Lock()
	defer l.mu.Unlock()
	change(&l.figures)
}

func (l *Log) ran(method string) { l.methods.LoadOrStore(method, struct{}{}) }

func (l *Log) note(hash, search uint64, degree int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if hash <= l.sample.Limit {
		l.sample.note(hash, search, degree)
		l.limit.Store(l.sample.Limit)
	}
}

// finished records that a search from the initial state came to its end.
func (l *Log) finished(t Table) {
	const saturated = 0.95 // a table that is fuller has ended the search itself
	if t.Dropped == 0 && t.Stored > 0 && t.Fill() < saturated {
		l.update(func(f *Figures) { f.Coverage = max(f.Coverage, float64(t.Stored)/(float64(t.Stored)+t.Omitted)) })
	}
}
