package engine

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"pmc/engine/internal/problem"
	"pmc/engine/internal/reduction"
	"pmc/statespace/ir"
)

// How a step reads depends on the room of its program. A channel is named after each proctype that may own it,
// a hidden variable is shown only if some process may read it, and the statements of a line make one step only
// while their code is short. A search may have grown in states that its counterexample never passes, so the steps
// alone cannot lead a replay to the same program.

const needFormat = "%d:%d"

// roomText returns the Room of a counterexample whose program has met some needs.
func roomText(needs []ir.Need) string {
	return strings.Join(convert(needs, func(n ir.Need) string { return fmt.Sprintf(needFormat, n.What, n.Size) }), " ")
}

// needsOf is the inverse of roomText. It returns nil for any other text.
func needsOf(room string) (needs []ir.Need) {
	for field := range strings.FieldsSeq(room) {
		var n ir.Need
		if _, err := fmt.Sscanf(field, needFormat, &n.What, &n.Size); err != nil || n.Size < 0 {
			return nil
		}
		needs = append(needs, n)
	}
	return needs
}

// onProgramOf compiles the program that a counterexample is a run of, and calls follow with it. Any room gives
// a right program, so Room is only a hint. If it does not help, as it may not in another release, follow is called
// again with the program that a search starts on; with the other form, which the other properties of a search may have
// brought about; and with the program of the first release, which had no pools.
func (m *Model) onProgramOf(ctx context.Context, property Property, c *Counterexample, follow func(*problem.Problem) error) error {
	read, err := problem.Read(ctx, m.model, property.internal())
	if err != nil {
		return err
	}
	var reductions []problem.Reduction
	if c.Reduced {
		reductions = append(reductions, reduction.MergedSteps{})
	}
	roomy, legacy := *read, *read
	roomy.Request.Needs, legacy.Request.Pooled, legacy.Request.Legacy = needsOf(c.Room), false, true
	other, symmetric := roomy, roomy
	other.Request.OtherForm, symmetric.Request.Symmetric = true, true
	var refusal error
	for _, p := range []*problem.Problem{&roomy, read, &other, &symmetric, &legacy} {
		if p == &roomy && p.Request.Needs == nil || p == &other && !p.Request.Pooled || p == &symmetric && !c.Reduced {
			continue
		}
		compiled, err := p.Compiled(ctx, reductions...)
		if err != nil && (p == &roomy || p == &other || p == &symmetric) {
			continue
		}
		if err == nil {
			err = follow(compiled)
		}
		if err == nil || ctx.Err() != nil {
			return err
		}
		refusal = cmp.Or(refusal, err)
	}
	return refusal
}
