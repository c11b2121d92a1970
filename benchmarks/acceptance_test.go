package benchmarks

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"pmc/automaton"
	"pmc/engine"
	"pmc/internal/source"
	"pmc/logic"
)

// joinedPairs joins what pair gives for each of n pairs, which take four counters in turn.
func joinedPairs(n int, pair func(counter, round int) string) string {
	parts := make([]string, n)
	for i := range parts {
		parts[i] = pair(i%4, i/4)
	}
	return "(" + strings.Join(parts, " && ") + ")"
}

// passesBetween holds of counters that go up by one. Its negation is a generalized Rabin condition.
func passesBetween(n int) string {
	return joinedPairs(n, func(c, round int) string {
		return fmt.Sprintf("((G F c%d == %d && G F c%[1]d == %[3]d) -> G F c%[1]d == %[4]d)", c, 10+3*round, 12+3*round, 11+3*round)
	})
}

func streettPairs(n int) string {
	return joinedPairs(n, func(c, round int) string {
		return fmt.Sprintf("(G F c%d == %d -> G F c%d == %d)", c, 2*round, (c+1)%4, 2*round+1)
	})
}

// BenchmarkAcceptance checks formulas that hold and have pairs under a G, on four counters with 421,200 states.
// It compares the automaton that a search gets by default with the generalized Büchi one, which it reads from HOA.
func BenchmarkAcceptance(b *testing.B) {
	top, sizes := 24, []int{4, 8, 16}
	if testing.Short() {
		top, sizes = 4, sizes[:1]
	}
	text := "byte c0, c1, c2, c3;\n"
	for c := range 4 {
		text += fmt.Sprintf("process P%d { state s; init s; trans s -> s { effect c%[1]d = (c%[1]d + 1) %% %d; }; }\n", c, top+c)
	}
	model, err := engine.Parse("counters.dve", text+"system async;\n", engine.LoadOptions{})
	if err != nil {
		b.Fatal(err)
	}
	for _, n := range sizes {
		for _, c := range [][2]string{
			{"streett", streettPairs(n) + " -> " + passesBetween(1)},
			{"rabin", passesBetween(n)},
			{"both", streettPairs(n) + " -> " + passesBetween(n)},
		} {
			formula := "G (c3 == 1 -> (" + c[1] + "))"
			name := fmt.Sprintf("shape=%s/pairs=%d/automaton=", c[0], n)
			b.Run(name+"default", func(b *testing.B) {
				translateNegation(b, formula, automaton.TranslateForSearch)
				checkHolds(b, model, engine.LTL(formula))
			})
			b.Run(name+"buchi", func(b *testing.B) {
				hoa := translateNegation(b, formula, automaton.Translate).HOA("")
				checkHolds(b, model, engine.Property{Kind: "automaton", Name: "bad.hoa", Text: hoa})
			})
		}
	}
}

func translateNegation(b *testing.B, formula string, translate func(context.Context, *logic.Formula) (*automaton.Automaton, error)) *automaton.Automaton {
	f, err := logic.Parse(source.New("formula", formula).All(), nil)
	if err != nil {
		b.Fatal(err)
	}
	f, _ = logic.Atoms(f)
	start := time.Now()
	a, err := translate(b.Context(), logic.Not(f))
	if err != nil {
		b.Skip(err)
	}
	took := time.Since(start)
	b.Cleanup(func() { // b.Loop drops the metrics that come before it
		b.ReportMetric(float64(len(a.Edges)), "automaton-states")
		b.ReportMetric(1000*took.Seconds(), "translation-ms")
	})
	return a
}

func checkHolds(b *testing.B, model *engine.Model, property engine.Property) {
	for b.Loop() {
		ctx, cancel := context.WithTimeout(b.Context(), 10*time.Second)
		report, err := engine.Check(ctx, model, engine.Options{NoReduce: true}, property)
		cancel()
		if err != nil || report.Verdict == engine.Violated {
			b.Fatalf("%v gives %+v and %v", property, report, err)
		}
		if report.Verdict == engine.Inconclusive {
			b.ReportMetric(1, "timeouts")
		}
	}
}
