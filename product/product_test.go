package product

import (
	"context"
	"encoding/binary"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pmc/automaton"
	"pmc/graph"
	"pmc/hashing"
	"pmc/internal/fair"
	"pmc/statespace"
)

func spaceOf(t *testing.T, model statespace.Model, workers int) *Space {
	t.Helper()
	store := hashing.NewExact(model.StateSize())
	t.Cleanup(store.Close)
	space, err := NewSpace(model, store, workers)
	if err != nil {
		t.Fatal(err)
	}
	return space
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func numberOf(space *Space, id hashing.StateID) int {
	return int(binary.LittleEndian.Uint32(space.State(id)))
}

func TestReachCountsEverythingOnceAndFindsAShortestPath(t *testing.T) {
	for seed := range uint64(30) {
		r := rand.New(rand.NewPCG(seed, 0))
		model, workers := randomTable(r, 1+r.IntN(20000)), []int{1, 2, 8}[seed%3]
		distance := model.distances()
		want := Counts{States: uint64(len(distance))}
		for s := range distance {
			if want.Transitions += uint64(len(model.successors[s])); len(model.successors[s]) == 0 {
				want.Deadlocks++
			}
		}
		space := spaceOf(t, model, workers)
		if finding, _, err := space.Reach(t.Context(), Goal{Flags: statespace.Asserted}); finding != nil || err != nil || space.Counts() != want {
			t.Fatalf("seed %d: got %v, %v and %+v; want %+v", seed, finding, err, space.Counts(), want)
		}

		nearest := math.MaxInt
		for s, d := range distance {
			if s%97 == 96 {
				model.flags[s], nearest = statespace.Asserted, min(nearest, d)
			}
		}
		space = spaceOf(t, model, workers)
		finding, path, err := space.Reach(t.Context(), Goal{Flags: statespace.Asserted, Path: true})
		if err != nil || (finding == nil) != (nearest == math.MaxInt) || finding != nil && len(path) != nearest+1 {
			t.Fatalf("seed %d: got %v, %v and a path of %d states; the distance is %d", seed, finding, err, len(path), nearest)
		}
		for i := 1; i < len(path); i++ {
			if !slices.Contains(model.successors[numberOf(space, path[i-1])], numberOf(space, path[i])) {
				t.Fatalf("seed %d: step %d of the path is no edge", seed, i)
			}
		}
	}
}

func TestASearchEndsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, _, err := spaceOf(t, randomTable(rand.New(rand.NewPCG(1, 0)), 100), 2).Reach(ctx, Goal{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

// plainOf reads all that a view shows.
func plainOf(space *Space, v *View) map[plainPair][]plainEdge {
	plain := func(s graph.State) plainPair {
		pair := v.Pair(s)
		return plainPair{numberOf(space, pair.Model), int(pair.Automaton)}
	}
	product := map[plainPair][]plainEdge{}
	seen := map[graph.State]bool{}
	for queue := slices.Clone(v.Roots()); len(queue) > 0; queue = queue[1:] {
		if s := queue[0]; !seen[s] {
			seen[s], product[plain(s)] = true, nil
			for _, e := range must(v.Cursor(0).Successors(s, nil)) {
				product[plain(s)], queue = append(product[plain(s)], plainEdge{plain(e.To), e.Marks}), append(queue, e.To)
			}
		}
	}
	return product
}

func marksByTarget(edges []plainEdge) map[plainPair]automaton.Marks {
	marks := map[plainPair]automaton.Marks{}
	for _, e := range edges {
		marks[e.to] |= e.marks
	}
	return marks
}

func TestAViewShowsTheProductByItsDefinition(t *testing.T) {
	for seed := range uint64(200) {
		r := rand.New(rand.NewPCG(seed, 1))
		model, a := randomTable(r, 1+r.IntN(100)), randomAutomaton(r)
		space := spaceOf(t, model, 1)
		p := must(New(space, a, 0))
		if seed%4 == 0 {
			p.cache.drop()
		}
		view := must(p.View(p.Initial(), seed%2 == 0))
		got, want := plainOf(space, view), plainProduct(model, a)
		for pair, edges := range want {
			gotMarks, wantMarks := marksByTarget(got[pair]), marksByTarget(edges)
			for to, marks := range wantMarks {
				if m, ok := gotMarks[to]; !ok || m != marks || len(gotMarks) != len(wantMarks) || len(got) != len(want) {
					t.Fatalf("seed %d: %v has the edges %v, want %v", seed, pair, got[pair], edges)
				}
			}
		}
		view.Close()
		p.Close()
	}
}

func TestProducingAndTrimmingKeepEveryAcceptingCycleAndDecideWeakComponents(t *testing.T) {
	verdicts := map[bool]int{}
	for seed := range uint64(600) {
		r := rand.New(rand.NewPCG(seed, 2))
		size := 1 + r.IntN(60)
		if seed%100 == 0 {
			size = 20000 // several chunks, and levels that wake several workers
		}
		model, a := randomTable(r, size), randomAutomaton(r)
		for size > 1000 && len(a.Edges) > 3 {
			a = randomAutomaton(r)
		}
		space := spaceOf(t, model, []int{8, 2, 1}[seed%3])
		p := must(New(space, a, 0))
		producer := p.NewProducer()
		for work := uint64(1); !producer.Done(); work += work {
			if work == 4 && seed%7 == 0 {
				p.cache.drop()
			}
			if err := producer.Run(t.Context(), work); err != nil {
				t.Fatal(err)
			}
		}
		want := plainProduct(model, a)
		accepts, found := hasAcceptingCycle(want, a.Sets), false
		for _, c := range p.Accepting() {
			if view := must(p.Trim(t.Context(), c)); view != nil {
				cycle := hasAcceptingCycle(plainOf(space, view), a.Sets)
				if found = found || cycle; !cycle && c.Strength != automaton.Strong {
					t.Fatalf("seed %d: a weak component is left with no accepting cycle", seed)
				}
				view.Close()
			}
		}
		if found != accepts || producer.Doomed() && !accepts {
			t.Fatalf("seed %d: found %v, a bad prefix %v; want %v", seed, found, producer.Doomed(), accepts)
		}
		var inAccepting uint64
		found = false
		for _, c := range p.Accepting() {
			for pair := range want {
				if slices.Contains(c.States, pair.automaton) {
					inAccepting++
				}
			}
			if view := must(p.Untrimmed(t.Context(), c)); view != nil {
				found = found || hasAcceptingCycle(plainOf(space, view), a.Sets)
				view.Close()
			}
		}
		if all, accepting := p.Reached(); found != accepts || all != uint64(len(want)) || accepting != inAccepting {
			t.Fatalf("seed %d: untrimmed, found %v in %d of %d pairs; want %v in %d of %d", seed, found, accepting, all, accepts, inAccepting, len(want))
		}
		expanded := map[int]bool{}
		var transitions uint64
		for pair := range want {
			if !expanded[pair.model] {
				expanded[pair.model], transitions = true, transitions+uint64(len(model.successors[pair.model]))
			}
		}
		if got := space.Counts().Transitions; got != transitions {
			t.Fatalf("seed %d: %d transitions were counted, want %d", seed, got, transitions)
		}
		verdicts[accepts]++
		producer.Close()
		p.Close()
	}
	if verdicts[true] < 100 || verdicts[false] < 100 {
		t.Errorf("the cases are lopsided: %v", verdicts)
	}
}

type refusedStore struct{ hashing.Store }

func (refusedStore) WasRefused() bool { return true }

func TestEdgesAreDroppedWhenTheStoreCannotGrow(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	space := spaceOf(t, randomTable(r, 50), 1)
	p := must(New(space, randomAutomaton(r), 0))
	defer p.Close()
	producer := p.NewProducer()
	defer producer.Close()
	producer.Tight = func() bool { return false }
	if producer.Reclaim(); p.cache.dropped {
		t.Fatal("the edges are dropped with memory to spare")
	}
	space.store = refusedStore{space.store}
	if producer.Reclaim(); !p.cache.dropped || producer.NeedsMemory() {
		t.Error("the edges are kept")
	}
}

func TestEdgesCarryTheMarksOfFairnessInEveryWidth(t *testing.T) {
	anything := &automaton.Automaton{Sets: 1, Edges: [][]automaton.Edge{{{Marks: 1}}}}
	for _, actions := range []int{3, 16, 17, 40, 100} {
		r := rand.New(rand.NewPCG(uint64(actions), 3))
		model := randomTable(r, 50)
		model.words = (actions + 31) / 32
		for _, successors := range model.successors {
			taken := []int{}
			for range successors {
				taken = append(taken, r.IntN(actions))
			}
			model.actions = append(model.actions, taken)
		}
		var assumptions []fair.Assumption
		for action := range actions {
			assumptions = append(assumptions, fair.Assumption{Strong: true, Action: action})
		}
		space := spaceOf(t, model, 1)
		p := must(New(space, anything, 0, assumptions...))
		view := must(p.View(p.Initial(), false))
		for s, left := view.Roots()[0], 20; left > 0; left-- {
			from, edges := numberOf(space, view.Pair(s).Model), must(view.Cursor(0).Successors(s, nil))
			for i, e := range edges {
				marks := append([]automaton.Marks{e.Marks}, 0, 0, 0)
				view.AddMarks(e.Label, marks[1:])
				has := func(set int) bool { return marks[set/64]>>(set%64)&1 != 0 }
				for action := range actions {
					asks := slices.Contains(model.actions[from], action)
					if !has(0) || has(1+2*action) != asks || has(2+2*action) != (asks && model.actions[from][i] == action) {
						t.Fatalf("%d actions: edge %d of state %d has the marks %b", actions, i, from, marks)
					}
				}
			}
			s = edges[0].To
		}
		view.Close()
		p.Close()
	}
}
