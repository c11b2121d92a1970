package hunt

import (
	"context"
	"errors"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pmc/automaton"
	"pmc/internal/fair"
	"pmc/internal/splitmix"
	"pmc/swarm"
)

func algorithms() (names []string) {
	for _, a := range swarm.Algorithms() {
		names = append(names, string(a))
	}
	return names
}

// A puzzle is a random model and automaton, with their product spelled out for the oracle.
type puzzle struct {
	model      *numeric
	automaton  *automaton.Automaton
	acceptance *fair.Acceptance
}

func randomCondition(r *rand.Rand, sets, depth int) *automaton.Condition {
	if depth == 0 {
		return &automaton.Condition{Op: []automaton.ConditionOp{automaton.Inf, automaton.Fin}[r.IntN(2)], Set: r.IntN(sets)}
	}
	c := &automaton.Condition{Op: []automaton.ConditionOp{automaton.AllOf, automaton.AnyOf}[depth%2]}
	for range 2 + r.IntN(2) {
		c.Operands = append(c.Operands, randomCondition(r, sets, r.IntN(depth)))
	}
	return c
}

// newPuzzle makes one of four kinds: plain, with any condition, with weak and strong fairness, or with over 64 sets.
func newPuzzle(seed uint64, states int) puzzle {
	r := rand.New(rand.NewPCG(seed, 0))
	edges := make([][]uint32, states)
	for s := range edges {
		for range min(r.IntN(12), 1+r.IntN(3)) {
			edges[s] = append(edges[s], uint32(min(max(s-3, 0)+r.IntN(4+states/3), states-1)))
		}
	}
	mix := func(s uint32, i int) uint32 {
		return uint32(splitmix.Mix(seed<<32 + uint64(s)<<8 + uint64(i)))
	}
	m := &numeric{
		next:   func(s uint32, to []uint32) []uint32 { return append(to, edges[s]...) },
		letter: func(s uint32) automaton.Letter { return automaton.Letter(mix(s, 99) % 8) },
	}
	a := &automaton.Automaton{Sets: r.IntN(4), Edges: make([][]automaton.Edge, 1+r.IntN(3))}
	for q := range a.Edges {
		for range 2 + r.IntN(2) {
			guard := automaton.Cube{True: automaton.Letter(r.IntN(8) & r.IntN(8) & r.IntN(8)), False: automaton.Letter(r.IntN(8) & r.IntN(8) & r.IntN(8))}
			a.Edges[q] = append(a.Edges[q], automaton.Edge{To: r.IntN(len(a.Edges)), Guard: guard, Marks: automaton.Marks(r.IntN(1 << a.Sets))})
		}
	}
	var assumptions []fair.Assumption
	switch seed % 4 {
	case 1:
		if a.Sets > 0 {
			a.Condition = randomCondition(r, a.Sets, 2)
		}
	case 2:
		assumptions = []fair.Assumption{{Strong: r.IntN(2) == 0, Action: 0}, {Strong: r.IntN(2) == 0, Action: 1}}
	case 3:
		for i := range 70 {
			assumptions = append(assumptions, fair.Assumption{Action: i / 66})
		}
	}
	if assumptions != nil {
		m.actions = func(s uint32, i int) uint32 { return 1 << (mix(s, i) % 3) }
	}
	return puzzle{m, a, fair.New(a, assumptions)}
}

type arc struct {
	from, to int
	marks    []automaton.Marks
}

// arcs multiplies the automaton with some states of the model. Follows says which of them a step may lead to.
func (p puzzle) arcs(states []uint32, follows func(i, j int) bool) (arcs []arc) {
	width := len(p.automaton.Edges)
	for i, s := range states {
		targets, enabled := p.model.next(s, nil), []uint32{0}
		actions := make([]uint32, max(len(targets), 1))
		for k := 0; k < len(targets) && p.model.actions != nil; k++ {
			actions[k] = p.model.actions(s, k)
			enabled[0] |= actions[k]
		}
		if len(targets) == 0 {
			targets = []uint32{s}
		}
		for k, target := range targets {
			for j := range states {
				for q := 0; q < width && states[j] == target && follows(i, j); q++ {
					for _, e := range p.automaton.Edges[q] {
						if e.Guard.Admits(p.model.letter(s)) {
							m := make([]automaton.Marks, p.acceptance.Words())
							p.acceptance.StateMarks(m, p.model.letter(s), enabled)
							p.acceptance.AddEdgeMarks(m, actions[k:k+1])
							m[0] |= e.Marks
							arcs = append(arcs, arc{i*width + q, j*width + e.To, m})
						}
					}
				}
			}
		}
	}
	return arcs
}

func reachable(arcs []arc, from int) map[int]bool {
	seen := map[int]bool{from: true}
	for before := 0; before < len(seen); {
		before = len(seen)
		for _, a := range arcs {
			if seen[a.from] {
				seen[a.to] = true
			}
		}
	}
	return seen
}

// accepts tries each choice of sets to avoid, and each component of what is left.
func (p puzzle) accepts(arcs []arc) bool {
	condition, choices, live := p.acceptance.Condition, 1<<min(p.acceptance.Sets, 7), reachable(arcs, 0)
	if condition == nil {
		condition, choices = automaton.GeneralizedBuchi(p.acceptance.Sets), 1
	}
	for avoided := range automaton.Marks(choices) {
		left := slices.DeleteFunc(slices.Clone(arcs), func(a arc) bool { return !live[a.from] || a.marks[0]&avoided != 0 })
		back := make([]arc, len(left))
		for i, a := range left {
			back[i] = arc{from: a.to, to: a.from}
		}
		done := map[int]bool{}
		for _, start := range left {
			if done[start.from] {
				continue
			}
			after, before := reachable(left, start.from), reachable(back, start.from)
			seen, cyclic := make([]automaton.Marks, p.acceptance.Words()), false
			for _, a := range left {
				if after[a.from] && before[a.to] {
					done[a.from], cyclic = true, true
					for i := range seen {
						seen[i] |= a.marks[i]
					}
				}
			}
			if cyclic && condition.Holds(seen) {
				return true
			}
		}
	}
	return false
}

func (p puzzle) nonEmpty(states int) bool {
	all := make([]uint32, states)
	for s := range all {
		all[s] = uint32(s)
	}
	return p.accepts(p.arcs(all, func(int, int) bool { return true }))
}

func (p puzzle) checkLasso(t *testing.T, r Run) {
	t.Helper()
	checkRun(t, p.model, r)
	var states []uint32
	for _, state := range slices.Concat(r.Prefix, r.Cycle) {
		states = append(states, number(state))
	}
	if !p.accepts(p.arcs(states, func(i, j int) bool { return j == i+1 || i == len(states)-1 && j == len(r.Prefix) })) {
		t.Fatalf("the lasso %v, which loops at %d, is not accepted", states, len(r.Prefix))
	}
}

func (p puzzle) problem() (*Problem, *collector) {
	c := &collector{wanted: 1}
	return &Problem{Model: p.model, Automaton: p.automaton, Acceptance: p.acceptance, Judge: c}, c
}

func TestEveryAlgorithmAgreesWithBruteForceOnARoomyTable(t *testing.T) {
	const puzzles = 240
	nonEmpty := 0
	for seed := range uint64(puzzles) {
		states := 2 + int(seed%19)
		p := newPuzzle(seed, states)
		want := p.nonEmpty(states)
		if want {
			nonEmpty++
		}
		for i, name := range append(algorithms(), "") {
			q, c := p.problem()
			o, search := Options{Bits: 21, Fingerprints: seed%3 == 0, Algorithm: name, Workers: 1 + (i+int(seed))%2*2, Seed: seed, Private: seed%5 == 0}, Search
			if name == "" {
				search = Hunt
			}
			if err := search(t.Context(), q, o, NewLog()); (err != nil) != want || want && !errors.Is(err, errDone) {
				t.Fatalf("puzzle %d, %+v: the search returns %v, and brute force %v", seed, o, err, want)
			}
			if want {
				p.checkLasso(t, c.runs[0])
			}
		}
	}
	if nonEmpty < puzzles/4 || nonEmpty > puzzles*3/4 {
		t.Errorf("the puzzles are lopsided: %d are not empty", nonEmpty)
	}
}

func TestAFullTableInventsNoCycle(t *testing.T) {
	found := 0
	for seed := range uint64(60) {
		p := newPuzzle(seed, 150)
		for _, name := range algorithms() {
			q, c := p.problem()
			if err := Search(t.Context(), q, Options{Bits: 9, Hashes: 1 + int(seed%5), Algorithm: name, Seed: seed}, NewLog()); errors.Is(err, errDone) {
				p.checkLasso(t, c.runs[0])
				found++
			} else if err != nil {
				t.Fatal(err)
			}
		}
	}
	if found == 0 {
		t.Error("no lasso was found")
	}
}

// often returns the problem of the runs in which atom 0 is true infinitely often.
func often(m *numeric, atom func(uint32) bool) (*Problem, *collector) {
	m.letter = func(s uint32) automaton.Letter {
		if atom(s) {
			return 1
		}
		return 0
	}
	a := &automaton.Automaton{Sets: 1, Edges: [][]automaton.Edge{{{Guard: automaton.Cube{True: 1}, Marks: 1}, {Guard: automaton.Cube{False: 1}}}}}
	return puzzle{m, a, fair.New(a, nil)}.problem()
}

func TestNestedSearchTakesOverWhenLiveStatesOutgrowTheirRoom(t *testing.T) {
	// A tree whose leaves lead back to the root is one component, with short paths.
	const leaves = 1 << 14
	tree := &numeric{next: func(s uint32, to []uint32) []uint32 {
		if s >= leaves-1 {
			return append(to, 0)
		}
		return append(to, 2*s+1, 2*s+2)
	}}
	for _, name := range []string{"couvreur", "couvreur-shy", "gv04"} {
		q, _ := often(tree, func(uint32) bool { return false })
		log := NewLog()
		err := Search(t.Context(), q, Options{Bits: 24, Algorithm: name}, log)
		if f := log.Figures(); err != nil || f.States != 2*leaves-1 || !strings.Contains(f.Method, "tau03-opt once the live states of "+name) {
			t.Errorf("%s returns %v with %+v", name, err, f)
		}
		q, c := often(tree, func(s uint32) bool { return s == leaves+12345 })
		if err := Search(t.Context(), q, Options{Bits: 24, Algorithm: name}, NewLog()); !errors.Is(err, errDone) {
			t.Fatalf("%s misses the cycle: %v", name, err)
		}
		checkRun(t, tree, c.runs[0])
	}
}

func TestReportSaysThatCouvreurStandsInForStreettPairs(t *testing.T) {
	p := newPuzzle(0, 5)
	p.acceptance = fair.New(p.automaton, []fair.Assumption{{Strong: true, Action: -1}})
	q, _ := p.problem()
	log := NewLog()
	if _ = Search(t.Context(), q, Options{Bits: 16, Algorithm: "tau03"}, log); !strings.HasPrefix(log.Figures().Method, "couvreur in place of tau03") {
		t.Errorf("the method is %q", log.Figures().Method)
	}
}

func TestLassoOfADeepSearchIsShortened(t *testing.T) {
	for _, name := range algorithms() {
		t.Run(name, func(t *testing.T) {
			m := cube(13)
			q, c := often(m, func(s uint32) bool { return s == 0b1111100000111 })
			if err := Search(t.Context(), q, Options{Bits: 22, Algorithm: name, Stack: 16 << 20}, NewLog()); !errors.Is(err, errDone) {
				t.Fatal(err)
			}
			checkRun(t, m, c.runs[0])
			if r := c.runs[0]; len(r.Prefix)+len(r.Cycle) > 16 {
				t.Errorf("the lasso has %d and %d states", len(r.Prefix), len(r.Cycle))
			}
		})
	}
}

func TestRunIntoATerminalStateNeedsNoCycle(t *testing.T) {
	m := &numeric{
		next:   func(s uint32, to []uint32) []uint32 { return append(to, s+1) },
		letter: func(s uint32) automaton.Letter { return automaton.Letter(min(s/100, 1)) },
	}
	a := &automaton.Automaton{Sets: 1, Edges: [][]automaton.Edge{{{}, {To: 1, Guard: automaton.Cube{True: 1}}}, {{To: 1, Marks: 1}}}}
	q, c := puzzle{m, a, fair.New(a, nil)}.problem()
	c.finite = true
	if err := Hunt(t.Context(), q, Options{Bits: 20}, NewLog()); !errors.Is(err, errDone) || len(c.runs[0].Prefix) != 101 || len(c.runs[0].Cycle) != 0 {
		t.Errorf("the hunt returns %v with %v", err, c.runs)
	}
}

func TestWorkersOfASearchAnnounceAndSkipComponentsUnlessPrivate(t *testing.T) {
	for _, private := range []bool{false, true} {
		q, _ := often(grid(2000), func(uint32) bool { return false })
		ctx, stop := context.WithCancel(t.Context())
		log := NewLog()
		q.Turn = func(uint64) {
			if private || log.Figures().Skipped > 0 {
				stop()
			}
		}
		err := Search(ctx, q, Options{Bits: 26, Algorithm: "mixed", Workers: 2, Stack: 4 << 20, Private: private}, log)
		if f := log.Figures(); !errors.Is(err, context.Canceled) || (f.Announced == 0) != private || (f.Skipped == 0) != private {
			t.Errorf("private: %v: the search returns %v with %+v", private, err, f)
		}
		stop()
	}
}

// skipIfShort leaves out a test that has one goroutine, and so nothing to show the race detector.
func skipIfShort(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes long under the race detector")
	}
}

func TestAHuntForACycleRepeatsWhateverTheBatchesAndTurns(t *testing.T) {
	skipIfShort(t)
	for _, name := range []string{"", "mixed", "se05"} {
		var runs []Run
		var figures []Figures
		for _, batch := range []int{0, 7} {
			m := cube(20)
			m.batch = batch
			q, c := often(m, func(s uint32) bool { return s*0x9e3779b1>>17 == 12345 })
			if batch > 0 {
				q.Turn = func(uint64) {}
			}
			log := NewLog()
			if err := Hunt(t.Context(), q, Options{Bits: 22, Stack: 1 << 20, Algorithm: name, Seed: 3}, log); !errors.Is(err, errDone) {
				t.Fatal(err)
			}
			runs, figures = append(runs, c.runs[0]), append(figures, log.Figures())
		}
		if !reflect.DeepEqual(runs[0], runs[1]) || figures[0] != figures[1] || figures[0].Searches < 7 {
			t.Errorf("%q finds %v with %+v", name, runs, figures)
		}
	}
}

func TestReportSaysThatCouvreurStandsInForMoreThan64Sets(t *testing.T) {
	q, _ := newPuzzle(3, 5).problem()
	log := NewLog()
	_ = Search(t.Context(), q, Options{Bits: 16, Algorithm: "se05"}, log)
	if got := log.Figures().Method; got != "couvreur in place of se05 (there are more than 64 acceptance sets)" {
		t.Errorf("the method is %q", got)
	}
}

func TestACrowdedTableIsReplacedByALargerOne(t *testing.T) {
	skipIfShort(t)
	const side = 700
	q, _ := often(grid(side), func(uint32) bool { return false })
	log := NewLog()
	err := Search(t.Context(), q, Options{Bits: 30, Grow: true, Fingerprints: true, Stack: 16 << 20}, log)
	if f := log.Figures(); err != nil || f.Bits != firstBits+growthBits || f.Stored != side*side {
		t.Errorf("the search returns %v with %+v", err, f)
	}
}
