package engine

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/puzpuzpuz/xsync/v3"

	"pmc/hashing"
	"pmc/hunt"
	"pmc/internal/memory"
	"pmc/product"
	"pmc/statespace"
)

// incomplete are the flags of a state whose successors are not all known.
const incomplete = statespace.Outgrown | statespace.Endless

// A search is one attempt at a job, in a space of its own.
type search struct {
	*job
	options Options
	monitor *monitor
	space   *product.Space

	// With KeepGoing: the causes of failure that a worker has taken on, and interpreters to find them with.
	claimed    *xsync.MapOf[string, bool]
	explainers sync.Pool
}

// attempt calls work with a fresh search. If work returns the finding of a state that has outgrown the program,
// it compiles the model with more room and starts again.
func (j *job) attempt(ctx context.Context, o Options, m *monitor, work func(*search) error) error {
	return j.untilItFits(ctx, m, func() error { return j.attemptOnce(o, m, work) })
}

// untilItFits calls try again, on a program with more room, for as long as it returns a *hunt.Incomplete.
func (j *job) untilItFits(ctx context.Context, m *monitor, try func() error) error {
	defer j.watchForPumping(ctx, m)()
	for {
		err := try()
		stop, stopped := errors.AsType[*hunt.Incomplete](err)
		if !stopped {
			return err
		}
		if err := j.makeRoom(ctx, stop.State, stop.Flags); err != nil {
			return err
		}
	}
}

// makeRoom compiles the model again for a state whose flags say that it is incomplete, if more room can help.
func (j *job) makeRoom(ctx context.Context, state []byte, flags statespace.Flags) error {
	faults, err := newWalker(j).faults(ctx, state, flags&incomplete)
	switch {
	case err != nil:
		return err
	case flags&statespace.Outgrown != 0:
		return j.grow(needsOf(faults))
	case len(faults) == 0:
		return &limitError{"an atomic sequence has too many states inside it"}
	}
	return &limitError{fmt.Sprintf("%s: %s", faults[0].Pos, faults[0].Message)}
}

func (s *search) bytesOf(ids []hashing.StateID) [][]byte {
	states := make([][]byte, len(ids))
	for i, id := range ids {
		states[i] = s.space.State(id)
	}
	return states
}

// attemptOnce turns a finding, whose number does not outlive the space, into a *hunt.Incomplete.
func (j *job) attemptOnce(o Options, m *monitor, work func(*search) error) error {
	model, release := j.newModel()
	defer release()
	name, store := o.storeFor(model.StateSize())
	defer store.Close()
	store.Confine(func() uint64 { return o.Memory - min(memory.Resident(), o.Memory) })
	space, err := product.NewSpace(model, store, o.Workers)
	if err != nil {
		return err
	}
	m.watch(space.Counts, Setup{Workers: o.Workers, Store: name, StateSize: model.StateSize()})
	err = work(&search{job: j, options: o, monitor: m, space: space})
	m.sampleMemory()
	if finding, stopped := errors.AsType[*product.Finding](err); stopped {
		return &hunt.Incomplete{State: space.State(finding.State), Flags: finding.Flags}
	}
	return err
}
