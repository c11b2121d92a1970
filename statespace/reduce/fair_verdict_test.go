package reduce_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"pmc/engine"
	"pmc/statespace/ir"
)

// randomAssumptions returns what --fair takes: for all processes, or for some processes and lines.
func randomAssumptions(r *rand.Rand, program *ir.Program) (assumed []string) {
	kind := func() string { return []string{"weak", "strong"}[r.IntN(2)] }
	if r.IntN(3) > 0 {
		return []string{kind()}
	}
	for _, p := range program.Processes {
		var moves []ir.Move
		for _, l := range p.Locations {
			for _, t := range l.Transitions {
				moves = append(moves, t.Moves[0])
			}
		}
		name, _, _ := strings.Cut(p.Name, "[")
		switch n := r.IntN(4); {
		case n == 0 || moves == nil:
		case n == 1:
			assumed = append(assumed, fmt.Sprintf("%s:%s:%d", kind(), name, moves[r.IntN(len(moves))].Pos.Line()))
		default:
			assumed = append(assumed, kind()+":"+name)
		}
	}
	return assumed
}

// randomLiveness returns a formula whose verdict often depends on fairness.
func randomLiveness(r *rand.Rand, atoms [2]string) string {
	shapes := []string{`F "%[1]s"`, `G F "%[1]s"`, `G F !"%[2]s"`, `G ("%[2]s" -> F "%[1]s")`, `F G "%s" || G F "%s"`, `G F "%[2]s" -> F "%[1]s"`}
	if r.IntN(3) == 0 {
		return randomFormula(r, atoms, 2+r.IntN(4))
	}
	return fmt.Sprintf(shapes[r.IntN(len(shapes))], atoms[0], atoms[1])
}

// The engine replays each counterexample on the exact program, and judges its fairness there. So a lossy search, which
// may miss a violation, is tested too: it must report no run that is unfair.
func TestReducedAndFullSearchesAgreeUnderFairness(t *testing.T) {
	for kind, write := range fairKinds() {
		t.Run(kind, func(t *testing.T) {
			t.Parallel()
			var stubborn, held, symmetric uint64
			for seed := *firstSeed; seed < *firstSeed+*models/20; seed++ {
				for _, got := range checkFairly(t, write(seed), seed) {
					if got.Reduction == nil || !strings.Contains(strings.Split(got.Reduction.Reason, "; no ")[0], "stubborn") {
						continue
					}
					if stubborn++; got.Verdict == engine.Holds {
						held++
					}
					if strings.HasPrefix(got.Reduction.Reason, "symmetry") {
						symmetric++
					}
				}
			}
			t.Logf("%d searches used stubborn sets, %d with symmetry, and %d held", stubborn, symmetric, held)
			if stubborn < *models/100 || kind == "copies" && symmetric < *models/100 {
				t.Error("that is too few for the test to mean much")
			}
		})
	}
}

// checkFairly holds the reduced searches of some random properties to the full ones, and returns their results.
func checkFairly(t *testing.T, s randomModel, seed uint64) (results []engine.Result) {
	t.Helper()
	m, _ := compile(t, s, 0, true)
	if m == nil {
		return nil
	}
	model, err := engine.Parse(s.name, s.text, engine.LoadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	r := rand.New(rand.NewPCG(seed, 9))
	assumed := func() []string {
		if fairness := randomAssumptions(r, m.Program); fairness != nil {
			return fairness
		}
		return []string{"weak"}
	}
	shared := assumed() // two formulas with the same fairness share a search
	properties := []engine.Property{
		engine.LTL(randomLiveness(r, s.atoms)).Assuming(shared...), engine.LTL(randomLiveness(r, s.atoms)).Assuming(shared...),
		engine.LTL(randomLiveness(r, s.atoms)).Assuming(assumed()...),
	}
	if strings.HasSuffix(s.name, ".pml") {
		properties = append(properties, engine.NonProgress().Assuming(assumed()...))
	}
	full, err := engine.Check(t.Context(), model, engine.Options{Workers: 1, KeepGoing: true, NoReduce: true}, properties...)
	if err != nil && strings.Contains(err.Error(), "no such process or transition") {
		return nil
	} else if err != nil {
		t.Fatalf("seed %d: %v\n%s", seed, err, s.text)
	}
	compare := func(options engine.Options, first, end int) {
		report, err := engine.Check(t.Context(), model, options, properties[first:end]...)
		if err != nil {
			t.Fatalf("seed %d, %v, store %q: %v\n%s", seed, properties[first:end], options.Store, err, s.text)
		}
		for i, got := range report.Results {
			if want := full.Results[first+i].Verdict; got.Verdict != want && (options.Store == "" || got.Verdict != engine.Inconclusive) {
				t.Fatalf("seed %d, %s: %s with %+v, but %s without\n%s", seed, got.Property, got.Verdict, got.Reduction, want, s.text)
			}
		}
		results = append(results, report.Results...)
	}
	compare(engine.Options{Workers: 1 + 2*int(seed%2), KeepGoing: true, Symmetry: "on"}, 0, len(properties))
	compare(engine.Options{Workers: 1, Symmetry: "on"}, 0, 1)
	compare(engine.Options{Workers: 1, Store: "bitstate", Bits: 18}, 1, 2)
	return results
}
