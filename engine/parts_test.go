package engine_test

import (
	"math/rand/v2"
	"testing"

	"pmc/engine"
	"pmc/engine/internal/search"
)

func TestASearchInTinyPartsAgreesWithABruteForceOracle(t *testing.T) {
	cases, verdicts := uint64(600), map[engine.Verdict]int{}
	if testing.Short() {
		cases = 60
	}
	for seed := range cases {
		r := rand.New(rand.NewPCG(seed, 16))
		k, f, fairness := randomKripke(r), randomFormula(r), []string{"", "weak", "strong"}[seed%3]
		options, property := engine.Options{Workers: 1 + int(seed%4), Store: "compact"}, engine.LTL(f.text)
		if seed%10 == 0 {
			options.Store, options.StateDir = "disk", t.TempDir()
		}
		if fairness != "" {
			property = property.Assuming(fairness)
		}
		report, err := engine.Check(search.Trial{Tiny: true}.In(t.Context()), parseModel(t, "m.dve", k.dve()), options, property)
		if err != nil {
			t.Fatalf("seed %d, %v: %v\n%s", seed, property, err, k.dve())
		}
		got := report.Results[0]
		if got.Verdict == engine.Inconclusive || (got.Verdict == engine.Holds) != k.holds(f, fairness) {
			t.Fatalf("seed %d: %v is %s: %s\n%s", seed, property, got.Verdict, got.Reason, k.dve())
		}
		if got.Store == options.Store {
			verdicts[got.Verdict]++
		}
	}
	if min(verdicts[engine.Holds], verdicts[engine.Violated]) < int(cases/10) {
		t.Errorf("the searches in parts have given %v", verdicts)
	}
}
