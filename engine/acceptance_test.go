package engine_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"pmc/automaton"
	"pmc/engine"
	"pmc/internal/source"
	"pmc/logic"
)

// randomNestedPairs returns a formula with some Streett pairs that are not at its head.
func randomNestedPairs(r *rand.Rand, atoms []string) string {
	atom := func() string { return []string{"", "", "!"}[r.IntN(3)] + "(" + atoms[r.IntN(len(atoms))] + ")" }
	pairs := make([]string, 3+r.IntN(2))
	for i := range pairs {
		pairs[i] = fmt.Sprintf("(G F %s -> G F %s)", atom(), atom())
	}
	shapes := []string{
		"G (A -> (S -> F B))", "G (A -> (S -> G F B))", "X (S -> F G A)", "S <-> G F A", "G A && (S -> F G B)",
		"(A U (B && !S)) || G F C", "(G F A -> G F B) -> G (C -> !S)", "(S || G F (A && X B)) -> F G C", "F (A && S) -> G (B -> F C)",
	}
	return strings.NewReplacer("S", "("+strings.Join(pairs, " && ")+")", "A", atom(), "B", atom(), "C", atom()).
		Replace(shapes[r.IntN(len(shapes))])
}

func getsACondition(t *testing.T, formula string) bool {
	t.Helper()
	f, err := logic.Parse(source.New("formula", formula).All(), nil)
	if err != nil {
		t.Fatal(err)
	}
	f, _ = logic.Propositions(f)
	_, f = logic.Assumptions(f)
	a, err := automaton.TranslateForSearch(t.Context(), logic.Not(f))
	if err != nil {
		t.Fatal(err)
	}
	return a.Condition != nil
}

// Tau03 gets the generalized Büchi automaton. The engine replays each counterexample, and judges it by the formula.
func TestFormulasWithAConditionGetTheVerdictsOfTheirBuchiAutomata(t *testing.T) {
	const cases = 60
	atoms := []string{"p", "q", "s == 0", "s == 1", "s == 2", "s == 3", "s > 3", "p == q"}
	verdicts := map[engine.Verdict]int{}
	for seed := range uint64(cases) {
		r := rand.New(rand.NewPCG(seed, 15))
		text, fairness := randomKripke(r).dve(), []string{"", "weak", "strong"}[r.IntN(3)]
		model := parseModel(t, "random.dve", text)
		var properties []engine.Property
		for len(properties) < 2 {
			formula := randomNestedPairs(r, atoms)
			if !getsACondition(t, formula) {
				continue
			}
			property := engine.LTL(formula)
			if fairness != "" {
				property = property.Assuming(fairness)
			}
			properties = append(properties, property)
		}
		together := checkAll(t, model, engine.Options{Seed: seed}, properties...)
		for i, property := range properties {
			want := checkOne(t, model, engine.Options{Algorithm: "tau03", Workers: 1}, property).Verdict
			verdicts[want]++
			chosen := checkOne(t, model, engine.Options{Algorithm: "couvreur", Workers: 1 + r.IntN(4), Seed: seed}, property)
			lossy := checkOne(t, model, engine.Options{Store: "bitstate", Bits: 20, Workers: 1}, property)
			if together.Results[i].Verdict != want || chosen.Verdict != want || (lossy.Verdict == engine.Violated) != (want == engine.Violated) {
				t.Fatalf("seed %d: %v is %s in a shared search, %s for couvreur and %s on a lossy store, want %s, on\n%s",
					seed, property, together.Results[i].Verdict, chosen.Verdict, lossy.Verdict, want, text)
			}
		}
	}
	if verdicts[engine.Holds] < cases/3 || verdicts[engine.Violated] < cases/3 {
		t.Errorf("the cases are lopsided: %v", verdicts)
	}
}

func TestFormulasWithAConditionKeepTheirVerdictsUnderSymmetryAndFairness(t *testing.T) {
	text := "byte waiting, inside, turn;\n"
	for i := range 3 {
		text += fmt.Sprintf(`process P%d { state idle, wait, cs; init idle; trans
			idle -> wait { effect waiting = waiting + 1; }, idle -> idle {},
			wait -> cs { guard inside == 0; effect waiting = waiting - 1, inside = 1; },
			cs -> idle { effect inside = 0, turn = 1 - turn; }; }`+"\n", i)
	}
	model := parseModel(t, "lock.dve", text+"system async;\n")
	atoms := []string{"waiting == 0", "waiting == 1", "waiting == 2", "waiting == 3", "inside", "turn", "turn == inside"}
	r, folded := rand.New(rand.NewPCG(16, 16)), 0
	for range 50 {
		property := engine.LTL(randomNestedPairs(r, atoms)).Assuming([]string{"weak", "strong"}[r.IntN(2)])
		want := checkOne(t, model, engine.Options{Algorithm: "tau03", Workers: 1, NoReduce: true}, property)
		got := checkOne(t, model, engine.Options{Symmetry: "on"}, property)
		if got.Verdict != want.Verdict {
			t.Fatalf("%v is %s, want %s", property, got.Verdict, want.Verdict)
		}
		if got.Verdict == engine.Holds && got.States < want.States {
			folded++
		}
	}
	if folded == 0 {
		t.Error("no formula that holds was searched with symmetry")
	}
}

func TestManyNestedPairsAreCheckedWithStubbornSets(t *testing.T) {
	model := parseModel(t, "up.dve", counters(4, 20, false))
	var pairs []string
	for i := range 16 {
		pairs = append(pairs, fmt.Sprintf("(G F c0 == %d -> G F c0 > %[1]d)", i))
	}
	for conclusion, want := range map[string]engine.Verdict{"F G c0 == 20": engine.Holds, "G F c0 == 19": engine.Violated} {
		got := checkOne(t, model, engine.Options{Symmetry: "off"}, engine.LTL("G (c0 == 1 -> (("+strings.Join(pairs, " && ")+") -> "+conclusion+"))"))
		if got.Verdict != want || want == engine.Holds && got.States > 21*21*21 {
			t.Errorf("%s: %s after %d states, want %s", conclusion, got.Verdict, got.States, want)
		}
	}
}

func TestAFormulaWithNextKeepsTheAutomatonThatAllowsStubbornSets(t *testing.T) {
	model := parseModel(t, "up.dve", counters(4, 20, false))
	const formula = "X (((G F c0 == 1 -> G F c0 == 2) && (G F c0 == 3 -> G F c0 == 2)) -> G F c0 == 20)"
	got := checkOne(t, model, engine.Options{Symmetry: "off"}, engine.LTL(formula))
	if !getsACondition(t, formula) || got.Verdict != engine.Holds || got.States > 21*21*21 {
		t.Errorf("%s after %d states", got.Verdict, got.States)
	}
}
