package main

import (
	"context"
	"fmt"
	"os"
	"strconv"
	"strings"

	"github.com/alecthomas/kong"

	"pmc/cmd/pmc/internal/progress"
	"pmc/engine"
)

// choices gives the help of the flags their lists of values, as the engine has them.
func choices() kong.Vars {
	names := engine.OptionNames()
	list := func(words []string) string {
		last := len(words) - 1
		return strings.Join(words[:last], ", ") + " or " + words[last]
	}
	return kong.Vars{"languages": list(names.Language), "algorithms": list(names.Algorithm), "sharing": list(names.Sharing)}
}

type searchFlags struct {
	Workers int    `group:"Search" placeholder:"N" help:"Number of workers. By default, one for each core."`
	Algo    string `group:"Search" placeholder:"NAME" help:"Emptiness check: ${algorithms}. By default, auto."`
	Share   string `group:"Search" placeholder:"LEVEL" help:"What workers tell each other: ${sharing}."`
	Seed    uint64 `group:"Search" placeholder:"N" help:"Seed of the workers' orders. With one worker, a seed repeats the whole run."`
	Store   string `group:"Search" placeholder:"NAME" help:"State store: exact, tree for compression, compact, disk, or the lossy fingerprint or bitstate. By default, state size and memory decide."`
	lossyFlags
	limitFlags
	progressFlag

	meter *progress.Meter // set by begin
}

// begin returns the context and the options of a search, and the function to call when it has ended.
func (f *searchFlags) begin(ctx context.Context) (context.Context, engine.Options, func()) {
	options := engine.Options{Workers: f.Workers, Algorithm: f.Algo, Sharing: f.Share, Seed: f.Seed, Store: f.Store, PackSteps: true}
	f.apply(&options)
	ctx, cancel := f.limit(ctx, &options)
	f.meter = progress.New(f.Progress, os.Stderr)
	options.Progress = f.meter.Callback()
	return ctx, options, func() { cancel(); f.meter.Stop() }
}

// folderFlags are those of the commands that can go on from a checkpoint.
type folderFlags struct {
	StateDir        string   `group:"Search" placeholder:"DIR" help:"Keep checkpoints there, and the states that do not fit in --memory. The same command goes on from the last checkpoint."`
	CheckpointEvery duration `group:"Search" placeholder:"TIME" help:"Time between checkpoints. By default, 10m."`
}

type progressFlag struct {
	Progress progress.Mode `group:"Search" enum:"auto,text,json,none" default:"auto" placeholder:"KIND" help:"Progress on standard error: auto, text, json or none. By default a line on a terminal, and elsewhere text once a run has lasted 10 s."`
}

type depthFlag struct {
	Depth stepCount `group:"Search" placeholder:"N" help:"Follow no run past N steps. If that cuts anything off and nothing fails, the result is inconclusive."`
}

type stepCount int

func (n *stepCount) UnmarshalText(text []byte) error {
	steps, err := strconv.Atoi(string(text))
	if err != nil || steps < 1 {
		return fmt.Errorf("%q is not a number of steps, from 1 up; for no bound, leave the flag out", text)
	}
	*n = stepCount(steps)
	return nil
}

// unreducedFlags let a script give --reduce, --no-reduce or --symmetry to every command, also one that never reduces.
type unreducedFlags struct {
	Reduce   bool   `hidden:"" negatable:""`
	Symmetry string `hidden:"" enum:"auto,on,off" default:"auto"`
}

// swarmFlags are the search flags that mean something without a model.
type swarmFlags struct {
	unreducedFlags
	Workers int    `group:"Search" placeholder:"N" help:"Number of workers. By default, one for each core."`
	Algo    string `group:"Search" placeholder:"NAME" help:"Emptiness check, as for check."`
	Share   string `group:"Search" placeholder:"LEVEL" help:"What workers tell each other: ${sharing}."`
	Seed    uint64 `group:"Search" placeholder:"N" help:"Seed of the workers' orders."`
	limitFlags
	progressFlag
}

func (f *swarmFlags) begin(ctx context.Context) (context.Context, engine.Options, func()) {
	all := searchFlags{Workers: f.Workers, Algo: f.Algo, Share: f.Share, Seed: f.Seed, limitFlags: f.limitFlags, progressFlag: f.progressFlag}
	return all.begin(ctx)
}
