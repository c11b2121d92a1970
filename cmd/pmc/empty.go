package main

import (
	"pmc/cmd/pmc/internal/report"
	"pmc/engine"
	"pmc/internal/jsontext"
)

type emptyCommand struct {
	File string `arg:"" help:"Automata in HOA, with any acceptance condition, or a never claim."`
	swarmFlags
}

func (*emptyCommand) Help() string {
	return `Exit status: 0 if every automaton in the file is empty; 1 if one accepts a word; 3 if cut short.

Examples:

	pmc empty product.hoa
	pmc empty rabin.hoa --workers 1 --seed 7 --json`
}

func (c *emptyCommand) Run(call *invocation) error {
	ctx, options, end := c.begin(call.ctx)
	result, err := engine.Empty(ctx, c.File, options)
	end()
	if err != nil {
		return err
	}
	if call.status = statusOf(result.Empty); call.json {
		return jsontext.Write(call.out, result)
	}
	report.Emptiness(call.out, c.File, result)
	return nil
}
