package symmetry_test

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"pmc/engine"
	"pmc/engine/internal/search"
	"pmc/statespace/ir"
)

func randomFormula(r *rand.Rand, atoms []string, unary, binary []string, size int) string {
	if size <= 1 {
		return `"` + atoms[r.IntN(len(atoms))] + `"`
	}
	if r.IntN(2) == 0 {
		return fmt.Sprintf("(%s %s)", unary[r.IntN(len(unary))], randomFormula(r, atoms, unary, binary, size-1))
	}
	left := 1 + r.IntN(size-1)
	return fmt.Sprintf("(%s %s %s)", randomFormula(r, atoms, unary, binary, left), binary[r.IntN(len(binary))], randomFormula(r, atoms, unary, binary, size-left))
}

func randomProperties(r *rand.Rand, s sample) []engine.Property {
	ltl := func() engine.Property {
		return engine.LTL(randomFormula(r, s.atoms, []string{"!", "F", "G", "G", "F G", "G F", "X"}, []string{"&&", "||", "->", "U", "W"}, 2+r.IntN(4)))
	}
	live := func() engine.Property {
		shapes := []string{`G F "%s" || G !"%s"`, `G ("%s" -> F "%s")`, `F G "%s" || G F "%s"`, `G F "%s" -> G F !"%s"`, `G F !"%s" || F G "%s"`}
		return engine.LTL(fmt.Sprintf(shapes[r.IntN(len(shapes))], s.atoms[0], s.atoms[1]))
	}
	ctl := func(operators ...string) engine.Property {
		return engine.CTL(randomFormula(r, s.atoms, operators, []string{"&&", "||"}, 3+r.IntN(2)))
	}
	fairCTL := func() engine.Property { return ctl("!", "AG AF", "EF EG", "AF", "EG", "E G F", "A F G", "EX") }
	return []engine.Property{
		engine.Safety(), engine.Invariant(fmt.Sprintf(`!("%s" && "%s")`, s.atoms[0], s.atoms[1])),
		ctl("!", "AG", "EF", "AF", "EG", "AG EF", "EX"), ltl(), ltl(),
		ltl().Assuming("weak"), ltl().Assuming("strong"), live().Assuming("weak"), live().Assuming("strong"),
		live().Assuming(strings.Fields(s.fairness)...), fairCTL().Assuming("weak"), fairCTL().Assuming("strong"),
	}
}

// outcomeOf returns the verdict of a result, and for safety the number of its failures.
func outcomeOf(r engine.Result) string {
	if r.Property == "safety" {
		return fmt.Sprint(r.Verdict, " in ways: ", 1+len(r.Others))
	}
	return string(r.Verdict)
}

// The engine replays each counterexample on the exact program, so this also tests how they are unfolded.
func TestSearchesWithAndWithoutSymmetryAgree(t *testing.T) {
	for kind, write := range kinds {
		t.Run(kind, func(t *testing.T) {
			t.Parallel()
			var used, fair, held uint64
			for seed := *firstSeed; seed < *firstSeed+*models/4; seed++ {
				w := newWriter(seed)
				s := write(w)
				if _, m := machines(t, s, ir.Request{Exact: true}); len(reachable(m, 3000)) >= 3000 {
					continue
				}
				model, err := engine.Parse(s.name, s.text, engine.LoadOptions{})
				if err != nil {
					t.Fatal(err)
				}
				for _, property := range randomProperties(w.Rand, s) {
					check := func(options engine.Options) engine.Result {
						report, err := engine.Check(search.Trial{Unprobed: seed%4 != 0}.In(t.Context()), model, options, property)
						if err != nil && strings.Contains(err.Error(), "no such process or transition") {
							return engine.Result{Reduction: &engine.Reduction{}}
						} else if err != nil {
							t.Fatalf("seed %d, %s, symmetry %q: %v\n%s", seed, property, options.Symmetry, err, s.text)
						}
						return report.Results[0]
					}
					// KeepGoing leaves all to the reduced search, which otherwise comes after a look at the first states.
					keepGoing := seed%3 != 0
					got := check(engine.Options{Workers: 1 + 2*int(seed%2), KeepGoing: keepGoing, Symmetry: "on"})
					want := check(engine.Options{Workers: 1, KeepGoing: keepGoing, NoReduce: true})
					if outcomeOf(got) != outcomeOf(want) {
						t.Fatalf("seed %d, %s: %s with %+v, but %s without\n%s", seed, property, outcomeOf(got), got.Reduction, outcomeOf(want), s.text)
					}
					if strings.HasPrefix(got.Reduction.Reason, "symmetry") {
						used++
						if property.Fair != "" {
							fair++
							if got.Verdict == engine.Holds {
								held++
							}
						}
					}
				}
			}
			if t.Logf("%d searches used symmetry, %d under fairness, of which %d held", used, fair, held); min(held, fair-held) < *models/16 {
				t.Error("that is too few for the test to mean much")
			}
		})
	}
}

func TestSearchesOfSetsAgreeWithThePlainOne(t *testing.T) {
	for kind, write := range kinds {
		t.Run(kind, func(t *testing.T) {
			t.Parallel()
			used := map[string]uint64{}
			for seed := *firstSeed; seed < *firstSeed+*models/4; seed++ {
				w := newWriter(seed)
				s := write(w)
				if _, m := machines(t, s, ir.Request{Exact: true}); len(reachable(m, 2000)) >= 2000 {
					continue
				}
				model, err := engine.Parse(s.name, s.text, engine.LoadOptions{})
				if err != nil {
					t.Fatal(err)
				}
				for _, property := range randomProperties(w.Rand, s)[3:9] {
					property.Fair = ""
					var want engine.Verdict
					for _, o := range []engine.Options{{NoReduce: true}, {Algorithm: "inclusion"}, {Algorithm: "inclusion-semi"}} {
						o.Workers, o.Seed = 1, seed
						report, err := engine.Check(t.Context(), model, o, property)
						if err != nil {
							t.Fatalf("seed %d, %s, %s: %v\n%s", seed, property, o.Algorithm, err, s.text)
						}
						got := report.Results[0]
						if want = cmp.Or(want, got.Verdict); got.Verdict != want {
							t.Fatalf("seed %d, %s: %s with %s and %+v, but %s without\n%s", seed, property, got.Verdict, o.Algorithm, got.Reduction, want, s.text)
						}
						used[fmt.Sprint(o.Algorithm, " as ", got.Algorithm, " ", got.Verdict)]++
						if strings.Contains(got.Reduction.Reason, "divided where") {
							used["divided"]++
						}
					}
				}
			}
			t.Log(used)
			for _, outcome := range []string{"inclusion as inclusion holds", "inclusion as inclusion violated", "inclusion-semi as inclusion-semi holds"} {
				if used[outcome] < *models/16 {
					t.Errorf("%q is too rare for the test to mean much", outcome)
				}
			}
		})
	}
}

func TestSearchesInTinyPartsAgreeWithThePlainOne(t *testing.T) {
	for kind, write := range kinds {
		t.Run(kind, func(t *testing.T) {
			t.Parallel()
			used := map[string]uint64{}
			for seed := *firstSeed; seed < *firstSeed+*models/8; seed++ {
				w := newWriter(seed)
				s := write(w)
				if _, m := machines(t, s, ir.Request{Exact: true}); len(reachable(m, 1500)) >= 1500 {
					continue
				}
				model, err := engine.Parse(s.name, s.text, engine.LoadOptions{})
				if err != nil {
					t.Fatal(err)
				}
				for _, property := range randomProperties(w.Rand, s) {
					want, err := engine.Check(t.Context(), model, engine.Options{Workers: 1, KeepGoing: true, NoReduce: true}, property)
					if err != nil {
						continue
					}
					options := engine.Options{Workers: 1 + 2*int(seed%2), KeepGoing: true, Symmetry: "on", Store: []string{"auto", "compact", "compact"}[seed%3]}
					report, err := engine.Check(search.Trial{Tiny: true}.In(t.Context()), model, options, property)
					if err != nil {
						t.Fatalf("seed %d, %s: %v\n%s", seed, property, err, s.text)
					}
					got := report.Results[0]
					if outcomeOf(got) != outcomeOf(want.Results[0]) {
						t.Fatalf("seed %d, %s: %s (%s), but %s without\n%s", seed, property, outcomeOf(got), got.Reason, outcomeOf(want.Results[0]), s.text)
					}
					used[fmt.Sprint(got.Store, " ", got.Verdict, " ", property.Fair != "", " ", strings.HasPrefix(got.Reduction.Reason, "symmetry"))]++
				}
			}
			if t.Log(used); used["compact holds true true"] == 0 || used["compact violated true false"] == 0 {
				t.Error("that is too few for the test to mean much")
			}
		})
	}
}
