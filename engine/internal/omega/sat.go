package omega

import (
	"context"
	"slices"

	"pmc/automaton"
	"pmc/engine/internal/bug"
	"pmc/engine/internal/search"
	"pmc/internal/source"
	"pmc/logic"
)

// ParseFormula reads a formula that is about no model, and numbers its atoms.
func ParseFormula(text string) (*logic.Formula, error) {
	file, err := source.Decode("formula", []byte(text))
	if err != nil {
		return nil, err
	}
	f, err := logic.Parse(file.All(), nil)
	if err != nil {
		return nil, err
	}
	f, atoms := logic.Atoms(f)
	if len(atoms) > automaton.MaxAtoms {
		return nil, source.Errorf(atoms[automaton.MaxAtoms].Atom.Pos(), "the formula has more than the limit of %d different atoms", automaton.MaxAtoms)
	}
	return f, nil
}

// A Word reads the letters of Prefix, and then those of Cycle for ever. A letter lists the atoms that are true.
type Word struct{ Prefix, Cycle [][]string }

// Witness returns a word that satisfies f, or nil.
func Witness(ctx context.Context, f *logic.Formula, o search.Options) (*Word, error) {
	a, err := automaton.Translate(ctx, f)
	if err != nil {
		return nil, err
	}
	found, err := AcceptingLasso(ctx, a, []int{a.Start}, o)
	if found == nil {
		return nil, err
	}
	letters := make([]uint64, len(found.Edges))
	for i, e := range found.Edges {
		letters[i] = uint64(e.Guard.True)
	}
	if !logic.Holds(f, letters[:found.Loop], letters[found.Loop:]) {
		return nil, bug.Errorf("the automaton accepts a word that does not satisfy the formula")
	}
	letters, loop := shortenWitness(ctx, f, letters, found.Loop)
	named := make([][]string, len(letters))
	for i, letter := range letters {
		named[i] = Names(letter, a.Atoms)
	}
	return &Word{Prefix: named[:loop], Cycle: named[loop:]}, nil
}

// shortenWitness takes letters out of a word, whose cycle starts at loop, as long as it still satisfies f.
// The automaton often needs longer to come round than the word does.
func shortenWitness(ctx context.Context, f *logic.Formula, letters []uint64, loop int) ([]uint64, int) {
	attempts := 2000
	try := func(shorter []uint64, start int) bool {
		if attempts--; attempts < 0 || ctx.Err() != nil || !logic.Holds(f, shorter[:start], shorter[start:]) {
			return false
		}
		letters, loop = shorter, start
		return true
	}
	for before := len(letters) + 1; len(letters) < before; {
		before = len(letters)
		for start := 0; start < loop; start++ {
			try(letters, start)
		}
		for first := len(letters) - 1; first > 0; first-- {
			if try(letters[first:], max(loop-first, 0)) {
				break
			}
		}
		for end := loop + 1; end < len(letters); end++ {
			try(letters[:end], loop)
		}
		for i := len(letters) - 1; i >= 0 && attempts > 0; i-- {
			shorter := slices.Delete(slices.Clone(letters), i, i+1)
			if i >= loop && try(shorter, loop) || loop == 0 {
				continue
			}
			try(shorter, loop-1)
		}
	}
	return letters, loop
}
