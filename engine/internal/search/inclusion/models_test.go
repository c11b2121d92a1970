package inclusion

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"pmc/engine/internal/problem"
	"pmc/engine/internal/reduction"
	"pmc/internal/source"
	"pmc/statespace/promela"
)

// arbiter is symmetric but for one statement: of the clients that wait, the one with the highest number is served.
const arbiter = `bit waits[N], busy; byte inside;
active [N] proctype P() { byte i;
	do
	:: idle: busy || !busy -> waits[_pid] = 1;
	   wait: atomic { !busy && !(HIGHER) -> busy = 1; waits[_pid] = 0 };
	   use: inside++; inside--;
	   busy = 0
	od
}`

// counters is symmetric: clients queue for one of two counters, and the first in line may give up.
const counters = `chan line = [N] of { byte }; byte free = 2, inside;
active [N] proctype P() {
	do
	:: idle: line!_pid;
	   wait: if
	   :: atomic { free > 0 && line?[eval(_pid)] -> line?_; free-- }; use: inside++; inside--; free++
	   :: line?eval(_pid)
	   fi
	od
}`

func modelOf(tb testing.TB, text string, n int) problem.Model {
	tb.Helper()
	higher := "false"
	for i := range n {
		higher += fmt.Sprintf(" || _pid < %d && waits[%d]", i, i)
	}
	definition, err := promela.Parse(source.New("m.pml", fmt.Sprintf("#define N %d\n#define HIGHER %s\n%s", n, higher, text)), promela.Options{})
	if err != nil {
		tb.Fatal(err)
	}
	return problem.Model{Definition: definition}
}

func problemOf(tb testing.TB, m problem.Model, formula string, reductions ...problem.Reduction) *problem.Problem {
	tb.Helper()
	p, err := problem.New(tb.Context(), m, problem.Property{Kind: problem.LTL, Text: formula}, append(reductions, reduction.MergedSteps{})...)
	if err == nil {
		p, err = p.TranslatedToBuchi(tb.Context())
	}
	if err != nil {
		tb.Fatal(err)
	}
	return p
}

// formulas returns so many different ones, of 7 to 10 operators and atoms, whose automata have two states or more.
func formulas(tb testing.TB, m problem.Model, n int) (all []string) {
	tb.Helper()
	r := rand.New(rand.NewPCG(6, 1))
	atoms := []string{"P[0]@wait", "P[0]@use", "P[1]@wait", "P[1]@use", "(inside > 0)", "(inside < 3)"}
	var write func(size int) string
	write = func(size int) string {
		switch {
		case size == 1:
			return atoms[r.IntN(len(atoms))]
		case size == 2 || r.IntN(2) == 0:
			return fmt.Sprintf("(%c %s)", "!FGG"[r.IntN(4)], write(size-1))
		}
		left := 1 + r.IntN(size-2)
		return fmt.Sprintf("(%s %s %s)", write(left), []string{"&&", "||", "->", "U", "W"}[r.IntN(5)], write(size-1-left))
	}
	for len(all) < n {
		if f := "G " + write(6+r.IntN(4)); !slices.Contains(all, f) && len(problemOf(tb, m, f).Bad.Edges) > 1 {
			all = append(all, f)
		}
	}
	return all
}
