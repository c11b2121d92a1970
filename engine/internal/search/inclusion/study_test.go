package inclusion

import (
	"fmt"
	"testing"
	"time"

	"pmc/engine/internal/problem"
	"pmc/engine/internal/reduction"
	"pmc/engine/internal/symmetry"
	"pmc/hashing"
	"pmc/product"
	"pmc/swarm"
)

// A cost is what some checks have taken until they knew whether their products are empty.
type cost struct {
	states, edges uint64
	time          time.Duration
}

// onPairs is Couvreur's check of a product whose states are pairs.
func onPairs(tb testing.TB, p *problem.Problem) (empty bool, _ cost) {
	tb.Helper()
	start := time.Now()
	model, free := p.NewModel()
	defer free()
	store := hashing.NewExact(model.StateSize())
	defer store.Close()
	space := must(product.NewSpace(model, store, 1))
	pairs := must(product.New(space, p.Bad, 0, p.Assumptions()...))
	defer pairs.Close()
	view := must(pairs.View(pairs.Initial(), false))
	defer view.Close()
	s := must(swarm.New(view, swarm.Options{Workers: 1}))
	defer s.Close()
	outcome := must(s.Run(tb.Context(), 0))
	return outcome == swarm.Empty, cost{uint64(s.Stats()[0].States), uint64(s.Stats()[0].Edges), time.Since(start)}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// checked runs a variant. Its sets can be read until the test ends.
func checked(tb testing.TB, p *problem.Problem, v variant) (empty bool, _ *check, _ cost) {
	tb.Helper()
	family := must(symmetry.FindPartial(tb.Context(), p.Machine, symmetry.MostBudget))
	start := time.Now()
	c := must(newCheck(tb.Context(), p, family, v, func(uint64) {}, 0))
	tb.Cleanup(c.close)
	outcome := must(c.swarm.Run(tb.Context(), 0))
	return outcome == swarm.Empty, c, cost{c.expanded.Load(), c.transitions.Load(), time.Since(start)}
}

// BenchmarkStudy prints a table in the manner of the thesis's Table 6.1: the mean states, edges and milliseconds of each
// check, apart for the formulas that hold and those that do not.
func BenchmarkStudy(b *testing.B) {
	for b.Loop() {
		fmt.Println("| Model | Formulas | Plain | Representatives | Sets | Inclusion in removed sets | `inclusion` | `inclusion-semi` |")
		for _, n := range []int{4, 5} {
			study(b, fmt.Sprint("Arbiter, ", n), modelOf(b, arbiter, n))
		}
		for _, n := range []int{4, 6} {
			study(b, fmt.Sprint("Counters, ", n), modelOf(b, counters, n))
		}
	}
}

func study(b *testing.B, name string, m problem.Model) {
	b.Helper()
	const columns = 6
	sums, counts, undecided := map[bool]*[columns]cost{true: {}, false: {}}, map[bool]uint64{}, 0
	for _, formula := range formulas(b, m, 50) {
		var costs [columns]cost
		var empty bool
		p := problemOf(b, m, formula)
		empty, costs[0] = onPairs(b, p)
		_, costs[1] = onPairs(b, problemOf(b, m, formula, reduction.Symmetry{Always: true}))
		for v := range semi + 1 {
			var same bool
			if same, _, costs[2+v] = checked(b, p, v); same != empty && (v != semi || same) {
				b.Fatalf("%s, %s: variant %d is wrong", name, formula, v)
			} else if same != empty {
				undecided++
			}
		}
		counts[empty]++
		for i, c := range costs {
			sum := &sums[empty][i]
			*sum = cost{sum.states + c.states, sum.edges + c.edges, sum.time + c.time}
		}
	}
	for _, empty := range []bool{true, false} {
		n := max(counts[empty], 1)
		fmt.Printf("| %s | %d %s |", name, counts[empty], map[bool]string{true: "hold", false: "fail"}[empty])
		for _, c := range sums[empty] {
			fmt.Printf(" %d, %d, %.1f |", c.states/n, c.edges/n, c.time.Seconds()*1000/float64(n))
		}
		if empty {
			fmt.Printf(" (%d undecided)", undecided)
		}
		fmt.Println()
	}
}
