package engine

import (
	"cmp"
	"context"
	"errors"

	"pmc/automaton"
	"pmc/engine/internal/omega"
	"pmc/internal/source"
)

// TranslateOptions steer Translate.
type TranslateOptions struct {
	// Format is "hoa" (the default), "dot" or "never".
	Format string
	// Buchi asks for a state-based Büchi automaton, which a never claim always is.
	Buchi bool
	// Generic allows any acceptance condition: the parts G F p and F G p become Inf and Fin sets, and take no states.
	// It excludes Buchi and never claims.
	Generic bool
}

// A Translation is the automaton of a formula.
type Translation struct {
	Formula     string `json:"formula"` // as it was read
	States      int    `json:"states"`
	Transitions int    `json:"transitions"` // edges with the same ends and marks count as one
	Sets        int    `json:"acceptance_sets"`
	Text        string `json:"automaton"`
}

// Translate returns an automaton that accepts the words that satisfy an LTL formula.
func Translate(ctx context.Context, formula string, o TranslateOptions) (*Translation, error) {
	formats := map[string]func(*automaton.Automaton, string) (string, error){
		"hoa":   func(a *automaton.Automaton, name string) (string, error) { return a.HOA(name), nil },
		"dot":   func(a *automaton.Automaton, name string) (string, error) { return a.DOT(name), nil },
		"never": (*automaton.Automaton).NeverClaim,
	}
	write := formats[cmp.Or(o.Format, "hoa")]
	if write == nil {
		return nil, source.Unknown("format", o.Format, []string{"hoa", "dot", "never"})
	}
	translate, buchi := automaton.Translate, o.Buchi || o.Format == "never"
	if o.Generic {
		if buchi {
			return nil, errors.New("a Büchi automaton or a never claim cannot have generic acceptance")
		}
		translate = automaton.TranslateGeneric
	}
	f, err := omega.ParseFormula(formula)
	if err != nil {
		return nil, err
	}
	a, err := translate(ctx, f)
	if err == nil && buchi {
		a, err = a.Degeneralize()
	}
	if err != nil {
		return nil, err
	}
	t := &Translation{Formula: f.String(), States: len(a.Edges), Transitions: a.Transitions(), Sets: a.Sets}
	if t.Text, err = write(a, t.Formula); err != nil {
		return nil, err
	}
	return t, nil
}
