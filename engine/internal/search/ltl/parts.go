package ltl

// A product that outgrows the store goes on in parts: breadth first to its end, and then by elimination.

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync/atomic"

	"pmc/automaton"
	"pmc/engine/internal/partitioned"
	"pmc/engine/internal/problem"
	"pmc/engine/internal/search"
	"pmc/hashing"
	"pmc/internal/fair"
	"pmc/product"
	"pmc/statespace"
)

// errFull is how a search in the store unwinds, before its states move.
var errFull = errors.New("the store is full")

// A storeSearch runs a search in the store, and returns with its emptiness check still open.
type storeSearch func(*emptiness) (search.Outcome, error)

// kept runs a search on a product under some assumptions, with a keeper, and goes on in parts if that has moved the states.
func kept(ctx context.Context, t *search.Task, space *product.Space, assumptions []fair.Assumption, inStore storeSearch) (search.Outcome, error) {
	if t.Options.Depth > 0 { // which only the producer heeds
		return onProduct(ctx, t, space, assumptions, inStore)
	}
	s := &inParts{Task: t, pairs: newPairs(t.Problem, space.Model())}
	o, err := s.run(ctx, space, assumptions, inStore)
	if s.pairs.free(); !errors.Is(err, errPermuted) {
		return o, err
	}
	again := t.On(t.Problem.Unfolded("a fair run is to be found among states in parts"))
	again.Role, again.Options.Store = "unfolded", search.StoreCompact
	_, err = search.Exact(Search)(ctx, again)
	return search.GiveUp("the search without symmetry has not answered"), err
}

// errPermuted ends a search in parts that cannot show a fair run, since its edges rename the processes.
var errPermuted = errors.New("the run needs the states themselves")

// inParts is a search whose states may come to lie in parts.
type inParts struct {
	*search.Task
	keeper *search.Keeper
	pairs  pairs
}

func (s *inParts) run(ctx context.Context, space *product.Space, assumptions []fair.Assumption, inStore storeSearch) (o search.Outcome, err error) {
	if s.keeper, err = s.NewKeeper(ctx, space, s.pairs, false); err != nil {
		return search.Outcome{}, err
	}
	defer func() { err = s.keeper.Close(ctx, err) }()
	if s.keeper.Parts() == nil {
		o, err = onProduct(ctx, s.Task, space, assumptions, func(e *emptiness) (search.Outcome, error) {
			e.keeper = s.keeper
			defer e.recorded.Free()
			o, err := inStore(e)
			if _, limited := search.CutShort(ctx, s.Options, err); errors.Is(err, errFull) || limited && e.producer.Intact() {
				if failure := s.keeper.Rest(ctx, errors.Is(err, errFull), e.snapshot, e.close); failure != nil {
					return o, failure
				}
			}
			if errors.Is(err, errFull) {
				return o, ctx.Err()
			}
			return o, err
		})
	}
	if s.keeper.Parts() == nil || err != nil {
		return o, err
	}
	s.Monitor.SetAlgorithm("")
	if o, err = s.produce(ctx); o.Verdict != search.NotYet || err != nil {
		return o, err
	}
	return s.eliminate(ctx)
}

// rest is called between two rounds of a search in the store.
func (e *emptiness) rest(ctx context.Context) error {
	switch {
	case e.keeper == nil || ctx.Err() != nil:
		return ctx.Err()
	case e.keeper.Full() && !e.producer.NeedsMemory() && !e.producer.Done():
		return errFull
	}
	return e.keeper.Rest(ctx, false, e.snapshot, nil)
}

func (e *emptiness) snapshot() partitioned.Snapshot {
	readers, blocks := e.space.Readers()
	reached, size, n := e.product.Reaches(), e.space.Model().StateSize(), uint32(len(e.Problem.Bad.Edges))
	buffers, again := make([][]byte, len(readers)), e.keeper.Checkpoints()
	shot := partitioned.Snapshot{Counts: e.space.Counts(), Depth: e.producer.Depth(), Tasks: blocks}
	shot.Counts.States, _ = e.product.Reached()
	shot.Found = func(worker, block int, emit func([]byte) error) error {
		found, id := buffers[worker][:0], hashing.StateID(block*hashing.BlockSize)
		for state := range slices.Chunk(readers[worker].Block(block), size) {
			for q := range n {
				if reached(product.Pair{Model: id, Automaton: q}) && (!again || e.recorded.Claim(uint64(id)*uint64(n)+uint64(q))) {
					found = appendPair(found, state, q)
				}
			}
			id++
		}
		buffers[worker] = found
		return emit(found)
	}
	shot.Waiting = func(emit func([]byte, bool) error) error {
		return e.producer.EachWaiting(func(state []byte, q uint32, next bool) error {
			buffers[0] = appendPair(buffers[0][:0], state, q)
			return emit(buffers[0], next)
		})
	}
	return shot
}

// produce finds all the pairs. Its verdict is NotYet unless it has met a bad prefix, or a state that stops it.
func (s *inParts) produce(ctx context.Context) (search.Outcome, error) {
	type hit struct {
		partitioned.Spot
		flags statespace.Flags
	}
	var stop, doom atomic.Pointer[hit]
	b := s.keeper.Parts()
	b.Goal = partitioned.Goal{Flags: stops, Each: func(spot partitioned.Spot, source statespace.Source) error {
		first := &doom
		if source.Flags != 0 {
			first = &stop
		}
		if spot.State = slices.Clone(spot.State); first.CompareAndSwap(nil, &hit{spot, source.Flags}) && first == &stop {
			b.Keep(spot)
		}
		return nil
	}}
	if !slices.ContainsFunc(s.Problem.Assumptions(), func(a fair.Assumption) bool { return a.Action < 0 }) {
		b.Goal.Atoms = doomed
	}
	for b.Waiting() > 0 {
		before := b.Expanded()
		if err := b.Round(ctx, func() bool { return stop.Load() != nil || doom.Load() != nil }); err != nil {
			return search.Outcome{}, err
		}
		switch at := cmp.Or(stop.Load(), doom.Swap(nil)); {
		case at == nil:
		case at.flags&statespace.Faulted == 0 && at.flags != 0:
			state, _ := splitPair(at.State)
			return search.StoppedAt(state, at.flags), nil
		default:
			if run, err := s.pathTo(ctx, at.Spot, at.flags); run != nil || err != nil {
				return search.RefutedBy(run), err
			}
			b.Goal.Atoms = 0
		}
		s.Monitor.SetFrontier(b.Depth(), b.Waiting())
		s.Spend(b.Expanded() - min(before, b.Expanded()))
		if err := cmp.Or(s.keeper.RestInParts(ctx), ctx.Err()); err != nil {
			return search.Outcome{}, err
		}
	}
	return search.Outcome{}, nil
}

// pathTo returns the run to a run-time error, or else to a doomed pair if that alone refutes the property.
func (s *inParts) pathTo(ctx context.Context, spot partitioned.Spot, flags statespace.Flags) (*problem.Run, error) {
	ctx, done := s.Finishing(ctx)
	defer done()
	path, err := s.keeper.Parts().PathTo(ctx, spot)
	switch {
	case err != nil:
		return nil, err
	case flags != 0:
		return s.Problem.PathOf(statesOf(path), statespace.Faulted), nil
	}
	return badPrefixRun(s.Problem, statesOf(path[:max(len(path)-1, 1)]), s.pairs.model.NewExpander()), nil
}

func statesOf(pairs [][]byte) problem.States {
	return problem.Numbered(len(pairs), func(i int) []byte { state, _ := splitPair(pairs[i]); return state })
}

// eliminate decides a product whose pairs are all found.
func (s *inParts) eliminate(ctx context.Context) (search.Outcome, error) {
	p := s.Problem
	terms, few := termsOf(cmp.Or(p.Bad.Condition, automaton.GeneralizedBuchi(p.Bad.Sets)))
	if !few {
		return search.Outcome{Verdict: search.Unknown, Final: true, Reason: "the acceptance condition is too complex for a search in parts"}, nil
	}
	if err := s.keeper.Secure(); err != nil {
		return search.Outcome{}, err
	}
	candidates, err := s.keeper.Parts().Candidates(ctx)
	if err != nil {
		return search.Outcome{}, err
	}
	defer candidates.Close()
	for _, t := range terms {
		if run, err := s.lasso(ctx, candidates, t.with(s.pairs.fairAcceptance(), len(p.Assumptions()))); run != nil || err != nil {
			return search.RefutedBy(run), err
		}
	}
	return search.Complete(false), nil
}

// lasso returns an accepting run whose cycle lies among some candidates, or nil.
func (s *inParts) lasso(ctx context.Context, candidates *partitioned.Candidates, a partitioned.Acceptance) (*problem.Run, error) {
	if s.Problem.Permutes() && !a.CanPermute() {
		return nil, errPermuted
	}
	core, err := candidates.Core(ctx, a)
	if err != nil {
		return nil, err
	}
	defer core.Close()
	switch {
	case core.Len() == 0:
		return nil, nil
	case s.Problem.Permutes():
		return nil, errPermuted
	}
	ctx, done := s.Finishing(ctx)
	defer done()
	prefix, cycle, err := core.Lasso(ctx, a)
	if err != nil {
		return nil, err
	}
	return s.Problem.LassoOf(statesOf(slices.Concat(prefix, cycle)), len(prefix)), nil
}
