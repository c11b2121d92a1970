package search

import (
	"sync"
	"sync/atomic"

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

	mu      sync.Mutex
	figures Figures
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
	return f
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

// watch replaces the store whose counts are shown. They are still read after the search, when it is freed.
func (m *Monitor) watch(o Options, store string, stateSize int, refresh func(*Figures)) {
	m.update(func(f *Figures) {
		f.Workers, f.Store, f.StateSize, m.refresh = o.Workers, store, stateSize, refresh
		f.Algorithm, f.Announced, f.Skipped = "", 0, 0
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
