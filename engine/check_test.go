package engine_test

import (
	"context"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"
	"time"

	"pmc/engine"
	"pmc/internal/memory"
	"pmc/swarm"
)

func parseModel(t testing.TB, name, text string) *engine.Model {
	t.Helper()
	model, err := engine.Parse(name, text, engine.LoadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	return model
}

func checkOne(t testing.TB, model *engine.Model, options engine.Options, property engine.Property) engine.Result {
	t.Helper()
	report, err := engine.Check(t.Context(), model, options, property)
	if err != nil {
		t.Fatalf("%v with %+v: %v", property, options, err)
	}
	return report.Results[0]
}

func algorithmNames() []string {
	names := []string{"auto"}
	for _, a := range swarm.Algorithms() {
		names = append(names, string(a))
	}
	return names
}

func TestEveryAlgorithmAgreesWithABruteForceOracleOnRandomModelsAndFormulas(t *testing.T) {
	const shards = 4
	cases := 2000
	if testing.Short() {
		cases = 400
	}
	for shard := range uint64(shards) {
		t.Run(fmt.Sprint(shard), func(t *testing.T) {
			t.Parallel()
			verdicts := map[engine.Verdict]int{}
			for seed := shard; seed < uint64(cases); seed += shards {
				r := rand.New(rand.NewPCG(seed, 7))
				graph, formula, fairness := randomKripke(r), randomFormula(r), []string{"", "", "weak", "strong"}[r.IntN(4)]
				model, property, want := parseModel(t, "random.dve", graph.dve()), engine.LTL(formula.text), engine.Violated
				if fairness != "" {
					property = property.Assuming(fairness)
				}
				if graph.holds(formula, fairness) {
					want = engine.Holds
				}
				verdicts[want]++
				for _, algorithm := range algorithmNames() {
					options := engine.Options{
						Algorithm: algorithm, Workers: []int{1, 2, 8}[r.IntN(3)], Seed: seed, Memory: 1 << 40,
						Sharing: []string{"none", "removed", "partial"}[r.IntN(3)], Store: []string{"exact", "tree"}[r.IntN(2)],
					}
					if got := checkOne(t, model, options, property); got.Verdict != want {
						t.Fatalf("seed %d: %v is %s with %+v, want %s, on\n%s", seed, property, got.Verdict, options, want, graph.dve())
					}
				}
			}
			if least := cases / shards / 4; verdicts[engine.Holds] < least || verdicts[engine.Violated] < least {
				t.Errorf("the cases are lopsided: %v", verdicts)
			}
		})
	}
}

// counters has one state for each value of some counters, which go round or stop at the top.
func counters(n, top int, wrap bool) string {
	var text strings.Builder
	for i := range n {
		fmt.Fprintf(&text, "int c%d;\n", i)
	}
	for i := range n {
		fmt.Fprintf(&text, "process P%d { state s; init s; trans s -> s { guard c%[1]d < %d; effect c%[1]d = c%[1]d + 1; }", i, top)
		if wrap {
			fmt.Fprintf(&text, ", s -> s { guard c%d == %d; effect c%[1]d = 0; }", i, top)
		}
		text.WriteString("; }\n")
	}
	return text.String() + "system async;\n"
}

// These models outlast the first turn of the swarm, so the producer, trimming and native code all take part.
func TestLargerModelsGetTheSameVerdictFromEveryStrategy(t *testing.T) {
	round, up := parseModel(t, "round.dve", counters(3, 20, true)), parseModel(t, "up.dve", counters(3, 20, false))
	for n, c := range []struct {
		model    *engine.Model
		property engine.Property
		want     engine.Verdict
	}{
		{up, engine.LTL("F G (c0 + c1 + c2 == 60)"), engine.Holds},
		{up, engine.LTL("G (c0 == 20 -> F c1 == 20)"), engine.Holds},
		{up, engine.LTL("G !(c0 == 19 && c1 == 3 && c2 == 18)"), engine.Violated},
		{round, engine.LTL("G F (c0 == 0 || c1 == 0 || c2 == 0)"), engine.Holds},
		{round, engine.LTL("(G F c0 == 1 && G F c0 == 3) -> G F c0 == 2"), engine.Holds},
		{round, engine.LTL("G F (c0 != 17 || c1 != 15)"), engine.Violated},
		{round, engine.LTL("G F c0 == 7").Assuming("weak"), engine.Holds},
		{round, engine.LTL("G F c0 == c1").Assuming("strong"), engine.Violated},
	} {
		for i, algorithm := range algorithmNames() {
			for _, workers := range []int{1, 8} {
				if testing.Short() && (workers == 1 || i > 0 && i%4 != n%4) {
					continue
				}
				options := engine.Options{Algorithm: algorithm, Workers: workers, Store: []string{"exact", "tree"}[i%2], NoReduce: true}
				if got := checkOne(t, c.model, options, c.property); got.Verdict != c.want || c.want == engine.Holds && got.States != 21*21*21 {
					t.Errorf("%v with %+v: %s after %d states", c.property, options, got.Verdict, got.States)
				}
			}
		}
	}
}

func TestOneWorkerAndOneSeedRepeatTheWholeRun(t *testing.T) {
	model := parseModel(t, "round.dve", counters(4, 30, true))
	for _, algorithm := range algorithmNames() {
		run := func() engine.Result {
			result := checkOne(t, model, engine.Options{Algorithm: algorithm, Workers: 1, Seed: 5}, engine.LTL("G F (c0 != 17 || c1 != 15)"))
			result.Seconds, result.Memory = 0, 0
			return result
		}
		if first, second := run(), run(); !reflect.DeepEqual(first, second) {
			t.Errorf("%s: two runs differ, with %d and %d states", algorithm, first.States, second.States)
		}
	}
}

func TestAShallowBugInAHugeModelIsFoundAfterFewStates(t *testing.T) {
	model := parseModel(t, "huge.dve", strings.Replace(counters(8, 30000, true), "system async;",
		"process Spin { state a, b; init a; trans a -> b { guard c0 + c1 == 3 && c2 == 0; }, b -> b {}; }\nsystem async;", 1))
	for _, property := range []engine.Property{engine.LTL("G F Spin.a"), engine.LTL("G Spin.a"), engine.Invariant("Spin.a")} {
		got := checkOne(t, model, engine.Options{}, property)
		if got.Verdict != engine.Violated || got.States > 2_000_000 || len(got.Counterexample.Prefix) > 8 {
			t.Errorf("%v: %s after %d states, with %+v", property, got.Verdict, got.States, got.Counterexample)
		}
	}
}

func TestASearchThatIsCutShortNeverHolds(t *testing.T) {
	model := parseModel(t, "huge.dve", counters(8, 30000, false))
	for _, property := range []engine.Property{engine.Invariant("c0 >= 0"), engine.LTL("F dead")} {
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		report, err := engine.Check(ctx, model, engine.Options{NoReduce: true, Progress: func(engine.Progress) { cancel() }}, property, engine.Deadlock())
		cancel()
		if err != nil || report.Verdict != engine.Inconclusive || report.States == 0 || report.Results[1].Verdict != engine.Inconclusive {
			text, _ := json.Marshal(report)
			t.Errorf("%v: got %s, %v", property, text, err)
		}
		if memory.Resident() == 0 {
			continue
		}
		got := checkOne(t, model, engine.Options{NoReduce: true, Memory: memory.Resident() + 16<<20}, property)
		if got.Verdict != engine.Inconclusive || !got.OutOfMemory || !strings.Contains(got.Reason, "memory bound") {
			t.Errorf("%v: got %s: %s", property, got.Verdict, got.Reason)
		}
	}
}

func TestALoopInsideAnAtomicSequenceIsARunThatStutters(t *testing.T) {
	model := parseModel(t, "loop.pml", "bit x; active proctype p() { atomic { do :: x = 1 - x :: x == 1 -> break od } }")
	for _, property := range []engine.Property{engine.LTL("F x"), engine.LTL("F x").Assuming("strong")} {
		got := checkOne(t, model, engine.Options{}, property)
		if c := got.Counterexample; c == nil || len(c.Cycle) == 0 || !c.Cycle[len(c.Cycle)-1].Diverges {
			t.Errorf("%v: got %s with %+v", property, got.Verdict, c)
		}
	}
}

func TestExploreCountsComponentsOnEveryStore(t *testing.T) {
	for _, store := range []string{"exact", "tree"} {
		for wrap, want := range map[bool][4]uint64{true: {1000, 3000, 0, 1}, false: {1000, 2700, 1, 1000}} {
			x, err := engine.Explore(t.Context(), parseModel(t, "c.dve", counters(3, 9, wrap)), engine.ExploreOptions{Options: engine.Options{Store: store}, SCCs: true})
			if err != nil || !x.Complete || [4]uint64{x.States, x.Transitions, x.Deadlocks, x.SCCs} != want {
				t.Errorf("got %+v, %v; want %v", x, err, want)
			}
		}
	}
}
