package product

import (
	"fmt"
	"runtime"

	"pmc/automaton"
	"pmc/hashing"
	"pmc/internal/offheap"
	"pmc/statespace"
)

// A Space is the states of a model that have been found so far.
type Space struct {
	model   statespace.Model
	store   hashing.Store
	initial hashing.StateID
	workers int
	// looseBound is at least the bound of the store. Workers ask for it in every batch.
	looseBound func() hashing.StateID

	// There is a generator for each worker. With more than one worker, as many again follow for a Producer,
	// so that it can run while the workers do. The slice never changes, since Counts may read it at any time.
	generators []*generator
}

// A sharedStore has what many workers need, as the stores of package hashing do.
type sharedStore interface {
	LooseBound() hashing.StateID
	GrowOn(goroutines int)
}

// Counts are the figures of a space.
type Counts struct {
	States      uint64 // found
	Transitions uint64 // that leave the expanded states
	Deadlocks   uint64 // expanded states without a step
	Faults      uint64 // expanded states with a run-time error
}

// A Finding is an expanded state at which a search was told to stop.
type Finding struct {
	State  hashing.StateID
	Flags  statespace.Flags
	Letter automaton.Letter
}

func (f *Finding) Error() string {
	return fmt.Sprintf("the search stopped at state %d, which has the flags %#x", f.State, f.Flags)
}

// NewSpace returns the space that holds only the initial state, in a store that must be empty.
func NewSpace(model statespace.Model, store hashing.Store, workers int) (*Space, error) {
	s := &Space{model: model, store: store, workers: workers, generators: make([]*generator, workers)}
	s.looseBound = store.Bound
	if shared, ok := store.(sharedStore); ok {
		s.looseBound = shared.LooseBound
		shared.GrowOn(min(workers, runtime.GOMAXPROCS(0)))
	}
	offheap.ShareAmong(workers)
	if workers > 1 {
		s.generators = make([]*generator, 2*workers)
	}
	for i := range s.generators {
		s.generators[i] = &generator{model: model, client: store.NewClient()}
	}
	ids, _, err := s.generators[0].client.Intern(model.Initial())
	if err != nil {
		return nil, err
	}
	s.initial = ids[0]
	s.generators[0].states.Add(1)
	return s, nil
}

// Model returns the model whose states these are.
func (s *Space) Model() statespace.Model { return s.model }

// Counts may be called during a search.
func (s *Space) Counts() Counts {
	var c Counts
	for _, g := range s.generators {
		c.States += g.states.Load()
		c.Transitions += g.transitions.Load()
		c.Deadlocks += g.deadlocks.Load()
		c.Faults += g.faults.Load()
	}
	return c
}

// State returns the bytes of a state. It may not be called during a search.
func (s *Space) State(id hashing.StateID) []byte { return s.generators[0].state(id) }

// bound returns a multiple of 64 that is larger than the number of every state so far.
func (s *Space) bound() uint64 { return (uint64(s.store.Bound()) + 63) / 64 * 64 }

// Readers returns a reader of the stored states for each worker, and the number of blocks that they can read.
// They may not be used during a search, or after another.
func (s *Space) Readers() (readers []*hashing.Reader, blocks int) {
	clients := make([]hashing.Client, len(s.generators))
	for i, g := range s.generators {
		clients[i] = g.client
	}
	return hashing.NewReaders(clients)[:s.workers], int(s.store.Bound() / hashing.BlockSize)
}
