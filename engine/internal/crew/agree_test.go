package crew_test

import (
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"pmc/engine"
)

var (
	models    = flag.Uint64("models", 24, "how many random models to search")
	firstSeed = flag.Uint64("seed", 1, "the seed of the first")
)

func pick(r *rand.Rand, choices ...string) string { return choices[r.IntN(len(choices))] }

// randomModel may be symmetric, end, fail an assertion, divide by zero, or outgrow the bits that are guessed for n.
func randomModel(r *rand.Rand) string {
	statement := func() string {
		return pick(r, "x = (x + 1) % 3", "y = (x + y) % 4", "x != y", "own = !own", "own = 1; x = 0", "atomic { y < 3 -> y++ }", "q!x", "q?y",
			"atomic { n < 20 -> n = n + 3 }", "own -> y = 0", "atomic { !lock -> lock = 1 }; lock = 0", pick(r, "skip", "skip", "assert(x + y < 5)", "y = 3 / (3 - x - own)"))
	}
	text := "byte x, y; bit lock; int n; chan q = [1] of { byte };\n"
	for i, copies := range []int{1 + r.IntN(3), 1} {
		text += fmt.Sprintf("active [%d] proctype P%d() { bit own; do :: %s; %s :: %s %s od }\n", copies, i, statement(), statement(), statement(), pick(r, "", "", ":: x == 2 -> break"))
	}
	return text
}

func randomProperty(r *rand.Rand) engine.Property {
	p, q := pick(r, "x == 0", "y > 1", "x != y", "lock", "n < 9"), pick(r, "x < 2", "y == 0", "!lock", "n > 5")
	ltl := engine.LTL(fmt.Sprintf(pick(r, "G F (%s) || F G (%s)", "G (%s -> F (%s))", "G F (%s) -> G F (%s)", "(%s) U (%s)", "F (%s) || G (%s)", "G (%s -> X (%s))"), p, q))
	return []engine.Property{
		engine.Safety(), engine.Invariant(p + " || " + q), engine.CTL(fmt.Sprintf("EF (%s && %s)", p, q)), ltl, ltl, ltl.Assuming("weak"), ltl.Assuming("strong"),
	}[r.IntN(7)]
}

func TestThreeWorkersGiveTheVerdictsAndCountsOfOneProcess(t *testing.T) {
	r := newRig(t)
	r.hire(3)
	verdicts, n := map[engine.Verdict]uint64{}, *models
	if testing.Short() {
		n /= 4
	}
	for seed := *firstSeed; seed < *firstSeed+n; seed++ {
		random := rand.New(rand.NewPCG(seed, 17))
		text := randomModel(random)
		model := parse(t, "m.pml", text)
		want, err := engine.Explore(t.Context(), model, engine.ExploreOptions{})
		must(t, err)
		got, err := engine.Explore(r.ctx(), model, engine.ExploreOptions{Options: engine.Options{Cluster: r.cluster(3)}})
		if must(t, err); !got.Complete || got.Nodes != 3 || [4]uint64{got.States, got.Transitions, got.Deadlocks, got.Errors} != [4]uint64{want.States, want.Transitions, want.Deadlocks, want.Errors} {
			t.Fatalf("seed %d: the count is %+v, not %+v\n%s", seed, got, want, text)
		}
		for range 2 {
			property := randomProperty(random)
			// KeepGoing leaves all to the search in parts, which otherwise comes after a look at the first states.
			options := engine.Options{KeepGoing: true, Symmetry: "on", Store: "compact"}
			check := func(options engine.Options) engine.Result {
				report, err := engine.Check(r.ctx(), model, options, property)
				if err != nil {
					t.Fatalf("seed %d, %s: %v\n%s", seed, property, err, text)
				}
				return report.Results[0]
			}
			plain, alone := check(engine.Options{KeepGoing: true, NoReduce: true}), check(options)
			options.Cluster = r.cluster(3)
			got := check(options)
			if got.Verdict != plain.Verdict && plain.Verdict == alone.Verdict || got.Verdict != alone.Verdict || got.Nodes != 3 || len(got.Others) != len(alone.Others) ||
				got.Verdict == engine.Holds && got.Witness == nil && (got.States != alone.States || got.Transitions != alone.Transitions) {
				t.Fatalf("seed %d, %s: the result is %+v, not %+v or %s\n%s", seed, property, got, alone, plain.Verdict, text)
			}
			verdicts[got.Verdict]++
		}
	}
	if t.Log(verdicts); min(verdicts[engine.Holds], verdicts[engine.Violated]) < n/4 {
		t.Error("the test has seen too few of one verdict:", verdicts)
	}
	if left := r.streams(); left != nil {
		t.Error("the server still has", left)
	}
}

func TestSeveralInvariantsShareASearchInParts(t *testing.T) {
	r := newRig(t)
	r.hire(2)
	options := engine.Options{Cluster: r.cluster(2), Store: "compact"}
	report, err := engine.Check(r.ctx(), parse(t, "m.pml", dials), options, engine.Invariant("a < 20"), engine.Invariant("a + b + c < 50"), engine.Deadlock())
	must(t, err)
	for i, want := range []engine.Verdict{engine.Holds, engine.Violated, engine.Holds} {
		if got := report.Results[i]; got.Verdict != want {
			t.Errorf("%s is %s: %s", got.Property, got.Verdict, got.Reason)
		}
	}
}

func TestManyPropertiesAreDividedAndTheirCounterexamplesReplay(t *testing.T) {
	r := newRig(t)
	r.trial.Tiny = false
	r.hire(2)
	model, finals := parse(t, "m.pml", dials), 0
	options := engine.Options{Cluster: r.cluster(2), OnUpdate: func(u engine.Update) {
		if u.Final {
			finals++
		}
	}}
	properties := []engine.Property{engine.LTL("G F a == 0"), engine.CTL("AG EF a == 0"), engine.Invariant("a + b < 30"), engine.Safety(), engine.CTL("AG AF a == 0"), engine.CTL("EF c == 7")}
	report, err := engine.Check(r.ctx(), model, options, properties...)
	must(t, err)
	for i, want := range []engine.Verdict{engine.Violated, engine.Holds, engine.Violated, engine.Holds, engine.Violated, engine.Holds} {
		if got := report.Results[i]; got.Verdict != want || got.Nodes != 1 || got.Store == "compact" {
			t.Errorf("%s is %s on %d nodes, in the store %s", got.Property, got.Verdict, got.Nodes, got.Store)
		}
	}
	if must(t, engine.Replay(t.Context(), model, report.Trace())); finals != len(properties) || report.Nodes != 2 {
		t.Errorf("there were %d final updates, on %d nodes", finals, report.Nodes)
	}
}

func TestTheIncludesOfAModelTravelWithIt(t *testing.T) {
	r, folder := newRig(t), t.TempDir()
	r.hire(1)
	must(t, os.Mkdir(filepath.Join(folder, "lib"), 0o777))
	for name, text := range map[string]string{
		"main.pml":    "#include \"sizes.h\"\n#if __has_include(\"option.h\") && !__has_include(\"none.h\")\nbyte x; active proctype P() { do :: x = (x + 1) % (N * M) od }\n#endif\n",
		"lib/sizes.h": "#define N 5\n", "option.h": "",
	} {
		must(t, os.WriteFile(filepath.Join(folder, name), []byte(text), 0o666))
	}
	model, err := engine.Load(filepath.Join(folder, "main.pml"), engine.LoadOptions{Defines: []string{"M=3"}, IncludeDirs: []string{filepath.Join(folder, "lib")}})
	must(t, err)
	must(t, os.RemoveAll(folder))
	x, err := engine.Explore(r.ctx(), model, engine.ExploreOptions{Options: engine.Options{Cluster: r.cluster(1)}})
	if must(t, err); x.States != 15 {
		t.Errorf("the count is %+v", x)
	}
}

func TestAHuntTakesWorkersThatComeLateAndGoesOnWithoutThoseThatLeave(t *testing.T) {
	r := newRig(t)
	var text strings.Builder
	text.WriteString("int word; active proctype P() { do :: word = word * 3 + 1 :: word = word * 5 + 2\n")
	for i := range 6 {
		fmt.Fprintf(&text, ":: assert(word %% 1000 != %d)\n", 100+7*i)
	}
	model := parse(t, "m.pml", text.String()+"od }")
	worker := engine.Options{Workers: 1, Memory: 16 << 30}
	first := r.work(r.trial, worker)
	ctx, stop := context.WithCancel(r.ctx())
	defer stop()
	found, violations, phase := make(chan int, 100), 0, 0
	options := engine.Options{Cluster: r.cluster(0), KeepGoing: true, Bits: 20, Stack: 1 << 20}
	options.OnUpdate = func(u engine.Update) { found <- u.Report.Violations }
	options.Progress = func(p engine.Progress) {
		for len(found) > 0 {
			violations = max(violations, <-found)
		}
		switch n := len(p.Cluster.Workers); {
		case phase == 0 && violations == 6:
			r.work(r.trial, worker)
			phase++
		case phase == 1 && n == 2 && p.Cluster.Workers[1].States > 0:
			first()
			phase++
		case phase == 2 && n == 1, p.Elapsed > time.Minute:
			stop()
		}
	}
	report, err := engine.Hunt(ctx, model, options, engine.Safety())
	if must(t, err); report.Violations != 6 || report.Nodes != 2 || phase != 2 || report.Results[0].Lossy == nil {
		t.Errorf("the hunt has come to phase %d, with %+v", phase, report)
	}
	if must(t, engine.Replay(t.Context(), model, report.Trace())); r.streams() != nil {
		t.Error("the server still has", r.streams())
	}
}

func TestAHuntEndsAtItsFirstViolationOrOnceAllIsSeen(t *testing.T) {
	r := newRig(t)
	r.hire(2)
	for property, want := range map[engine.Property]engine.Verdict{engine.LTL("G F a == 0"): engine.Violated, engine.Invariant("a < 20"): engine.Inconclusive} {
		report, err := engine.Hunt(r.ctx(), parse(t, "m.pml", dials), engine.Options{Cluster: r.cluster(2), Bits: 22, Stack: 1 << 20}, property)
		if must(t, err); report.Verdict != want || want == engine.Inconclusive && !strings.Contains(report.Results[0].Reason, "saw every state") {
			t.Errorf("%s: %+v", property, report.Results[0])
		}
	}
}
