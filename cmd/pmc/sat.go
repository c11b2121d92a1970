package main

import (
	"pmc/cmd/pmc/internal/report"
	"pmc/engine"
	"pmc/internal/jsontext"
)

type satCommand struct {
	Formula string `arg:"" help:"An LTL formula, with past operators if you like."`
	swarmFlags
}

func (*satCommand) Help() string {
	return `Atoms are independent propositions. Exit status: 0 satisfiable; 1 unsatisfiable; 3 cut short.

Examples:

	pmc sat 'GF a && G (a -> X !a)'
	pmc sat '!((a W b) <-> (b R (a || b)))'`
}

func (c *satCommand) Run(call *invocation) error {
	ctx, options, end := c.begin(call.ctx)
	result, err := engine.Sat(ctx, c.Formula, options)
	end()
	if err != nil {
		return err
	}
	if call.status = statusOf(result.Satisfiable); call.json {
		return jsontext.Write(call.out, result)
	}
	report.Satisfiability(call.out, result)
	return nil
}
