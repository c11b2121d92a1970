package engine_test

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pmc/engine"
)

// checkAll also replays the trace of the report, and holds the updates to their contract.
func checkAll(t testing.TB, model *engine.Model, options engine.Options, properties ...engine.Property) *engine.Report {
	t.Helper()
	finals := make([]engine.Verdict, len(properties))
	options.OnUpdate = func(u engine.Update) {
		if finals[u.Index] != "" || len(u.Report.Results) != len(properties) {
			t.Errorf("an update of %v after its last, or with %d results", properties[u.Index], len(u.Report.Results))
		}
		if u.Final {
			finals[u.Index] = u.Report.Results[u.Index].Verdict
		}
	}
	report, err := engine.Check(t.Context(), model, options, properties...)
	if err != nil {
		t.Fatalf("%v: %v", properties, err)
	}
	if !slices.Equal(finals, verdictsOf(report)) {
		t.Errorf("the updates say %v, and the report %v", finals, verdictsOf(report))
	}
	if trace := report.Trace(); trace != nil {
		if err := engine.Replay(t.Context(), model, trace); err != nil {
			t.Fatalf("%v: %v", properties, err)
		}
	}
	return report
}

func verdictsOf(r *engine.Report) (verdicts []engine.Verdict) {
	for _, result := range r.Results {
		verdicts = append(verdicts, result.Verdict)
	}
	return verdicts
}

func TestFormulasThatShareAGraphAgreeWithTheOracle(t *testing.T) {
	for seed := range uint64(400) {
		r := rand.New(rand.NewPCG(seed, 11))
		graph, fairness := randomKripke(r), []string{"", "", "weak", "strong"}[r.IntN(4)]
		var properties []engine.Property
		var want []engine.Verdict
		for range 2 + r.IntN(12) {
			formula := randomFormula(r)
			property, holds := engine.LTL(formula.text), graph.holds(formula, fairness)
			switch r.IntN(5) {
			case 0:
				property = engine.CTL("A (" + formula.text + ")")
			case 1:
				property, holds = engine.CTL("E (!"+formula.text+")"), !holds
			}
			if fairness != "" {
				property = property.Assuming(fairness)
			}
			properties, want = append(properties, property), append(want, map[bool]engine.Verdict{true: engine.Holds, false: engine.Violated}[holds])
		}
		options := engine.Options{Workers: []int{1, 2, 8}[r.IntN(3)], Seed: seed, NoReduce: r.IntN(2) == 0}
		if got := verdictsOf(checkAll(t, parseModel(t, "random.dve", graph.dve()), options, properties...)); !slices.Equal(got, want) {
			t.Fatalf("seed %d: %v are %v, want %v, on\n%s", seed, properties, got, want, graph.dve())
		}
	}
}

// randomWorkshop returns processes that mostly keep to their own variables, so that the reductions have work to do.
// Some of the models can fail an assertion, meet a run-time error, or end in a deadlock.
func randomWorkshop(r *rand.Rand, processes, size int) string {
	var text strings.Builder
	fmt.Fprintf(&text, "byte v[%d], shared, unread, table[3]; hidden byte copy;\n", processes)
	for p := range processes {
		fmt.Fprintf(&text, "active proctype P%d() { byte own; v[%[1]d] = 0; jump: goto top; top: do\n", p)
		for range 1 + r.IntN(2) {
			fmt.Fprintf(&text, " :: v[%d] < %d -> v[%[1]d]++", p, 1+r.IntN(size))
			for range r.IntN(3) {
				text.WriteString([]string{
					"; own = 1 - own", "; copy = 1", "; unread = 1 - unread", "; shared = (shared + 1) % 3",
					fmt.Sprintf("; atomic { shared != %d -> shared = %d }", r.IntN(3), r.IntN(3)),
					fmt.Sprintf("; assert(v[%d] + shared < %d)", r.IntN(processes), size+r.IntN(4)),
					fmt.Sprintf("; own = table[shared + (v[%d] > %d)]", p, r.IntN(4*size)),
				}[r.IntN(7)])
			}
			text.WriteString("\n")
		}
		text.WriteString([]string{fmt.Sprintf(" :: v[%d] > 0 -> v[%[1]d] = 0", p), " :: else -> break", ""}[r.IntN(3)] + " od }\n")
	}
	return text.String()
}

func randomQuestion(r *rand.Rand, processes, size int) engine.Property {
	condition := func() string {
		a, b := r.IntN(processes), r.IntN(processes)
		return []string{
			fmt.Sprintf("v[%d] < %d", a, 1+r.IntN(size+1)), fmt.Sprintf("(v[%d] != %d || v[%d] != %d)", a, r.IntN(size+2), b, r.IntN(size)),
			fmt.Sprintf("v[%d] + shared <= %d", a, r.IntN(size+3)), "shared != 2", "!dead", fmt.Sprintf("(v[%d] > 2 || table[v[%[1]d]] == 0)", a),
			fmt.Sprintf("!P%d@jump", a), fmt.Sprintf("P%d@top", a), "copy == 0", fmt.Sprintf("(_last != %d || shared == 0)", a),
		}[r.IntN(6+4*r.IntN(2))]
	}
	switch a, b := condition(), condition(); r.IntN(12) {
	case 0:
		return engine.Safety()
	case 1:
		return engine.Deadlock()
	case 2:
		return engine.CTL([]string{"EF !(", "AG (", "!AG (", "!EF !("}[r.IntN(4)] + a + ")")
	case 3:
		return engine.CTL("AG EF (" + a + ")")
	case 4:
		return engine.LTL([]string{"G (", "!F !("}[r.IntN(2)] + a + ")")
	case 5, 6:
		return engine.LTL(fmt.Sprintf("G (!(%s) -> F (%s))", a, b))
	case 7:
		return engine.LTL(fmt.Sprintf([]string{"F G (%s) || G F (%s)", "(%s) U !(%s)", "G ((%s) -> X (%s))"}[r.IntN(3)], a, b))
	default:
		return engine.Invariant(a)
	}
}

// plainly returns the same question in a form that goes to the general search of its logic.
func plainly(p engine.Property) (engine.Property, engine.Options) {
	options := engine.Options{Workers: 1, NoReduce: true, Algorithm: "couvreur"}
	if p.Kind == engine.CTL("").Kind {
		p = engine.CTL("(" + p.Text + ") && EX true")
	}
	return p, options
}

func hasRunTimeError(r engine.Result) bool {
	return r.Counterexample != nil && r.Counterexample.Failure != nil && r.Counterexample.Failure.Kind == engine.RunTimeError
}

func TestPropertiesThatShareASearchGetTheVerdictsOfPlainSearchesAlone(t *testing.T) {
	seen := map[engine.Verdict]int{}
	for seed := range uint64(150) {
		if testing.Short() && seed%2 != 0 {
			continue
		}
		r := rand.New(rand.NewPCG(seed, 13))
		processes, size := 2+r.IntN(2), 2+r.IntN(3)
		if seed%25 == 0 && !testing.Short() || seed == 0 { // large enough for native code, probes and backups
			processes, size = 4, 6
		}
		text := randomWorkshop(r, processes, size)
		model := parseModel(t, "workshop.pml", text)
		properties := make([]engine.Property, 2+r.IntN(8))
		for i := range properties {
			properties[i] = randomQuestion(r, processes, size)
		}
		options := engine.Options{Workers: []int{1, 2, 8}[r.IntN(3)], Seed: seed, NoReduce: r.IntN(4) == 0, KeepGoing: r.IntN(4) == 0}
		failing := hasRunTimeError(checkOne(t, model, engine.Options{NoReduce: true}, engine.Invariant("true")))
		for i, got := range checkAll(t, model, options, properties...).Results {
			plain, plainOptions := plainly(properties[i])
			want := checkOne(t, model, plainOptions, plain)
			// A formula that is settled early may or may not meet a run-time error first.
			if seen[got.Verdict]++; got.Verdict != want.Verdict && (!failing || hasRunTimeError(got) == hasRunTimeError(want)) {
				t.Fatalf("seed %d: %v is %s (%s) among %v, and %s (%s) alone, on\n%s", seed, properties[i], got.Verdict, got.Reason, properties, want.Verdict, want.Reason, text)
			}
		}
	}
	if seen[engine.Holds] < 150 || seen[engine.Violated] < 150 || seen[engine.Inconclusive] > 0 {
		t.Errorf("the verdicts are %v", seen)
	}
}

func TestAnErrorInTheAtomOfOnePropertyDoesNotCountAgainstAnother(t *testing.T) {
	model := parseModel(t, "index.pml", "byte i, a[2]; active proctype p() { end: do :: i < 3 -> i++ od }")
	got := checkAll(t, model, engine.Options{}, engine.Invariant("a[i] == 0"), engine.Invariant("i < 4"),
		engine.LTL("G F a[i] == 0"), engine.LTL("F i == 3"), engine.CTL("AG AF a[i] == 0"), engine.CTL("AF i == 3"))
	if want := slices.Repeat([]engine.Verdict{engine.Violated, engine.Holds}, 3); !slices.Equal(verdictsOf(got), want) {
		t.Errorf("the verdicts are %v", verdictsOf(got))
	}
}

func TestAnInvariantThatSharesAPassWithSafetyGoesOnPastAFailedAssertion(t *testing.T) {
	model := parseModel(t, "past.pml", "byte x; active proctype p() { x = 1; assert(x == 0); x = 2; x = 3 }")
	got := checkAll(t, model, engine.Options{}, engine.Safety(), engine.Invariant("x != 3"), engine.Invariant("x < 4"), engine.CTL("EF x == 2"))
	if want := []engine.Verdict{engine.Violated, engine.Violated, engine.Holds, engine.Holds}; !slices.Equal(verdictsOf(got), want) {
		t.Errorf("the verdicts are %v", verdictsOf(got))
	}
}

func TestALabelOnAJumpIsAStepOnlyForThePropertiesThatNameIt(t *testing.T) {
	model := parseModel(t, "jump.pml", "byte x; active proctype p() { x = 1; hop: goto land; land: x = 2; x = 3 }")
	got := checkAll(t, model, engine.Options{}, engine.LTL("X X x == 1"), engine.LTL("X F p@hop"),
		engine.Invariant("x == 1 -> p@land"), engine.Invariant("p@hop -> x == 1"), engine.CTL("EF (x == 1 && !p@land)"), engine.Invariant("x < 3"))
	if want := []engine.Verdict{engine.Violated, engine.Holds, engine.Holds, engine.Holds, engine.Violated, engine.Violated}; !slices.Equal(verdictsOf(got), want) {
		t.Errorf("the verdicts are %v", verdictsOf(got))
	}
}

func TestAFormulaBesideSafetyLeavesTheCountOfProcessesAlone(t *testing.T) {
	model := parseModel(t, "join.pml", "byte n; proctype P() { n++ } init { run P(); _nr_pr == 1; n = 7; assert(n == 1) } ltl small { [] (n < 5) }")
	got := checkAll(t, model, engine.Options{}, model.Properties()...)
	if failure := got.Results[0].Counterexample.Failure; failure.Kind != engine.FailedAssertion || got.Results[1].Verdict != engine.Violated {
		t.Errorf("safety ends in %+v, and the formula is %s", failure, got.Results[1].Verdict)
	}
}

func TestWhetherAWitnessOrARunTimeErrorCountsDoesNotDependOnTheSeed(t *testing.T) {
	for _, c := range []struct {
		errorAt, witnessAt int // the sum of four counters
		want               engine.Verdict
	}{{3, 4, engine.Violated}, {4, 4, engine.Violated}, {5, 4, engine.Holds}, {150, 32, engine.Holds}, {30, 120, engine.Holds}, {30, 999, engine.Violated}} {
		top := 40
		if c.witnessAt == 999 { // there is none, so the search must be complete
			top = 15
		}
		model := parseModel(t, "four.pml", fmt.Sprintf(`byte v[4], small[2];
			active [4] proctype up() { end: do :: d_step { v[_pid] < %d -> v[_pid]++ } od }
			active proctype bad() { end: d_step { v[0] + v[1] + v[2] + v[3] == %d && v[0] > 0 -> small[v[0] + 1] = 1 } }`, top, c.errorAt))
		for seed := range uint64(3) {
			options := engine.Options{Workers: 1 + 2*int(seed), Seed: seed, Symmetry: "off"}
			got := checkOne(t, model, options, engine.CTL(fmt.Sprint("EF v[0] + v[1] + v[2] + v[3] == ", c.witnessAt)))
			if got.Verdict != c.want || hasRunTimeError(got) != (c.want == engine.Violated) {
				t.Errorf("%+v with %+v: %s, %s", c, options, got.Verdict, got.Reason)
			}
		}
	}
}

func TestMoreConditionsThanALetterHoldsAreSharedOutAmongSearches(t *testing.T) {
	var properties []engine.Property
	var want []engine.Verdict
	for i := range 150 {
		properties = append(properties, engine.Invariant(fmt.Sprint("c0 + c1 != ", i)))
		want = append(want, map[bool]engine.Verdict{true: engine.Holds, false: engine.Violated}[i > 80])
	}
	if got := verdictsOf(checkAll(t, parseModel(t, "c.dve", counters(2, 40, true)), engine.Options{}, properties...)); !slices.Equal(got, want) {
		t.Errorf("the verdicts are %v", got)
	}
}

func TestTheRunOfAnInvariantHasNoStepsThatOnlyAnotherCanSee(t *testing.T) {
	model := parseModel(t, "c.dve", counters(8, 40, false))
	got := checkAll(t, model, engine.Options{Workers: 1}, engine.Invariant("c0 < 40"), engine.Invariant("c1 < 40"))
	for _, result := range got.Results {
		if result.Verdict != engine.Violated || len(result.Counterexample.Prefix) != 40 {
			t.Errorf("%s: %s with %+v", result.Property, result.Verdict, result.Counterexample)
		}
	}
}

func TestOneWorkerAndOneSeedRepeatTheTurnsOfSeveralProperties(t *testing.T) {
	model := parseModel(t, "round.dve", counters(4, 14, true))
	run := func() (order []int, results []engine.Result) {
		options := engine.Options{Workers: 1, Seed: 3, OnUpdate: func(u engine.Update) { order = append(order, u.Index) }}
		report, err := engine.Check(t.Context(), model, options, engine.Invariant("c0 + c1 + c2 + c3 < 55"), engine.Invariant("c0 < 15"),
			engine.LTL("G F (c0 != 7 || c1 != 5)"), engine.LTL("G F (c0 == 0 || c1 == 0 || c2 == 0 || c3 == 0)"), engine.CTL("AG EF c2 == 1"))
		if err != nil {
			t.Fatal(err)
		}
		for i := range report.Results {
			report.Results[i].Seconds, report.Results[i].Memory = 0, 0
		}
		return order, report.Results
	}
	order, results := run()
	if again, same := run(); !slices.Equal(order, again) || !reflect.DeepEqual(results, same) {
		t.Errorf("two runs differ; their updates are %v and %v", order, again)
	}
}
