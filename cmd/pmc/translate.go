package main

import (
	"context"
	"fmt"
	"os"

	"pmc/engine"
	"pmc/internal/jsontext"
)

type translateCommand struct {
	Formula string `arg:"" help:"An LTL formula, with past operators if you like."`
	Dot     bool   `xor:"format" help:"Write a drawing for Graphviz instead of HOA."`
	Never   bool   `xor:"format" help:"Write a never claim instead of HOA."`
	BA      bool   `name:"ba" help:"Make a state-based Büchi automaton. A never claim always is one."`
	Generic bool   `help:"Allow any acceptance condition, so that G F and F G parts take no states. Not with --ba or --never."`
	limitFlags
}

func (*translateCommand) Help() string {
	return `The automaton accepts the words that satisfy the formula. For a claim of bad runs, negate the property.

Examples:

	pmc translate 'G (request -> F grant)'
	pmc translate --dot 'GF a && GF b' | dot -Tsvg > automaton.svg
	pmc translate --generic '(GF a -> GF b) && G (c -> F d)'
	pmc translate --never '!G (grant -> O request)'`
}

// An untranslated formula is what --json gives when the time or the memory has run out.
type untranslated struct {
	Formula string `json:"formula"`
	Reason  string `json:"reason"`
}

func (c *translateCommand) Run(call *invocation) error {
	options := engine.TranslateOptions{Buchi: c.BA, Generic: c.Generic}
	if c.Dot {
		options.Format = "dot"
	} else if c.Never {
		options.Format = "never"
	}
	ctx, limits, end := c.limited(call.ctx)
	defer end()
	result, err := engine.Within(ctx, limits, func(ctx context.Context) (*engine.Translation, error) {
		return engine.Translate(ctx, c.Formula, options)
	})
	if err != nil {
		return reportStop(call, err, os.Stderr, func(reason string) untranslated { return untranslated{c.Formula, reason} })
	}
	if call.json {
		return jsontext.Write(call.out, result)
	}
	fmt.Fprint(call.out, result.Text)
	return nil
}
