package symmetry_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"pmc/engine/internal/symmetry"
	"pmc/internal/source"
	"pmc/statespace"
	"pmc/statespace/ir"
	"pmc/statespace/language"
	"pmc/statespace/ranges"
)

// machines compiles a model with the layout that detection sees, and with the one that a search of its classes has.
func machines(t *testing.T, s sample, request ir.Request) (proved, closed *ir.Machine) {
	t.Helper()
	l, err := language.Of(source.New(s.name, s.text), "")
	if err != nil {
		t.Fatal(err)
	}
	definition, err := l.Parse(source.New(s.name, s.text), nil, nil)
	if err != nil {
		t.Fatalf("%v\n%s", err, s.text)
	}
	for _, atom := range s.atoms {
		request.Atoms = append(request.Atoms, source.New("atom", atom).All())
	}
	program, err := definition.Compile(request)
	if err != nil {
		t.Fatalf("%v\n%s", err, s.text)
	}
	wide, err := ranges.Closed(t.Context(), program)
	if err != nil {
		t.Fatal(err)
	}
	on := func(bounds []ir.Range) *ir.Machine {
		layout, err := ir.NewLayout(program, bounds)
		if err != nil {
			t.Fatal(err)
		}
		return &ir.Machine{Program: program, Layout: layout, Atoms: program.Atoms, Assertions: true}
	}
	return on(ranges.Of(program)), on(wide)
}

// reachable returns so many of the states of a model, the nearest first.
func reachable(m statespace.Model, most int) []string {
	states, x := []string{string(m.Initial())}, m.NewExpander()
	seen := map[string]bool{states[0]: true}
	for i := 0; i < len(states) && len(states) < most; i++ {
		for state := range slices.Chunk(x.Expand([]byte(states[i])).Successors, m.StateSize()) {
			if !seen[string(state)] {
				states, seen[string(state)] = append(states, string(state)), true
			}
		}
	}
	return states
}

// future returns what a state shows, and its successors once they are changed, if they can be.
func future(x statespace.Expander, state []byte, change func([]byte) bool) (_ string, ok bool) {
	batch := x.Expand(state)
	var successors []string
	for successor := range slices.Chunk(batch.Successors, len(state)) {
		if !change(successor) {
			return "", false
		}
		successors = append(successors, string(successor))
	}
	slices.Sort(successors)
	return fmt.Sprintf("letter %b, flags %b, successors %x", batch.Sources[0].Letter, batch.Sources[0].Flags, slices.Compact(successors)), true
}

// This holds each group to the definition, on the interpreter.
func TestTheImageOfAStateHasTheImagesOfItsSuccessors(t *testing.T) {
	for kind, write := range kinds {
		t.Run(kind, func(t *testing.T) {
			t.Parallel()
			var found, rings, plain, missed uint64
			for seed := *firstSeed; seed < *firstSeed+*models; seed++ {
				w := newWriter(seed)
				s := write(w)
				s.atoms = s.atoms[:seed%3]
				proved, closed := machines(t, s, ir.Request{Exact: seed%4 == 0, Stutters: true, Finite: seed%4 == 1})
				group, err := symmetry.Find(t.Context(), proved, symmetry.Options{ByPlace: seed%5 == 0, Budget: 1 << 22})
				if !w.spoiled && !w.ring && len(s.atoms) == 0 && seed%4 != 0 && seed%5 != 0 {
					if plain++; err != nil {
						missed++
						t.Logf("seed %d: %v", seed, err)
					}
				}
				if err != nil {
					continue
				}
				if found++; slices.ContainsFunc(group.Families, func(f *symmetry.Family) bool { return f.Ring }) {
					rings++
				}
				compareImages(t, seed, s, closed, group.On(closed.Layout), w.Rand)
			}
			if t.Logf("%d groups, %d of them rings; none in %d of %d plain models", found, rings, missed, plain); found < *models/3 {
				t.Error("that is too few for the test to mean much")
			}
		})
	}
}

func compareImages(t *testing.T, seed uint64, s sample, m *ir.Machine, q *symmetry.Quotient, r *rand.Rand) {
	t.Helper()
	x, states := m.NewExpander(), reachable(m, 1000)
	for range 3 {
		shuffle := q.Shuffler(r)
		for range 80 {
			state := states[r.IntN(len(states))]
			image := []byte(state)
			if !q.Settled(image) || !shuffle(image) {
				continue
			}
			got, _ := future(x, image, func([]byte) bool { return true })
			if want, fits := future(x, []byte(state), shuffle); fits && got != want {
				t.Fatalf("seed %d, %v: %x should have\n%s\nbut has\n%s\n%s", seed, s.atoms, image, want, got, s.text)
			}
		}
	}
}
