package product

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pmc/automaton"
	"pmc/hashing"
	"pmc/statespace"
)

// thinTable draws a graph of rows whose edges lead to the next row or stay in their own, and with back set, a few to
// earlier ones.
func thinTable(r *rand.Rand, rows, width int, back bool) *table {
	t := &table{yields: true, flags: make([]statespace.Flags, rows*width)}
	for s := range rows * width {
		var successors []int
		if next := (s/width + 1) * width; next < rows*width {
			successors = append(successors, s+width, next+r.IntN(width), next+r.IntN(width))
			if s+1 < next && r.IntN(4) == 0 {
				successors = append(successors, s+1)
			}
		}
		if back && r.IntN(2000) == 0 {
			successors = append(successors, r.IntN(s+1))
		}
		t.successors, t.letters = append(t.successors, successors), append(t.letters, automaton.Letter(r.IntN(4)))
	}
	return t
}

func (t *table) counts() (c Counts) {
	for s := range t.distances() {
		c.States++
		if c.Transitions += uint64(len(t.successors[s])); len(t.successors[s]) == 0 {
			c.Deadlocks++
		}
	}
	return c
}

// waitingItems lists what a frontier holds at a pause.
func waitingItems[T any](f *frontier[T]) (items []T) {
	for _, q := range slices.Concat(f.now, f.next) {
		for i := q.taken.Load(); i < q.length.Load(); i++ {
			items = append(items, *q.items.At(i))
		}
	}
	return items
}

func TestWorkersThatRunAheadExpandEachStateOnceAndCanPauseAndResume(t *testing.T) {
	for seed, width := range []int{40, 100, 600} {
		r, workers := rand.New(rand.NewPCG(uint64(seed), 4)), []int{3, 4, 8}[seed]
		model := thinTable(r, 3*shareFrom/width, width, true)
		for s := range model.flags {
			model.flags[s] = statespace.Asserted
		}
		ids := make([]hashing.StateID, len(model.flags)) // plain, so that the race detector sees two workers expand one state
		goal := Goal{Flags: statespace.Asserted, Path: true, Each: func(f *Finding, path func() [][]byte, state []byte) error {
			if ids[numberIn(state)] = f.State + 1; f.State%1000 == 0 {
				path() // reads the parents that other workers have just written
			}
			return nil
		}}
		space := spaceOf(t, model, workers)
		b, opened, resumed := space.NewBreadthFirst(goal), false, false
		for b.Waiting() > 0 {
			b.RunAhead(true)
			if err := b.Round(t.Context(), nil); err != nil {
				t.Fatal(err)
			}
			opened = opened || b.search.frontier.longest > 0
			waiting := waitingItems(b.search.frontier)
			if n := uint64(len(waiting)); n != b.Waiting() || b.Expanded()+n != space.Counts().States {
				t.Fatalf("width %d: %d of %d states are expanded, and %d or %d wait", width, b.Expanded(), space.Counts().States, n, b.Waiting())
			}
			if !resumed && b.Expanded() > 3*shareFrom/2 {
				old := b
				space, resumed = spaceOf(t, model, workers), true
				b = must(space.Resume(t.Context(), old, goal, func(to, from []byte) { copy(to, from) }))
				old.Close()
			}
		}
		if got, want := space.Counts(), model.counts(); got != want || b.Expanded() != want.States || !opened || !resumed {
			t.Errorf("width %d: got %+v and %d expanded, want %+v; opened is %t, resumed %t", width, got, b.Expanded(), want, opened, resumed)
		}
		last := len(ids) - width // the first column is all reached
		readers, blocks := space.Readers()
		for block := range blocks {
			states := readers[0].Block(block)
			for i := 0; i < len(states); i += 4 {
				if numberIn(states[i:]) == last {
					checkPath(t, model, space, b.PathTo(hashing.StateID(block*hashing.BlockSize+i/4)))
				}
			}
		}
		b.Close()
	}
}

func checkPath(t *testing.T, model *table, space *Space, path Path) {
	t.Helper()
	if numberOf(space, path[0]) != 0 {
		t.Fatal("the path does not start at the initial state")
	}
	for i := 1; i < len(path); i++ {
		if !slices.Contains(model.successors[numberOf(space, path[i-1])], numberOf(space, path[i])) {
			t.Fatalf("step %d of the path is no edge", i)
		}
	}
}

func numberIn(state []byte) int { return int(state[0]) | int(state[1])<<8 | int(state[2])<<16 }

// eventuallyAlways accepts the runs on which, from some time on, an atom is false.
func eventuallyAlways(atom automaton.Letter) *automaton.Automaton {
	return &automaton.Automaton{Atoms: make([]string, 2), Sets: 1, Edges: [][]automaton.Edge{
		{{To: 0}, {To: 1}}, {{To: 1, Guard: automaton.Cube{False: atom}, Marks: 1}},
	}}
}

func TestProducersThatRunAheadReachEachPairOnceAndFindShortestPaths(t *testing.T) {
	for seed := range uint64(3) {
		r, workers := rand.New(rand.NewPCG(seed, 5)), 3+2*int(seed)
		model := thinTable(r, 250, 100, true)
		automata := []*automaton.Automaton{eventuallyAlways(1), eventuallyAlways(2)}[:1+seed%2]
		space := spaceOf(t, model, workers)
		products := must(NewJoint(space, automata, 0))
		var producers []*Producer
		for _, p := range products {
			producers = append(producers, p.NewProducer())
		}
		producers[0].RunAhead(true)
		for i, producer := range producers {
			for !producer.Done() {
				goal := producer.Work() + 1000
				if err := producer.Advance(t.Context(), 1+r.IntN(workers), func() bool { return producer.Work() >= goal }); err != nil {
					t.Fatal(err)
				}
			}
			if all, _ := products[i].Reached(); all != uint64(len(plainProduct(model, automata[i]))) {
				t.Errorf("seed %d: %d pairs are reached, want %d", seed, all, len(plainProduct(model, automata[i])))
			}
		}
		if got, want := space.Counts(), model.counts(); got != want {
			t.Errorf("seed %d: got %+v, want %+v", seed, got, want)
		}
		distance := model.distances()
		to := hashing.StateID(0)
		for id := range space.store.Bound() {
			if products[0].hasReached(Pair{id, 0}) && distance[numberOf(space, id)] > distance[numberOf(space, to)] {
				to = id
			}
		}
		var path Path
		for _, pair := range must(products[0].ParallelPathTo(t.Context(), func(pair Pair) bool { return pair.Model == to })) {
			path = append(path, pair.Model)
		}
		if checkPath(t, model, space, path); path[len(path)-1] != to || len(path) != distance[numberOf(space, to)]+1 {
			t.Errorf("seed %d: the path has %d states, and the distance is %d", seed, len(path), distance[numberOf(space, to)])
		}
		for i := range products {
			producers[i].Close()
			products[i].Close()
		}
	}
}

// reachingCycles returns the states from which a run goes on for ever. A dead end is its own successor.
func (t *table) reachingCycles(allowed func(s int) bool) map[int]bool {
	left := map[int]bool{}
	for s := range t.distances() {
		left[s] = allowed(s)
	}
	for changed := true; changed; {
		changed = false
		for s, successors := range slices.Backward(t.successors) {
			if left[s] && len(successors) > 0 && !slices.ContainsFunc(successors, func(to int) bool { return left[to] }) {
				left[s], changed = false, true
			}
		}
	}
	return left
}

func TestTrimmingKeepsExactlyWhatReachesACycleHoweverLittleAWorkerRemembers(t *testing.T) {
	for seed := range uint64(4) {
		r := rand.New(rand.NewPCG(seed, 6))
		model := thinTable(r, 1000, 20, seed > 0)
		for s := range model.letters {
			if model.letters[s] = 0; r.IntN(8) == 0 || len(model.successors[s]) == 0 {
				model.letters[s] = 1
			}
		}
		space := spaceOf(t, model, 5)
		p := must(New(space, eventuallyAlways(1), 0))
		producer := p.NewProducer()
		if err := producer.Run(t.Context(), math.MaxUint64); err != nil {
			t.Fatal(err)
		}
		want := model.reachingCycles(func(s int) bool { return model.letters[s] == 0 })
		must(p.restrict(t.Context(), p.Accepting()[0], func(trim *trimming) (*View, error) {
			for i := range trim.searches {
				trim.searches[i].removals = newRemovals(trim.members, 1<<(2*i))
			}
			err := trim.removeAcyclic(t.Context(), trim.members)
			for id := range space.store.Bound() {
				if pair := (Pair{id, 1}); p.hasReached(pair) && trim.has(pair) != want[numberOf(space, id)] {
					t.Fatalf("seed %d: that state %d is kept is %t", seed, numberOf(space, id), trim.has(pair))
				}
			}
			if trim.anyCycle.Load() != (seed > 0) {
				t.Errorf("seed %d: that there is a cycle is %t", seed, seed == 0)
			}
			return nil, err
		}))
		producer.Close()
		p.Close()
	}
}

func TestSimulatedWorkersDivideAThinProductOnlyIfTheyRunAhead(t *testing.T) {
	if testing.Short() {
		t.Skip("a simulation has no races to find, and is slow under the race detector")
	}
	model := thinTable(rand.New(rand.NewPCG(1, 7)), 800, 120, false)
	model.yields = false
	simulate := func(workers int, runAhead bool) Steps {
		space := spaceOf(t, model, workers)
		p := must(New(space, eventuallyAlways(1), 0))
		defer p.Close()
		steps := must(p.Simulate(t.Context(), runAhead))
		if _, err := p.Simulate(t.Context(), runAhead); err == nil {
			t.Error("a product that is built is simulated again")
		}
		return steps
	}
	alone, waiting, ahead := simulate(1, true), simulate(4, false), simulate(4, true)
	t.Log(alone, waiting, ahead)
	if ahead != simulate(4, true) || alone != simulate(1, false) {
		t.Error("a simulation does not repeat")
	}
	if 10*ahead.Producing > 9*waiting.Producing || 2*ahead.Producing > alone.Producing || 2*ahead.Trimming > alone.Trimming {
		t.Errorf("one worker takes %+v, four take %+v, and %+v if they run ahead", alone, waiting, ahead)
	}
}
