package ctl

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"pmc/automaton"
	"pmc/hashing"
	"pmc/internal/fair"
	"pmc/internal/source"
	"pmc/logic"
	"pmc/product"
	"pmc/statespace"
	"pmc/swarm"
)

// formulas draws random ones.
type formulas struct{ *rand.Rand }

func (r formulas) atom() *logic.Formula {
	if r.IntN(12) == 0 {
		return constant(r.IntN(2) == 0)
	}
	return &logic.Formula{Op: logic.OpAtom, Index: r.IntN(testAtoms)}
}

// apply draws an operator from first to last, and its operands.
func (r formulas) apply(first, last logic.Op, operand func() *logic.Formula) *logic.Formula {
	f := &logic.Formula{Op: first + logic.Op(r.IntN(int(last-first)+1)), Left: operand()}
	if !slices.Contains([]logic.Op{logic.OpNot, logic.OpNext, logic.OpEventually, logic.OpAlways, logic.OpAll, logic.OpExists}, f.Op) {
		f.Right = operand()
	}
	return f
}

// state returns a formula of CTL or, with star, of CTL*.
func (r formulas) state(depth int, star bool) *logic.Formula {
	operand := func() *logic.Formula { return r.state(depth-1, star) }
	switch choice := r.IntN(8); {
	case depth <= 0 || choice == 0:
		return r.atom()
	case choice <= 2:
		return r.apply(logic.OpNot, logic.OpXor, operand)
	case star && choice <= 6:
		return r.apply(logic.OpAll, logic.OpExists, func() *logic.Formula { return r.path(2, func() *logic.Formula { return r.state(depth-2, star) }) })
	}
	return r.apply(logic.OpAll, logic.OpExists, func() *logic.Formula { return r.apply(logic.OpNext, logic.OpStrongRelease, operand) })
}

func (r formulas) path(depth int, leaf func() *logic.Formula) *logic.Formula {
	if depth == 0 {
		return leaf()
	}
	return r.apply(logic.OpNot, logic.OpStrongRelease, func() *logic.Formula { return r.path(depth-1, leaf) })
}

// assumptions are sometimes repeated, so that the marks take more than a word.
func (r formulas) assumptions() (all []fair.Assumption) {
	for action := range testActions {
		if r.IntN(4) > 0 {
			a := fair.Assumption{Strong: r.IntN(2) == 0, Action: action}
			all = append(all, slices.Repeat([]fair.Assumption{a}, []int{1, 1, 1, 1, 1, 20, 31}[r.IntN(7)])...)
		}
	}
	return all
}

func parse(t *testing.T, text string) *logic.Formula {
	t.Helper()
	f, err := logic.ParseCTL(source.New("formula", text).All(), nil)
	if err != nil {
		t.Fatal(err)
	}
	skeleton, _ := logic.Atoms(f)
	return skeleton
}

func newSpace(t *testing.T, k *kripke, workers int) (*product.Space, func()) {
	t.Helper()
	store := hashing.NewExact(4)
	space, err := product.NewSpace(k, store, workers)
	if err != nil {
		t.Fatal(err)
	}
	return space, store.Close
}

// An outcome is a result in terms of the model.
type outcome struct {
	Result
	states []int
	counts product.Counts
}

func decide(t *testing.T, k *kripke, f *logic.Formula, o Options) (outcome, error) {
	t.Helper()
	o.Swarm.Workers = max(o.Swarm.Workers, 1)
	space, free := newSpace(t, k, o.Swarm.Workers)
	defer free()
	result, err := Check(t.Context(), space, f, o)
	out := outcome{Result: result, counts: space.Counts()}
	if result.Run != nil {
		for _, id := range result.Run.States {
			out.states = append(out.states, int(binary.LittleEndian.Uint32(space.State(id))))
		}
	}
	return out, err
}

func mustDecide(t *testing.T, k *kripke, f *logic.Formula, o Options) outcome {
	t.Helper()
	out, err := decide(t, k, f, o)
	if err == nil && out.Run != nil {
		err = out.verify(k, o.Assumptions)
	}
	if err != nil {
		t.Fatalf("%s: %v", f, err)
	}
	return out
}

// verify checks that the run is one of the model, is fair, and satisfies its claim.
func (o outcome) verify(k *kripke, assumptions []fair.Assumption) error {
	route, loop := o.states, o.Run.Loop
	if loop >= 0 {
		route = append(slices.Clone(route), route[loop])
	}
	ever, always, taken := uint32(0), ^uint32(0), uint32(0)
	for i, s := range route[:len(route)-1] {
		joining := slices.DeleteFunc(slices.Clone(k.steps(s)), func(e step) bool { return e.to != route[i+1] })
		if len(joining) == 0 || route[0] != 0 {
			return fmt.Errorf("%v is no run", route)
		}
		for _, e := range joining {
			if i >= loop {
				ever, always, taken = ever|k.enabled(s), always&k.enabled(s), taken|e.actions
			}
		}
	}
	var word []uint64
	for _, s := range o.states {
		word = append(word, uint64(k.letters[s]))
	}
	if loop < 0 && logic.RefutedAt(logic.Not(o.Run.Claim), word) < 0 || loop >= 0 && !logic.Holds(o.Run.Claim, word[:loop], word[loop:]) {
		return fmt.Errorf("the run %v (loop %d) does not show %s", route, loop, o.Run.Claim)
	}
	if weak, strong := denied(assumptions, ever, always, taken); loop >= 0 && weak|strong != 0 {
		return fmt.Errorf("the run %v (loop %d) is not fair", route, loop)
	}
	return nil
}

func TestVerdictsAndRunsAgreeWithTheDefinitions(t *testing.T) {
	for _, logicOf := range []struct {
		name       string
		star, fair bool
		trials     uint64
	}{{"CTL", false, false, 3000}, {"fair CTL", false, true, 1500}, {"CTL*", true, false, 800}, {"fair CTL*", true, true, 800}} {
		t.Run(logicOf.name, func(t *testing.T) {
			var holds, runs uint64
			for seed := range logicOf.trials {
				r := formulas{rand.New(rand.NewPCG(seed, 7))}
				k, f := randomKripke(r.Rand, 1+r.IntN(10)), r.state(3, logicOf.star)
				o := Options{backwardOnly: seed%2 == 0, eager: seed%3 == 0, Swarm: swarm.Options{Workers: 1 + int(seed%5/4), Seed: seed}}
				if logicOf.fair {
					o.Assumptions = r.assumptions()
				}
				truth := oracle{k, o.Assumptions}
				out := mustDecide(t, k, f, o)
				if out.Holds != truth.states(f)[0] {
					t.Fatalf("seed %d: %s: got %v on %+v", seed, f, out.Holds, k)
				}
				if out.Holds {
					holds++
				}
				if out.Run == nil {
					continue
				}
				runs++
				for _, rest := range out.Run.Rest {
					if !truth.states(rest)[out.states[len(out.states)-1]] {
						t.Fatalf("seed %d: %s: %s is false at the end of %v", seed, f, rest, out.states)
					}
				}
			}
			if least := logicOf.trials / 4; holds < least || holds > 3*least || runs < least {
				t.Errorf("the trials are lopsided: %d hold and %d have a run", holds, runs)
			}
		})
	}
}

// holdsInLTL asks the swarm, on the product that LTL properties use.
func holdsInLTL(t *testing.T, k *kripke, f *logic.Formula, assumptions []fair.Assumption) bool {
	t.Helper()
	must := func(err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
	space, free := newSpace(t, k, 1)
	defer free()
	bad, err := automaton.Translate(t.Context(), logic.Not(f))
	must(err)
	p, err := product.New(space, bad, 0, assumptions...)
	must(err)
	defer p.Close()
	view, err := p.View(p.Initial(), true)
	must(err)
	defer view.Close()
	s, err := swarm.New(view, swarm.Options{Workers: 1})
	must(err)
	defer s.Close()
	outcome, err := s.Run(t.Context(), 0)
	must(err)
	return outcome == swarm.Empty
}

func TestFormulasOfBothLogicsAgreeWithTheLTLEngine(t *testing.T) {
	twins := [][2]string{
		{"AG (p -> AF q)", "G (p -> F q)"}, {"AG AF p", "G F p"}, {"A[p U q]", "p U q"}, {"A[p W AG q]", "p W G q"},
		{"AX AX p", "X X p"}, {"AG (p -> A[q R r])", "G (p -> (q R r))"}, {"!EG p", "F !p"}, {"AG (p -> AX AF q)", "G (p -> X F q)"},
		{"AG A(p -> F G q)", "G (p -> F G q)"}, {"A G (p -> O q)", "G (p -> O q)"},
	}
	for seed := range uint64(600) {
		r := formulas{rand.New(rand.NewPCG(seed, 8))}
		k, twin := randomKripke(r.Rand, 1+r.IntN(40)), twins[seed%uint64(len(twins))]
		var o Options
		if r.IntN(2) == 0 {
			o.Assumptions = r.assumptions()
		}
		out := mustDecide(t, k, parse(t, twin[0]), o)
		if out.Holds != holdsInLTL(t, k, parse(t, twin[1]).Left, o.Assumptions) {
			t.Fatalf("seed %d: %s is %v, unlike %s", seed, twin[0], out.Holds, twin[1])
		}
		if !out.Holds && out.Run == nil {
			t.Fatalf("seed %d: %s fails without a run", seed, twin[0])
		}
	}
}

// iterate computes a least fixed point in the plainest way.
func iterate(k *kripke, all bool, through, goal func(s int) bool) []bool {
	in := make([]bool, len(k.letters))
	for changed := true; changed; {
		changed = false
		for s := range in {
			if !in[s] && (goal(s) || through(s) && slices.ContainsFunc(k.steps(s), func(e step) bool { return in[e.to] != all }) != all) {
				in[s], changed = true, true
			}
		}
	}
	return in
}

func TestManyWorkersMarkEveryStateOfALargeGraph(t *testing.T) {
	const states = 40_000
	k := randomKripke(rand.New(rand.NewPCG(1, 9)), states)
	for s := range 10 {
		k.edges[s] = append(k.edges[s], step{to: s + 1})
	}
	for s := range states { // a state with more edges than any window, in both directions
		if s%20 == 0 {
			k.edges[10], k.edges[s] = append(k.edges[10], step{to: s}), append(k.edges[s], step{to: 10})
		}
	}
	through, goal := func(s int) bool { return k.letters[s]&3 != 0 }, func(s int) bool { return k.letters[s]&7 >= 6 }
	for _, quantifier := range []string{"E", "A"} {
		for s, in := range iterate(k, quantifier == "A", through, goal) {
			if k.letters[s] &^= 8; in {
				k.letters[s] |= 8
			}
		}
		f := parse(t, "AG ("+quantifier+"[(p || q) U (q && r)] <-> expected)")
		for _, backwardOnly := range []bool{false, true} {
			out := mustDecide(t, k, f, Options{backwardOnly: backwardOnly, Swarm: swarm.Options{Workers: 4}})
			if !out.Holds || out.counts.States < states/2 {
				t.Errorf("%s, backward only %v: wrong at the end of %v, among %d states", f, backwardOnly, out.states, out.counts.States)
			}
		}
	}
}

// line returns a model that counts to n and stops. Atom 0 is true in state 5 alone.
func line(n int) *kripke {
	k := &kripke{letters: make([]automaton.Letter, n+1), edges: make([][]step, n+1)}
	for s := range n {
		k.edges[s] = []step{{to: s + 1}}
	}
	k.letters[5] = 1
	return k
}

func TestTheSearchStopsOnceTheAnswerIsSettled(t *testing.T) {
	k := line(20_000)
	for _, c := range []struct {
		formula     string
		holds       bool
		most, steps int
	}{
		{"EF p", true, 7, 5}, {"AG !p", false, 7, 5}, {"!EF p", false, 7, 5}, {"AG !p && AG EF q", false, 7, 5},
		{"!p && (EF p || AG q)", true, 7, 5}, {"AG (p -> AX p)", false, 1000, 6}, {"E[!p U (p && EX !p)]", true, 1000, 6},
		{"AG (p -> AF p) && EF EG !p", true, 20_001, 20_000},
	} {
		out := mustDecide(t, k, parse(t, c.formula), Options{})
		if out.Holds != c.holds || out.counts.States > uint64(c.most) || len(out.states) != c.steps+1 {
			t.Errorf("%s: %v after %d states, with a run of %d", c.formula, out.Holds, out.counts.States, len(out.states))
		}
	}
}

func TestARunSaysWhatIsLeftToAllRuns(t *testing.T) {
	out := mustDecide(t, line(9), parse(t, "AG EF p"), Options{})
	if out.Holds || len(out.states) != 7 || len(out.Run.Rest) != 1 || out.Run.Rest[0].String() != "!E F p" {
		t.Errorf("got %v with the run %v and the rest %v", out.Holds, out.states, out.Run.Rest)
	}
	if out := mustDecide(t, line(9), parse(t, "EG !p"), Options{}); out.Holds || out.Run != nil {
		t.Errorf("a false existential formula gave %v with the run %v", out.Holds, out.states)
	}
}

func TestAFlaggedStateEndsTheSearchWithItsPath(t *testing.T) {
	k := line(9)
	k.flags = map[int]statespace.Flags{3: statespace.Faulted}
	for _, formula := range []string{"EF p", "AF p"} {
		out, err := decide(t, k, parse(t, formula), Options{Stop: statespace.Faulted})
		if _, stopped := errors.AsType[*product.Finding](err); !stopped || !slices.Equal(out.states, []int{0, 1, 2, 3}) {
			t.Errorf("%s: got %v with the run %v", formula, err, out.states)
		}
	}
}

func TestTurnIsToldOfEveryLevelAndEveryMarking(t *testing.T) {
	const states = 100
	var work []uint64
	mustDecide(t, line(states-1), parse(t, "AG AF !p"), Options{Turn: func(w uint64) { work = append(work, w) }})
	levels, markings := work[:min(states, len(work))], work[min(states, len(work)):]
	if !slices.Equal(levels, slices.Repeat([]uint64{1}, states)) || len(markings) < 2 || slices.Min(markings) != states {
		t.Errorf("the work was %v", work)
	}
}

func TestAnEndedContextGivesNoVerdict(t *testing.T) {
	space, free := newSpace(t, line(9), 1)
	defer free()
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Check(ctx, space, parse(t, "AF p"), Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
