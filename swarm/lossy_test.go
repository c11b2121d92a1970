package swarm

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/cespare/xxhash/v2"

	"pmc/automaton"
	"pmc/graph"
	"pmc/hashing"
)

// An implicitGraph is a testGraph whose states are their numbers in four bytes. It has one more, which leads to the roots.
type implicitGraph struct{ *testGraph }

func bytesOf(s graph.State) []byte      { return binary.LittleEndian.AppendUint32(nil, uint32(s)) }
func numberOf(state []byte) graph.State { return graph.State(binary.LittleEndian.Uint32(state)) }

func (g implicitGraph) StateSize() int                  { return 4 }
func (g implicitGraph) Condition() *automaton.Condition { return g.condition }
func (g implicitGraph) Expander(int) graph.Expander     { return g }

func (g implicitGraph) edges(s graph.State) (edges []graph.Edge, _ error) {
	if s != graph.None {
		return g.next(s, nil)
	}
	for _, root := range g.roots {
		edges = append(edges, graph.Edge{To: root})
	}
	return edges, nil
}

func (g implicitGraph) Expand(state []byte, _ func() []byte) (targets []byte, marks []automaton.Marks, _ error) {
	edges, err := g.edges(numberOf(state))
	for _, e := range edges {
		targets, marks = binary.LittleEndian.AppendUint32(targets, uint32(e.To)), append(marks, e.Marks)
		if upper := (g.sets - 1) / 64; upper > 0 {
			marks = append(marks, make([]automaton.Marks, upper)...)
			generalGraph(g).AddMarks(e.Label, marks[len(marks)-upper:])
		}
	}
	return targets, marks, err
}

// check returns an error unless the oracle finds an accepting run along the states of a lasso.
func (g implicitGraph) check(lasso *graph.ImplicitLasso) error {
	states := slices.Collect(slices.Chunk(slices.Concat(lasso.Prefix, lasso.Cycle), 4))
	unrolled := make(table, len(states))
	for i, state := range states {
		next := i + 1
		if next == len(states) {
			next = len(lasso.Prefix) / 4
		}
		edges, _ := g.edges(numberOf(state))
		for _, e := range edges {
			if e.To == numberOf(states[next]) {
				e.To = graph.State(next)
				unrolled[i] = append(unrolled[i], e)
			}
		}
	}
	from := *g.testGraph
	if from.roots = []graph.State{0}; numberOf(states[0]) != graph.None || oracle(unrolled, &from).want != NonEmpty {
		return fmt.Errorf("the lasso %v is no accepting run", lasso)
	}
	return nil
}

// checkLasso checks the lasso of a search, before and after it is shortened.
func (g implicitGraph) checkLasso(ctx context.Context, l *Lossy) error {
	long, err := l.Lasso(ctx)
	if err != nil {
		return err
	}
	short, err := Shorten(ctx, g, long, 1<<14)
	switch {
	case err != nil:
		return err
	case len(short.Prefix)+len(short.Cycle) > len(long.Prefix)+len(long.Cycle):
		return errors.New("the lasso has become longer")
	}
	return errors.Join(g.check(long), g.check(short))
}

// startLossy starts a search whose workers can each hold some live states, and have a window of pending edges.
func startLossy(t *testing.T, g *testGraph, table hashing.Filter, o Options, states, window int) *Lossy {
	t.Helper()
	c, _ := implicitCondition(implicitGraph{g})
	l, err := NewLossy(implicitGraph{g}, o.Workers, states*liveBytes(4, c)/7*8)
	if err != nil {
		t.Fatal(err)
	}
	for _, store := range l.stores {
		store.window = window
	}
	if err := l.Start(bytesOf(graph.None), table, LossyOptions{Algorithm: o.Algorithm, Sharing: o.Sharing, Seed: o.Seed}); err != nil {
		t.Fatal(err)
	}
	return l
}

// lossySearches returns the configurations that differ on a lossy store.
func (g sample) lossySearches(workers ...int) []Options {
	return slices.DeleteFunc(g.searches(workers...), func(o Options) bool { return o.Sharing == SharePartial })
}

func TestLossySearchesOnARoomyTableAgreeWithTheOracle(t *testing.T) {
	t.Parallel()
	var announced, skipped, unwound int64
	for seed, g := range samples(400, 40, 60) {
		r := rand.New(rand.NewPCG(seed, 4))
		for _, o := range g.lossySearches(1, 2+int(seed%3)) {
			o.Seed = seed
			table := hashing.NewFingerprints(17+bits.Len(uint(g.sets)), seed)
			l := startLossy(t, g.testGraph, table, o, 8*len(g.table)*max(min(g.sets, 64), 1)+16, r.IntN(2)*100+r.IntN(16))
			var got Outcome
			var err error
			if r.IntN(4) == 0 {
				for got == Paused && err == nil {
					got, err = l.Run(t.Context(), r.Int64N(50))
				}
			} else {
				got, err = interleave(t.Context(), l.swarm, r)
			}
			for _, s := range l.Stats() {
				announced, skipped, unwound = announced+s.Announced, skipped+s.Skipped, unwound+s.Unwound
			}
			for s, nonEmpty := range g.nonEmpty {
				if nonEmpty && table.Has(xxhash.Sum64(bytesOf(graph.State(s)))) {
					err = fmt.Errorf("state %d was removed, but leads to an accepting cycle", s)
				}
			}
			if err == nil && got == NonEmpty {
				err = implicitGraph{g.testGraph}.checkLasso(t.Context(), l)
			}
			if err != nil || (got == NonEmpty) != (g.want == NonEmpty) {
				t.Fatalf("seed %d, %s: got %v, %v, want %v", seed, describe(o), got, err, g.want)
			}
			l.Close()
			table.Close()
		}
	}
	if announced == 0 || skipped == 0 || unwound == 0 {
		t.Errorf("%d components were announced, %d states skipped and %d unwound", announced, skipped, unwound)
	}
}

func TestLossySearchesInTooLittleMemoryInventNoCycle(t *testing.T) {
	t.Parallel()
	var found, missed, fellBack, dropped int
	for seed, g := range samples(300, 40, 150) {
		r := rand.New(rand.NewPCG(seed, 5))
		for _, o := range g.lossySearches(1 + int(seed%3)) {
			o.Seed = seed
			table := hashing.NewBitstate(hashing.MinBits, 1+r.IntN(hashing.MaxHashes), seed)
			l := startLossy(t, g.testGraph, table, o, 8<<r.IntN(5), r.IntN(16))
			got, err := interleave(t.Context(), l.swarm, r)
			if s := l.Stats()[0]; s.FellBack {
				fellBack++
			} else if s.Dropped > 0 {
				dropped++
			}
			switch {
			case err != nil:
			case got == NonEmpty && g.want == Empty:
				err = errors.New("a cycle was invented")
			case got == NonEmpty:
				found++
				labels := l.Algorithm() == Tau03 || l.Algorithm() == Tau03Opt || l.Algorithm() == Mixed ||
					slices.ContainsFunc(l.Stats(), func(s LossyStats) bool { return s.FellBack })
				if err = (implicitGraph{g.testGraph}).checkLasso(t.Context(), l); labels && errors.Is(err, ErrUntraced) {
					err = nil
				}
			case g.want == NonEmpty:
				missed++
			}
			if err != nil {
				t.Fatalf("seed %d, %s: %v", seed, describe(o), err)
			}
			l.Close()
			table.Close()
		}
	}
	if min(found, missed, fellBack, dropped) == 0 {
		t.Errorf("%d cycles found and %d missed; %d searches fell back and %d dropped states", found, missed, fellBack, dropped)
	}
}

func TestALossyWorkerUnwindsANamedComponentAndCountsWhatItSkips(t *testing.T) {
	for _, algorithm := range []Algorithm{Couvreur, CouvreurShy, GV04, Mixed} {
		// A chain, whose states lead to those of a ring too, follows the ring.
		g := computed(func(s int, edges []graph.Edge) []graph.Edge {
			if s < ringLength {
				return append(edges, edge((s+1)%ringLength, 0))
			}
			return append(edges, edge(s%ringLength, 0), edge(s+1, 0))
		})
		g.roots = []graph.State{ringLength}
		table := hashing.NewFingerprints(22, 0)
		l := startLossy(t, g, table, Options{Algorithm: algorithm, Workers: 2}, 40*ringLength, usualWindow)
		sender, receiver := l.swarm.workers[0], l.swarm.workers[1]
		sender.lossy.search.path.order.unshuffled, receiver.lossy.search.path.order.unshuffled = true, true
		advance(t, receiver, ringLength/2)
		inRing := receiver.stats.Depth - 2
		advance(t, sender, 10*ringLength)
		receiver.listenAt = 0
		advance(t, receiver, 10*ringLength)
		if s := receiver.stats; sender.stats.Announced != 1 || sender.stats.Skipped != 0 || s.Unwound != inRing || s.Skipped < ringLength-inRing {
			t.Errorf("%s: with %d states of the ring on the second worker's path: %+v", algorithm, inRing, l.Stats())
		}
		l.Close()
		table.Close()
	}
}

func TestALossySearchKeepsToItsDepthAndIsNeverEmpty(t *testing.T) {
	table := hashing.NewBitstate(20, 3, 0)
	defer table.Close()
	l, err := NewLossy(implicitGraph{endlessChain()}, 1, 1<<20)
	if err != nil {
		t.Fatal(err)
	}
	defer l.Close()
	for i, algorithm := range Algorithms() {
		if err := l.Start(bytesOf(graph.State(1000*i)), table, LossyOptions{Algorithm: algorithm, MaxDepth: 100}); err != nil {
			t.Fatal(err)
		}
		outcome, err := l.Run(t.Context(), 0)
		if s := l.Stats()[0]; outcome != Inconclusive || err != nil || s.Depth != 100 || s.Dropped == 0 || s.Table.Stored != 100 {
			t.Errorf("%s: got %v, %v, with %+v", algorithm, outcome, err, s)
		}
	}
}

// An expanderFunc is an implicit graph of one-byte states with one set.
type expanderFunc func(state []byte, path func() []byte) ([]byte, []automaton.Marks, error)

func (expanderFunc) StateSize() int                  { return 1 }
func (expanderFunc) Sets() int                       { return 1 }
func (expanderFunc) Condition() *automaton.Condition { return nil }
func (f expanderFunc) Expander(int) graph.Expander   { return f }

func (f expanderFunc) Expand(state []byte, path func() []byte) ([]byte, []automaton.Marks, error) {
	return f(state, path)
}

func runLossy(ctx context.Context, g graph.Implicit, root []byte, workers int, o LossyOptions) error {
	l, err := NewLossy(g, workers, 1<<16)
	if err != nil {
		return err
	}
	defer l.Close()
	table := hashing.NewFingerprints(16, 0)
	defer table.Close()
	if err := l.Start(root, table, o); err != nil {
		return err
	}
	_, err = l.Run(ctx, 0)
	return err
}

func TestAnExpanderIsToldThePathOnceForEachState(t *testing.T) {
	for _, algorithm := range Algorithms() {
		var paths []string
		chain := expanderFunc(func(state []byte, path func() []byte) ([]byte, []automaton.Marks, error) {
			if path != nil {
				paths = append(paths, string(path()))
			}
			if state[0] == 'c' {
				return nil, nil, nil
			}
			return []byte{state[0] + 1}, []automaton.Marks{1}, nil
		})
		if err := runLossy(t.Context(), chain, []byte("a"), 1, LossyOptions{Algorithm: algorithm}); err != nil || !slices.Equal(paths, []string{"a", "ab", "abc"}) {
			t.Errorf("%s: got %q, %v", algorithm, paths, err)
		}
	}
}

func TestAFaultyImplicitGraphOrCallGivesAnError(t *testing.T) {
	giving := func(targets string, marks int, err error) expanderFunc {
		return func([]byte, func() []byte) ([]byte, []automaton.Marks, error) {
			return []byte(targets), make([]automaton.Marks, marks), err
		}
	}
	ctx, root, sound := t.Context(), []byte("a"), giving("a", 1, nil)
	shorten := func(lasso *graph.ImplicitLasso) error { _, err := Shorten(ctx, sound, lasso, 0); return err }
	_, early := new(Lossy).Run(ctx, 0)
	_, noLasso := new(Lossy).Lasso(ctx)
	for want, err := range map[string]error{
		"broken":            runLossy(ctx, giving("", 0, errors.New("broken")), root, 2, LossyOptions{}),
		"words of marks":    runLossy(ctx, giving("ab", 1, nil), root, 2, LossyOptions{}),
		"nil pointer":       runLossy(ctx, expanderFunc(nil), root, 2, LossyOptions{}),
		"the root has 2":    runLossy(ctx, sound, []byte("ab"), 1, LossyOptions{}),
		"0 workers":         runLossy(ctx, sound, root, 0, LossyOptions{}),
		"unknown algorithm": runLossy(ctx, sound, root, 1, LossyOptions{Algorithm: "tarjan"}),
		"must have a cycle": shorten(&graph.ImplicitLasso{Prefix: root}),
		"no accepting run":  shorten(&graph.ImplicitLasso{Cycle: root}),
		"no search":         early,
		"has been found":    noLasso,
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
