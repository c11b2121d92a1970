package search

import (
	"cmp"
	"sync"
	"sync/atomic"
	"time"

	"pmc/engine/internal/problem"
	"pmc/hunt"
	"pmc/internal/memory"
	"pmc/product"
	"pmc/swarm"
)

// A Monitor is where a search shows its figures while it runs. It is safe for concurrent use.
type Monitor struct {
	// Tight is set by the scheduler while memory is near its bound.
	Tight atomic.Bool
	// Crowded is set by it while other searches hold memory too.
	Crowded atomic.Bool

	depth, queue atomic.Uint64

	mu      sync.Mutex
	figures Figures
	most    uint64         // on the count of states, unless it is 0
	since   time.Time      // when the present turn began; zero between turns
	refresh func(*Figures) // reads the counts that change during the search
}

// Figures are what is known of a search at one moment.
type Figures struct {
	product.Counts
	// Problem is the form of the problem that was searched last, or nil before any search. Reduction describes it.
	Problem   *problem.Problem
	Reduction problem.Summary

	Workers   int
	Store     string
	StateSize int
	Algorithm swarm.Algorithm // set if the user chose one
	// Lossy is nil for a search on an exact store.
	Lossy *hunt.Figures
	// Announced counts the removed components that workers told each other of, and Skipped the states that they
	// therefore did not enter.
	Announced, Skipped uint64
	PeakMemory         uint64
	// Partitionable is set if the search can hold its states in parts. Resumed counts those that came from a checkpoint,
	// and Disk is the most bytes that it has had in the state folder.
	Partitionable, HasFolder bool
	Resumed, Disk            uint64
	// Nodes counts the workers of a cluster that have held its states.
	Nodes int
	// Depth is the level of a breadth-first search, and Queue the number of states that wait for it.
	Depth, Queue uint64
	// Elapsed is the time of the search's own turns.
	Elapsed time.Duration
	// Variables are set once a limit has ended the search.
	Variables []Variable
}

// Then returns the figures of two searches for one problem, of which the second has carried on the clock: those of the
// one that got further.
func (f Figures) Then(second Figures) Figures {
	if f.Store == "" || second.States >= f.States {
		return second
	}
	f.Elapsed = second.Elapsed
	return f
}

// NewMonitor returns the monitor of a search that has not started.
func NewMonitor(o Options) *Monitor {
	return &Monitor{figures: Figures{Workers: o.Workers, Reduction: problem.Summary{Reason: "the search did not start"}}}
}

// Figures returns those so far.
func (m *Monitor) Figures() Figures {
	m.mu.Lock()
	defer m.mu.Unlock()
	f := m.figures
	if m.refresh != nil {
		m.refresh(&f)
	}
	if m.most > 0 {
		f.States = min(f.States, m.most)
	}
	if f.Depth, f.Queue = m.depth.Load(), m.queue.Load(); !m.since.IsZero() {
		f.Elapsed += time.Since(m.since)
	}
	return f
}

// BeginTurn starts the search's clock, and returns the function that stops it.
func (m *Monitor) BeginTurn() (end func()) {
	m.update(func(*Figures) { m.since = time.Now() })
	return func() { m.update(func(f *Figures) { f.Elapsed, m.since = f.Elapsed+time.Since(m.since), time.Time{} }) }
}

// Carry lets the clock go on from the figures of an earlier search for the same problem.
func (m *Monitor) Carry(earlier Figures) { m.update(func(f *Figures) { f.Elapsed = earlier.Elapsed }) }

// SetFrontier records how far a breadth-first search has come.
func (m *Monitor) SetFrontier(depth, queue uint64) {
	m.depth.Store(depth)
	m.queue.Store(queue)
}

// Drained reports whether the breadth-first search has found all its states.
func (m *Monitor) Drained() bool { return m.depth.Load() > 0 && m.queue.Load() == 0 }

// countAtMost bounds the count of states on the present store, unless it has a bound.
func (m *Monitor) countAtMost(states uint64) {
	m.update(func(*Figures) { m.most = cmp.Or(m.most, states) })
}

func (m *Monitor) setVariables(variables []Variable) {
	m.update(func(f *Figures) { f.Variables = variables })
}

func (m *Monitor) update(change func(*Figures)) {
	m.mu.Lock()
	defer m.mu.Unlock()
	change(&m.figures)
}

// Searching records the form of the problem that the report should speak of.
func (m *Monitor) Searching(p *problem.Problem) {
	reduction := p.Summary()
	m.update(func(f *Figures) { f.Problem, f.Reduction = p, reduction })
}

// Describing makes the report speak of the reductions of a problem that is only searched on the side.
func (m *Monitor) Describing(p *problem.Problem) {
	reduction := p.Summary()
	m.update(func(f *Figures) { f.Reduction = reduction })
}

// watch replaces the store whose counts are shown. They are still read after the search, when it is freed.
func (m *Monitor) watch(o Options, store string, stateSize int, refresh func(*Figures)) {
	m.update(func(f *Figures) {
		f.Workers, f.Store, f.StateSize, m.refresh = o.Workers, store, stateSize, refresh
		f.Algorithm, f.Announced, f.Skipped, f.Variables, m.most = "", 0, 0, nil, 0
	})
}

// WatchLossy shows the figures of the searches on a lossy store.
func (m *Monitor) WatchLossy(o Options, stateSize int, log *hunt.Log) {
	m.watch(o, o.Store, stateSize, func(f *Figures) {
		l := log.Figures()
		f.Lossy, f.Announced, f.Skipped = &l, l.Announced, l.Skipped
		f.Counts = product.Counts{States: l.States, Transitions: l.Transitions, Deadlocks: l.Deadlocks, Faults: l.Faults}
	})
}

// WatchSets shows the figures of a search whose states are sets, with how those come about.
func (m *Monitor) WatchSets(o Options, p *problem.Problem, sets string, counts func() product.Counts) {
	o.Workers = 1
	m.watch(o, StoreExact, p.Machine.StateSize(), func(f *Figures) { f.Counts = counts() })
	m.update(func(f *Figures) {
		f.Algorithm, f.Reduction = swarm.Algorithm(o.Algorithm), problem.Summary{Applied: true, Reason: sets}
	})
}

// SetAlgorithm records the emptiness check that runs for the user's choice.
func (m *Monitor) SetAlgorithm(a swarm.Algorithm) { m.update(func(f *Figures) { f.Algorithm = a }) }

// AddSharing adds what the workers of a swarm have told each other.
func (m *Monitor) AddSharing(workers []swarm.WorkerStats) {
	m.update(func(f *Figures) {
		for _, w := range workers {
			f.Announced, f.Skipped = f.Announced+uint64(w.Announced), f.Skipped+uint64(w.Skipped)
		}
	})
}

// SampleMemory returns the resident bytes of the process, and keeps their peak.
func (m *Monitor) SampleMemory() uint64 {
	resident := memory.Resident()
	m.update(func(f *Figures) { f.PeakMemory = max(f.PeakMemory, resident) })
	return resident
}
