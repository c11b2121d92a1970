package automaton

import (
	"context"
	"errors"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pmc/internal/source"
	"pmc/logic"
)

// randomWithLimits returns a random formula with G F or F G put before many of its parts.
func randomWithLimits(r *rand.Rand, size int) *logic.Formula {
	var wrap func(f *logic.Formula) *logic.Formula
	wrap = func(f *logic.Formula) *logic.Formula {
		if f == nil {
			return nil
		}
		f.Left, f.Right = wrap(f.Left), wrap(f.Right)
		if f.Left == nil && r.IntN(2) == 0 || r.IntN(12) == 0 {
			ops, i := [...]logic.Op{logic.OpAlways, logic.OpEventually}, r.IntN(2)
			return &logic.Formula{Op: ops[i], Left: &logic.Formula{Op: ops[1-i], Left: f}}
		}
		return f
	}
	return wrap(randomFormula(r, size))
}

func generic(t *testing.T, f *logic.Formula) *Automaton {
	t.Helper()
	a, err := TranslateGeneric(t.Context(), f)
	if err != nil {
		t.Fatalf("%v: %v", f, err)
	}
	return a
}

func TestGenericAutomatonAcceptsTheWordsOfItsFormula(t *testing.T) {
	r, withFin := rand.New(rand.NewPCG(6, 6)), 0
	for i := range 1000 {
		f := randomWithLimits(r, 2+i%15)
		a := generic(t, f)
		if checkOnLassos(t, r, f, a); a.Condition != nil {
			withFin++
		}
		for least := range 2 {
			if a, _, err := translateLimits(t.Context(), f, least); err != nil {
				t.Fatalf("%v: %v", f, err)
			} else if a != nil {
				checkOnLassos(t, r, f, a)
			}
		}
	}
	if withFin < 250 {
		t.Errorf("only %d automata have a condition", withFin)
	}
}

func TestGenericAutomatonSharesNoWordWithThatOfTheNegation(t *testing.T) {
	r := rand.New(rand.NewPCG(7, 7))
	for i := range 800 {
		f := randomWithLimits(r, 2+i%12)
		a := generic(t, f)
		both := intersection(a, translated(t, logic.Not(f)))
		both.Condition = GeneralizedBuchi(both.Sets)
		both.Condition.Operands = append(both.Condition.Operands[a.Sets:], a.acceptance())
		if slices.ContainsFunc(both.Components(), func(c Component) bool { return c.Strength != Rejecting }) {
			t.Fatalf("the automata of %v and of its negation share a word", f)
		}
	}
}

func TestLimitsTakeNoStates(t *testing.T) {
	r := rand.New(rand.NewPCG(8, 8))
	for _, c := range []struct {
		formula    string
		states     int
		acceptance string
	}{
		{"G F a", 1, "Inf(0)"},
		{"F G a", 1, "Fin(0)"},
		{"G F a -> G F b", 1, "Inf(0) | Fin(1)"},
		{"F G a -> G F b", 1, "Inf(0)"},
		{"G (G a -> F b)", 1, "Inf(0)"},
		{"G (F a && F b)", 1, "Inf(0) & Inf(1)"},
		{"F G (a && G F b)", 1, "Inf(0) & Fin(1)"},
		{"X F (G a && X G b)", 1, "Fin(0)"},
		{"G F (a W b)", 1, "Fin(0) | Inf(1)"},
		{"G F a <-> G F b", 1, "(Inf(0) & Inf(1)) | Fin(2)"},
		{"G c && F G a", 1, "Fin(0)"},
		{"c U F G a", 1, "Fin(0)"},
		{"F c && F G a", 2, "Inf(0) & Fin(1)"},
		{"G (c -> F G a)", 3, "Inf(0) | Fin(1)"},
	} {
		f := numbered(t, c.formula)
		a := generic(t, f)
		if len(a.Edges) != c.states || a.Acceptance() != c.acceptance {
			t.Errorf("%s: %d states and %s, want %d and %s", c.formula, len(a.Edges), a.Acceptance(), c.states, c.acceptance)
		}
		checkOnLassos(t, r, f, a)
	}
}

func TestSearchesGetAConditionOnlyWhereItSavesManyStates(t *testing.T) {
	r, streett := rand.New(rand.NewPCG(9, 9)), func(n int) string { return repeated("G F p# -> G F q#", "&&", n) }
	for formula, states := range map[string]int{ // 0 for the generalized Büchi automaton
		"!G (a -> F b)":                        0,
		"F G a && G F b":                       0,
		"G F a xor G F b":                      0,
		repeated("G F p#", "&&", 64):           0,
		streett(1):                             0,
		streett(2):                             1,
		repeated("F G p# && G F q#", "||", 16): 0,
		streett(6):                             1,
		streett(32):                            1,
		"F (a && G b) && " + streett(16):       2,
		"F a || " + streett(16):                4,
		repeated("G F p#", "xor", 10):          1,
	} {
		f := numbered(t, formula)
		a, err := TranslateForSearch(t.Context(), f)
		switch {
		case err != nil:
			t.Fatalf("%.60s: %v", formula, err)
		case states == 0 && !reflect.DeepEqual(a, translated(t, f)):
			t.Errorf("%.60s does not get the automaton of Translate", formula)
		case states > 0 && (len(a.Edges) != states || len(slices.Concat(a.Edges...)) > 3*states):
			t.Errorf("%.60s: got the edges %v, want %d states", formula, a.Edges, states)
		}
		checkOnLassos(t, r, f, a)
	}
}

func TestAComponentThatReliesOnNoLimitKeepsItsStrength(t *testing.T) {
	a, err := TranslateForSearch(t.Context(), numbered(t, "F a || F G (b && X c) || G !a && "+repeated("G F p# -> G F q#", "&&", 8)))
	if err != nil {
		t.Fatal(err)
	}
	found := map[Strength]bool{}
	for _, c := range a.Components() {
		found[c.Strength] = true
	}
	if len(found) != 4 {
		t.Errorf("the strengths are %v, want all four", found)
	}
}

func TestWritersPutLetterMarksOnEdges(t *testing.T) {
	r := rand.New(rand.NewPCG(10, 10))
	for _, pairs := range []int{3, 5} { // the second has more than fewLetterSets
		f := numbered(t, "G (a -> F b) && "+repeated("G F (p# && !a) -> G F (q# || b && p#)", "&&", pairs))
		a, _, err := translateLimits(t.Context(), f, 1)
		if err != nil {
			t.Fatal(err)
		}
		read, _, err := Read(t.Context(), source.New("written.hoa", a.HOA("")))
		if err != nil {
			t.Fatal(err)
		}
		for range 10 {
			checkOnLassos(t, r, f, read)
		}
	}
}

func TestGenericAutomataPastALimitAreRefused(t *testing.T) {
	for formula, want := range map[string]string{
		repeated("G F p# -> G F q#", "&&", 24):              "1048576 edges",
		"F p0 && " + repeated("G F p# -> G F q#", "&&", 32): "64 acceptance sets",
	} {
		_, err := TranslateGeneric(t.Context(), numbered(t, formula))
		if !errors.Is(err, ErrTooLarge) || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40s: got %v, want %q", formula, err, want)
		}
	}
}

func TestCancellationStopsAGenericTranslation(t *testing.T) {
	f := numbered(t, repeated("G F p# -> G F q#", "&&", 24))
	for _, polls := range []int{0, 3, 30} {
		if _, err := TranslateGeneric(&countdown{t.Context(), polls}, f); !errors.Is(err, context.Canceled) {
			t.Errorf("cancelled at poll %d: got %v", polls, err)
		}
	}
}
