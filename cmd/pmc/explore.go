package main

import (
	"errors"
	"time"

	"pmc/cmd/pmc/internal/report"
	"pmc/engine"
	"pmc/internal/jsontext"
)

type exploreCommand struct {
	modelFlags
	searchFlags
	folderFlags
	clusterFlags
	depthFlag
	unreducedFlags
	SCCs bool `name:"sccs" help:"Count the strongly connected components too, trivial ones included."`
}

func (*exploreCommand) Help() string {
	return `It counts the whole state space, unreduced, and ignores assertions and properties. A deadlock is any state
without a successor. A step that meets a run-time error has no successor; the nearest is shown, with exit status 1.

Examples:

	pmc explore model.pml
	pmc explore mutex.dve --sccs --json
	pmc explore counters.pml --depth 100`
}

func (c *exploreCommand) Run(call *invocation) error {
	start := time.Now()
	ctx, options, end := c.begin(call.ctx)
	options.Depth, options.StateDir, options.CheckpointEvery = int(c.Depth), c.StateDir, time.Duration(c.CheckpointEvery)
	options.Cluster = c.clusterFor(&c.searchFlags)
	var result *engine.Exploration
	model, err := c.load(ctx, options)
	if err == nil {
		result, err = engine.Explore(ctx, model, engine.ExploreOptions{Options: options, SCCs: c.SCCs})
	}
	end()
	if stopped, ok := errors.AsType[*engine.Stopped](err); ok {
		result = &engine.Exploration{Reason: stoppedReason(stopped), Figures: engine.Figures{Seconds: time.Since(start).Seconds()}}
	} else if err != nil {
		return err
	}
	switch {
	case result.Counterexample != nil:
		call.status = exitViolated
	case !result.Complete:
		call.status = exitInconclusive
	case result.Errors > 0:
		call.status = exitViolated
	}
	if call.json {
		return jsontext.Write(call.out, result)
	}
	if report.Exploration(call.out, c.Model, result); result.NeedsDisk {
		report.NextSteps(call.out, call.args, true, false)
	} else if !result.Complete && result.Disk > 0 {
		report.GoOn(call.out, c.StateDir)
	}
	return nil
}
