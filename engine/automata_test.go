package engine

import (
	"slices"
	"testing"
)

func TestWitnessesAreShort(t *testing.T) {
	for formula, want := range map[string]int{"true": 1, "X X X a": 1, "F (a && X !a) && GF b": 2, "G (a -> Y !a) && F a": 2} {
		s, err := Sat(t.Context(), formula, Options{Workers: 1})
		if err != nil {
			t.Fatal(err)
		}
		if word := slices.Concat(s.Witness.Prefix, s.Witness.Cycle); len(word) != want {
			t.Errorf("%s: got %v, want %d letters", formula, s.Witness, want)
		}
	}
}
