package engine

import (
	"context"
	"time"

	"pmc/engine/internal/omega"
	"pmc/engine/internal/schedule"
)

// A Satisfiability is the result of Sat.
type Satisfiability struct {
	Formula string `json:"formula"` // as it was read
	// Satisfiable is nil if the search was cut short; then Reason says why.
	Satisfiable *bool   `json:"satisfiable"`
	Reason      string  `json:"reason,omitempty"`
	Seconds     float64 `json:"seconds"`
	Witness     *Word   `json:"witness,omitempty"`
}

// A Word reads the letters of Prefix, and then those of Cycle for ever. A letter lists the atoms that are true.
type Word struct {
	Prefix [][]string `json:"prefix"`
	Cycle  [][]string `json:"cycle"`
}

// Sat decides whether some word satisfies an LTL formula. Its atoms are independent propositions.
func Sat(ctx context.Context, formula string, options Options) (*Satisfiability, error) {
	o, err := options.complete()
	if err != nil {
		return nil, err
	}
	f, err := omega.ParseFormula(formula)
	if err != nil {
		return nil, err
	}
	start := time.Now()
	word, reason, err := schedule.Bounded(ctx, o, formula, func(ctx context.Context) (*omega.Word, error) { return omega.Witness(ctx, f, o) })
	if err != nil {
		return nil, err
	}
	result := &Satisfiability{Formula: f.String(), Reason: reason, Seconds: time.Since(start).Seconds(), Witness: (*Word)(word)}
	if reason == "" {
		result.Satisfiable = new(word != nil)
	}
	return result, nil
}
