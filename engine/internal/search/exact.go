package search

import (
	"context"
	"errors"

	"pmc/engine/internal/problem"
	"pmc/hashing"
	"pmc/internal/memory"
	"pmc/internal/offheap"
	"pmc/product"
	"pmc/statespace/ir"
)

// A SpaceMethod searches a new space on an exact store. If it meets a state with one of the flags problem.Incomplete,
// it may return the *product.Finding as its error.
type SpaceMethod func(ctx context.Context, t *Task, space *product.Space) (Outcome, error)

// Exact returns the method that runs m on an exact store, with as much room in a state as the model turns out to need.
func Exact(m SpaceMethod) Method {
	once := recovering(OnStore(m))
	growing := tryingHarder(Growing(func(ctx context.Context, t *Task) (Outcome, error) {
		t.Monitor.Searching(t.Problem)
		return once(ctx, t)
	}))
	return func(ctx context.Context, t *Task) (Outcome, error) {
		t, err := t.regrown(ctx)
		if err != nil {
			return Outcome{}, err
		}
		t = t.On(t.Problem)
		t.remainder = &remainder{}
		defer t.remainder.free()
		return growing(ctx, t)
	}
}

// Growing returns the method that calls m again, on a program with more room, whenever it has stopped at a state
// that does not fit.
func Growing(m Method) Method {
	return func(ctx context.Context, t *Task) (o Outcome, _ error) {
		err := t.Problem.UntilItFits(ctx, func(p *problem.Problem) (needs []ir.Need, err error) {
			if err := p.Plan(ctx); err != nil {
				return nil, err
			}
			if o, err = m(ctx, t.On(p)); err != nil || o.Incomplete == nil {
				return nil, err
			}
			needs, limit, err := p.Lacks(ctx, o.Incomplete.State, o.Incomplete.Flags)
			o = GiveUp(limit)
			return needs, err
		})
		return o, err
	}
}

// OnStore returns the method that runs m once, on a store that it frees when it has answered the questions.
func OnStore(m SpaceMethod) Method {
	return func(ctx context.Context, t *Task) (Outcome, error) {
		model, free := t.Problem.NewModel()
		defer free()
		name, store := t.Options.storeFor(model.StateSize())
		defer func() {
			if r := t.remainder; r != nil && r.search != nil && r.store == nil {
				r.store = store
			} else {
				store.Close()
			}
		}()
		store.Confine(func() uint64 { return t.Options.Memory - min(memory.Resident(), t.Options.Memory) })
		space, err := product.NewSpace(model, store, t.Options.Workers)
		if err != nil {
			return Outcome{}, err
		}
		t.Monitor.watch(t.Options, name, model.StateSize(), func(f *Figures) { f.Counts = space.Counts() })
		t = t.On(t.Problem)
		t.holding = &holding{store: store}
		o, err := m(ctx, t, space)
		t.Monitor.SampleMemory()
		if finding, stopped := errors.AsType[*product.Finding](err); stopped {
			return StoppedAt(space.State(finding.State), finding.Flags), nil
		}
		if _, limited := CutShort(ctx, t.Options, err); (limited || o.Final) && len(t.Questions) > 0 && !t.holding.freed && !errors.Is(err, offheap.ErrExhausted) {
			t.Monitor.setVariables(mostVaried(t.Problem.Machine, space))
		}
		if err != nil {
			return Outcome{}, err
		}
		return o, t.AnswerAll(ctx, space, o)
	}
}

// StatesOf returns stored states as those of a run. They may not be read while workers search the space.
func StatesOf(space *product.Space, ids []hashing.StateID) problem.States {
	return problem.Numbered(len(ids), func(i int) []byte { return space.State(ids[i]) })
}
