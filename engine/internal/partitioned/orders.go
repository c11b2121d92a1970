package partitioned

// In a cluster, the machine of the user leads. It has no parts, but runs the same code as the nodes: each exported method first
// orders them to call it too. They meet inside it wherever it needs to know what all of them have.

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"slices"
	"sync/atomic"

	"pmc/automaton"
	"pmc/engine/internal/parts"
	"pmc/statespace"
)

// Orders go from the leader to all the nodes, each once and in order.
type Orders interface {
	Give(order []byte) error
	Next(context.Context) (order []byte, _ error)
}

type order struct {
	Kind       orderKind        `json:"kind"`
	Flags      statespace.Flags `json:"flags,omitempty"`
	Atoms      automaton.Letter `json:"atoms,omitempty"`
	Spot       Spot             `json:"spot,omitzero"`
	Acceptance Acceptance       `json:"acceptance,omitzero"`
}

type orderKind string

const (
	startOrder      orderKind = "start"
	loadOrder       orderKind = "load"
	roundOrder      orderKind = "round"
	commitOrder     orderKind = "commit"
	pathOrder       orderKind = "path"
	candidatesOrder orderKind = "candidates"
	coreOrder       orderKind = "core"
	lassoOrder      orderKind = "lasso"
)

// lead does some work, and has the nodes do theirs if it has any.
func (s *Search) lead(o order, work func() error) error {
	if s.orders == nil || !s.machine.Leads() {
		return work()
	}
	if s.failure != nil {
		return s.failure
	}
	text, err := json.Marshal(o)
	if err == nil {
		err = s.orders.Give(text)
	}
	if err == nil {
		err = work()
	}
	s.failure = err
	return err
}

// A follower is a node, with what its orders have left.
type follower struct {
	*Search
	candidates, core *Candidates
}

// Follow carries out the orders of the leader until one fails or ctx ends. It calls between after each.
func (s *Search) Follow(ctx context.Context, between func()) error {
	f := &follower{Search: s}
	defer func() {
		for _, c := range []*Candidates{f.candidates, f.core} {
			if c != nil {
				c.Close()
			}
		}
	}()
	for ; ; between() {
		text, err := s.orders.Next(ctx)
		if err != nil {
			return err
		}
		var o order
		if json.Unmarshal(text, &o) != nil || !f.canObey(o) {
			return parts.ErrOutOfStep
		}
		if err := f.obey(ctx, o); err != nil {
			return err
		}
	}
}

func (f *follower) canObey(o order) bool {
	product, isProduct := f.model.(Product)
	lacks := func(set int) bool { return !isProduct || set < 0 || set >= product.Sets() }
	if slices.ContainsFunc(o.Acceptance.Visited, lacks) || slices.ContainsFunc(o.Acceptance.Pairs, func(p [2]int) bool { return lacks(p[0]) || lacks(p[1]) }) {
		return false
	}
	switch o.Kind {
	case startOrder:
		return !f.Resumable()
	case loadOrder, commitOrder:
		return f.Resumable()
	case roundOrder:
		return f.pass != nil
	case pathOrder:
		return len(o.Spot.State) == f.size && o.Spot.Level <= f.mark.Level
	case candidatesOrder:
		return f.pass != nil && isProduct && f.candidates == nil
	case coreOrder:
		return f.candidates != nil
	case lassoOrder:
		return f.core != nil && f.core.Len() > 0
	}
	return false
}

func (f *follower) obey(ctx context.Context, o order) (err error) {
	switch o.Kind {
	case startOrder:
		err = f.Start(ctx)
	case loadOrder:
		err = f.Load(ctx)
	case roundOrder:
		f.Goal = Goal{Flags: o.Flags, Atoms: o.Atoms}
		err = f.round(ctx, nil)
	case commitOrder:
		err = f.commit(ctx, nil)
	case pathOrder:
		_, err = f.PathTo(ctx, o.Spot)
	case candidatesOrder:
		f.candidates, err = f.Candidates(ctx)
	case coreOrder:
		if f.core != nil {
			f.core.Close()
		}
		f.core, err = f.candidates.Core(ctx, o.Acceptance)
	case lassoOrder:
		_, _, err = f.core.Lasso(ctx, o.Acceptance)
	}
	return err
}

// Held returns how many states this machine has in its parts. It may be called at any time.
func (s *Search) Held() uint64 { return s.held.Load() }

// giveCounts returns the states of this machine, and what else it has counted since the last call.
func (s *Search) giveCounts() []uint64 {
	if s.machine.Leads() {
		return make([]uint64, 4)
	}
	return []uint64{s.set.Len(), s.transitions.Swap(0), s.deadlocks.Swap(0), s.faults.Swap(0)}
}

// takeCounts brings the counts up to date after a round.
func (s *Search) takeCounts() {
	s.held.Store(s.set.Len())
	sums := s.pass.Counted
	switch s.pass.Counted = nil; {
	case s.machine.Alone():
		s.states.Store(s.set.Len())
	case s.machine.Leads() && sums != nil:
		s.states.Store(sums[0])
		s.transitions.Add(sums[1])
		s.deadlocks.Add(sums[2])
		s.faults.Add(sums[3])
	}
}

// showAll shows the goal some states of the current level, which the nodes have met.
func (s *Search) showAll(worker int, keys []uint64) error {
	return s.eachBatch(worker, keys, parts.WordsFor(s.size), func(states []byte, batch *statespace.Batch) (err error) {
		for i := 0; i < len(batch.Sources) && err == nil; i++ {
			err = s.show(Spot{states[i*s.size:][:s.size], s.pass.Level}, batch.Sources[i])
		}
		return err
	})
}

// anyState follows a look for a state, given the error of that. It returns what one of the machines has found, or nil.
func (s *Search) anyState(ctx context.Context, found *atomic.Pointer[[]byte], err error) (state []byte, _ error) {
	if err != nil {
		return nil, err
	}
	if own := found.Load(); own != nil {
		state = *own
	}
	return s.machine.Any(ctx, state, s.size)
}

// agreeOn gives all machines one spot, if any has found one.
func (s *Search) agreeOn(ctx context.Context, found *atomic.Pointer[Spot]) error {
	var item []byte
	if own := found.Load(); own != nil {
		item = binary.LittleEndian.AppendUint64(slices.Clone(own.State), own.Level)
	}
	item, err := s.machine.Any(ctx, item, s.size+8)
	if item != nil && err == nil {
		found.Store(&Spot{item[:s.size], binary.LittleEndian.Uint64(item[s.size:])})
	}
	return err
}
