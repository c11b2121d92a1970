// Package partitioned searches a model whose states are held in the parts of package parts: compressed in memory, or on disk.
//
// It is exact and breadth first. Its log of the states, level by level, serves twice. A path is found by reading it
// backwards. And with a mark after it, it is a checkpoint, from which the set of the states is built again.
//
// # Files
//
//	search.go    the breadth-first search
//	resume.go    checkpoints, and taking over from a search in memory
//	path.go      the path to a state
//	cycles.go    the states that accepting cycles can pass
//	lasso.go     an accepting run through those
//	orders.go    the same on the machines of a cluster
package partitioned

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"slices"
	"sync"
	"sync/atomic"

	"pmc/automaton"
	"pmc/engine/internal/parts"
	"pmc/internal/paged"
	"pmc/product"
	"pmc/statespace"
)

// Options say what a search may use.
type Options struct {
	parts.Options
	// Paths asks for the log even without a journal.
	Paths bool
	// Journal, if it is not nil, takes the log and the checkpoints.
	Journal Journal
	// Orders must be set if Peers is, and so must Journal.
	Orders Orders
}

// A Journal keeps the log of a search, and its checkpoints.
type Journal interface {
	parts.Shelf
	// Last returns the mark of the last checkpoint of an earlier run, or nil, and the pages before it that this machine reads.
	Last() (mark []byte, _ []parts.Page)
	// Commit returns once all pages are safe, and with them the mark. Only a machine that leads gives one.
	Commit(mark []byte) error
	Size() uint64
	Close()
}

// A Spot is a state that a search has expanded.
type Spot struct {
	State []byte `json:"state"`
	Level uint64 `json:"level"` // or 0 if that is not known
}

// A Goal says which states a search shows: those with one of the flags, or where one of the atoms is true.
type Goal struct {
	Flags statespace.Flags
	Atoms automaton.Letter
	// Each is called by the worker that has expanded one. The spot is valid only during the call.
	Each func(Spot, statespace.Source) error

	state []byte // is shown too
}

// A Search is taken a round at a time, after Start or Load. Its methods must be called one at a time, unless they say
// otherwise. After an error, it can still give a path or a checkpoint.
type Search struct {
	Goal Goal

	machine *parts.Machine
	model   statespace.Model
	size    int // of a state
	workers []*worker
	log     *parts.Log  // or nil
	shelf   *paged.File // of the log, unless that is the journal
	journal Journal     // or nil
	orders  Orders      // nil unless this is the main search of a machine in a cluster
	failure error       // of an order, after which the machines are out of step
	// sift, if it is set, is shown the sorted keys that come to a part, and returns those that may be added.
	sift  func(worker, part int, keys []uint64) ([]uint64, error)
	paths bool

	// These are nil while the states are only in the log.
	set  *parts.Set
	pass *parts.Pass

	states, transitions, deadlocks, faults, held atomic.Uint64

	mu   sync.Mutex // for Kept, during a round
	mark mark       // of the start of the current level
	// shown counts the kept spots that the goal has seen in this process.
	shown int
}

// A worker has the buffers of one goroutine.
type worker struct {
	expander statespace.Expander
	states   []byte
	records  []uint64
	note     []uint64 // for a record or two beside those
	_        [64]byte
}

// New returns a search that has no states, unless the journal has a checkpoint. The caller must Close it.
func New(model statespace.Model, o Options) (*Search, error) {
	machine, err := parts.NewMachine(parts.WordsFor(model.StateSize()), o.Options)
	if err != nil {
		return nil, err
	}
	s := newSearch(model, machine, o.Paths && o.Journal == nil)
	if s.journal, s.orders = o.Journal, o.Orders; s.journal != nil {
		s.log = machine.NewLog(parts.Same, s.journal)
		if err := s.restore(); err != nil {
			s.Close()
			return nil, err
		}
	}
	return s, nil
}

func newSearch(model statespace.Model, machine *parts.Machine, logs bool) *Search {
	s := &Search{machine: machine, model: model, size: model.StateSize(), paths: logs}
	for range machine.Workers() {
		s.workers = append(s.workers, &worker{})
	}
	if logs {
		s.startLog()
	}
	return s
}

// another returns a search of the same model with a log, for use while this one stands still. The caller must clear it.
func (s *Search) another() *Search {
	other := &Search{machine: s.machine, model: s.model, size: s.size, workers: s.workers, paths: true}
	other.startLog()
	return other
}

func (s *Search) startLog() {
	s.shelf = s.machine.NewFile()
	s.log = s.machine.NewLog(parts.Same, parts.ShelfIn(s.shelf))
}

// Close gives back the memory and the temporary files. It leaves the journal open.
func (s *Search) Close() {
	s.clear()
	s.machine.Close()
}

func (s *Search) clear() {
	if s.unload(); s.shelf != nil {
		s.shelf.Clear()
	}
}

func (s *Search) unload() {
	if s.set != nil {
		s.set.Clear()
		s.pass.Clear()
	}
	s.set, s.pass = nil, nil
}

// Machine returns the memory and the workers of the search.
func (s *Search) Machine() *parts.Machine { return s.machine }

// MostOnDisk returns the peak of the bytes in the journal and in temporary files. It may be called at any time.
func (s *Search) MostOnDisk() uint64 {
	if s.journal == nil {
		return s.machine.MostOnDisk()
	}
	return s.machine.MostOnDisk() + s.journal.Size()
}

// Start makes the initial state the only one.
func (s *Search) Start(ctx context.Context) error {
	return s.lead(order{Kind: startOrder}, func() error { return s.startAt(ctx, s.model.Initial()) })
}

func (s *Search) startAt(ctx context.Context, state []byte) error {
	tasks := 0
	if s.machine.Leads() {
		tasks = 1
	}
	return s.startWith(ctx, tasks, func(worker, _ int) error { return s.pass.Outbox(worker).Send(s.pack(worker, state)) })
}

// startWith makes the first level of the states that so many tasks send.
func (s *Search) startWith(ctx context.Context, tasks int, send func(worker, task int) error) error {
	s.newPass()
	err := s.pass.Feed(ctx, tasks, send)
	if err == nil {
		err = s.pass.Round(ctx, nil)
	}
	if err == nil {
		s.takeCounts()
		s.mark = mark{Level: 1, Root: 1}
	}
	return err
}

func (s *Search) newPass() {
	s.set, s.pass = s.machine.NewSet(), s.machine.NewPass(parts.Same)
	s.pass.Expand, s.pass.Log, s.pass.Level = s.expand, s.log, s.mark.Level
	s.pass.Shown, s.pass.Count = s.showAll, s.giveCounts
	s.pass.Admit = func(worker, part int, keys []uint64) (_ []uint64, err error) {
		if s.sift != nil {
			if keys, err = s.sift(worker, part, keys); err != nil {
				return nil, err
			}
		}
		return s.set.Add(worker, part, keys)
	}
}

// Counts may be called at any time.
func (s *Search) Counts() product.Counts {
	return product.Counts{States: s.states.Load(), Transitions: s.transitions.Load(), Deadlocks: s.deadlocks.Load(), Faults: s.faults.Load()}
}

// Expanded returns how many states are expanded.
func (s *Search) Expanded() uint64 {
	if s.pass == nil {
		return s.mark.Expanded
	}
	return s.pass.Expanded
}

// Waiting returns about how many states are found and not expanded. It is 0 only once the search is complete.
func (s *Search) Waiting() uint64 {
	if s.pass == nil {
		return max(s.states.Load(), s.mark.Expanded+1) - s.mark.Expanded
	}
	if s.pass.Done() && s.shown == len(s.mark.Kept) {
		return 0
	}
	return max(s.pass.Waiting(), 1)
}

// Depth returns the number of steps from the initial state to those of the next round.
func (s *Search) Depth() uint64 { return s.mark.Depth }

// Round does a few hundredths of a second's work within one level. It ends early once enough, if it is not nil, returns true.
func (s *Search) Round(ctx context.Context, enough func() bool) error {
	if s.pass == nil {
		return s.Load(ctx)
	}
	if s.shown < len(s.mark.Kept) {
		return s.showKept()
	}
	if s.orders != nil { // a round that is cancelled would leave nothing to go on from
		ctx, enough = context.WithoutCancel(ctx), nil
	}
	return s.lead(order{Kind: roundOrder, Flags: s.Goal.Flags, Atoms: s.Goal.Atoms}, func() error { return s.round(ctx, enough) })
}

func (s *Search) round(ctx context.Context, enough func() bool) error {
	err := s.pass.Round(ctx, enough)
	if s.takeCounts(); s.pass.Level != s.mark.Level {
		s.mark.Level, s.mark.Depth, s.mark.Expanded, s.mark.Counts = s.pass.Level, s.mark.Depth+1, s.pass.Expanded, counts(s.Counts())
	}
	return err
}

// pack returns some states as records, in the buffer of a worker.
func (s *Search) pack(worker int, states []byte) []uint64 {
	w, words := s.workers[worker], parts.WordsFor(s.size)
	n := len(states) / s.size * words
	w.records = slices.Grow(w.records[:0], n)[:n]
	if s.size == 8*words {
		for i := range w.records {
			w.records[i] = binary.LittleEndian.Uint64(states[8*i:])
		}
		return w.records
	}
	for at := 0; at < n; at, states = at+words, states[s.size:] {
		parts.Put(w.records[at:], states[:s.size])
	}
	return w.records
}

func (s *Search) expander(worker int) statespace.Expander {
	w := s.workers[worker]
	if w.expander == nil {
		w.expander = s.model.NewExpander()
	}
	return w.expander
}

// eachBatch expands the states with which some records of so many words start.
func (s *Search) eachBatch(worker int, records []uint64, words int, visit func(states []byte, batch *statespace.Batch) error) error {
	w := s.workers[worker]
	for w.states = w.states[:0]; len(records) > 0; records = records[words:] {
		w.states = parts.AppendState(w.states, records, s.size)
	}
	for states := w.states; len(states) > 0; {
		batch := s.expander(worker).Expand(states)
		n := len(batch.Sources) * s.size
		if err := visit(states[:n], batch); err != nil {
			return err
		}
		states = states[n:]
	}
	return nil
}

func (s *Search) expand(worker int, records []uint64, out *parts.Outbox) error {
	return s.eachBatch(worker, records, parts.WordsFor(s.size), func(states []byte, batch *statespace.Batch) (err error) {
		var deadlocks, faults uint64
		for i, source := range batch.Sources {
			if source.Flags != 0 || source.Letter != 0 || s.Goal.state != nil {
				deadlocks, faults = deadlocks+count(source, statespace.Dead), faults+count(source, statespace.Faulted)
				if state := states[i*s.size:][:s.size]; s.orders == nil {
					err = cmp.Or(err, s.show(Spot{state, s.pass.Level}, source))
				} else if s.Goal.wants(state, source) {
					err = cmp.Or(err, out.Show(s.pack(worker, state)))
				}
			}
		}
		if s.transitions.Add(uint64(len(batch.Successors) / s.size)); deadlocks|faults != 0 {
			s.deadlocks.Add(deadlocks)
			s.faults.Add(faults)
		}
		return cmp.Or(err, out.Send(s.pack(worker, batch.Successors)))
	})
}

func count(source statespace.Source, flag statespace.Flags) uint64 {
	return min(uint64(source.Flags&flag), 1)
}

func (s *Search) show(spot Spot, source statespace.Source) error {
	if s.Goal.wants(spot.State, source) {
		return s.Goal.Each(spot, source)
	}
	return nil
}

func (g *Goal) wants(state []byte, source statespace.Source) bool {
	return source.Flags&g.Flags != 0 || source.Letter&g.Atoms != 0 || bytes.Equal(state, g.state)
}
