package reduce_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"pmc/engine"
)

func randomFormula(r *rand.Rand, atoms [2]string, size int) string {
	if size <= 1 {
		if r.IntN(30) == 0 {
			return "dead"
		}
		return `"` + atoms[r.IntN(2)] + `"`
	}
	if unary := []string{"!", "F", "G", "G", "F G", "G F", "O", "X"}; r.IntN(2) == 0 {
		return fmt.Sprintf("(%s %s)", unary[r.IntN(len(unary))], randomFormula(r, atoms, size-1))
	}
	binary, left := []string{"&&", "||", "->", "U", "W", "R", "S"}, 1+r.IntN(size-1)
	return fmt.Sprintf("(%s %s %s)", randomFormula(r, atoms, left), binary[r.IntN(len(binary))], randomFormula(r, atoms, size-left))
}

// failures returns the verdict of a result, and how many different failures it has.
func failures(r engine.Result) string {
	if r.Counterexample == nil || r.Property != "safety" {
		return string(r.Verdict)
	}
	return fmt.Sprint(r.Verdict, " in ways: ", 1+len(r.Others))
}

// The engine replays each counterexample on the exact program, so this also tests lifting.
func TestReducedAndFullSearchesGiveTheSameVerdicts(t *testing.T) {
	for kind, write := range kinds {
		t.Run(kind, func(t *testing.T) {
			t.Parallel()
			stubborn := uint64(0)
			for seed := *firstSeed; seed < *firstSeed+*models/5; seed++ {
				s, r := write(seed), rand.New(rand.NewPCG(seed, 3))
				if m, _ := compile(t, s, 0, true); m == nil {
					continue
				}
				model, err := engine.Parse(s.name, s.text, engine.LoadOptions{})
				if err != nil {
					t.Fatal(err)
				}
				properties := append(model.Properties(), engine.Deadlock(), engine.Invariant(fmt.Sprintf(`!("%s" && "%s")`, s.atoms[0], s.atoms[1])))
				for range 3 {
					properties = append(properties, engine.LTL(randomFormula(r, s.atoms, 2+r.IntN(4))))
				}
				for _, kind := range []string{"weak", "strong"} {
					properties = append(properties, engine.LTL(randomFormula(r, s.atoms, 2+r.IntN(4))).Assuming(kind))
				}
				if strings.HasSuffix(s.name, ".pml") {
					properties = append(properties, engine.NonProgress())
				}
				check := func(options engine.Options) *engine.Report {
					report, err := engine.Check(t.Context(), model, options, properties...)
					if err != nil {
						t.Fatalf("seed %d, %+v: %v\n%s", seed, options, err, s.text)
					}
					return report
				}
				// KeepGoing leaves all to the reduced search, which otherwise comes after a look at the first states.
				reduced, glanced := check(engine.Options{Workers: 1 + 2*int(seed%2), KeepGoing: true}), check(engine.Options{Workers: 1})
				full := check(engine.Options{Workers: 1, KeepGoing: true, NoReduce: true})
				for i, got := range reduced.Results {
					if want := full.Results[i]; failures(got) != failures(want) || glanced.Results[i].Verdict != want.Verdict {
						t.Fatalf("seed %d, %s: %s with %+v, but %s without\n%s", seed, got.Property, failures(got), got.Reduction, failures(want), s.text)
					}
					if strings.HasPrefix(got.Reduction.Reason, "stubborn") {
						stubborn++
					}
				}
			}
			if t.Logf("%d searches used stubborn sets", stubborn); stubborn < *models/10 {
				t.Error("that is too few for the test to mean much")
			}
		})
	}
}

func TestARunIsNeverClosedAtTheEdgeOfTheFirstLook(t *testing.T) {
	model, err := engine.Parse("m.pml", "short n[3]; active [3] proctype P() { do :: n[_pid] < 200 -> n[_pid]++ od }", engine.LoadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	report, err := engine.Check(t.Context(), model, engine.Options{Workers: 1}, engine.LTL("G n[0] < 2"))
	if err != nil || report.Verdict != engine.Violated {
		t.Errorf("%+v, %v", report, err)
	}
}
