package main

import (
	"context"
	"fmt"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/alecthomas/kong"
	"github.com/dustin/go-humanize"
	"golang.org/x/term"

	"pmc/cmd/pmc/internal/report"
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

type modelFlags struct {
	Model   string   `arg:"" help:"The model, in Promela, DVE or PNML."`
	Lang    string   `group:"Model" placeholder:"NAME" help:"${languages}. By default the extension decides, or else the content."`
	Define  []string `group:"Model" short:"D" sep:"none" placeholder:"NAME[=VALUE]" help:"Define a Promela macro."`
	Include []string `group:"Model" short:"I" sep:"none" placeholder:"DIR" help:"Look for included Promela files here too."`
}

func (f *modelFlags) load() (*engine.Model, error) {
	return engine.Load(f.Model, engine.LoadOptions{Language: f.Lang, Defines: f.Define, IncludeDirs: f.Include})
}

type searchFlags struct {
	Workers int    `group:"Search" placeholder:"N" help:"Number of workers. By default, one for each core."`
	Algo    string `group:"Search" placeholder:"NAME" help:"Emptiness check: ${algorithms}. By default, auto."`
	Share   string `group:"Search" placeholder:"LEVEL" help:"What workers tell each other: ${sharing}."`
	Seed    uint64 `group:"Search" placeholder:"N" help:"Seed of the workers' orders. With one worker, a seed repeats the whole run."`
	Store   string `group:"Search" placeholder:"NAME" help:"State store: exact, tree for compression, or the lossy fingerprint or bitstate. By default, state size and memory decide."`
	lossyFlags
	Memory  byteSize `group:"Search" placeholder:"SIZE" help:"Bound on the memory of the process, such as 4GiB. By default, what the machine has free."`
	Timeout duration `group:"Search" placeholder:"TIME" help:"End as inconclusive after this long, such as 30s or 10m."`
}

// begin returns the context and the options of a search, and the function to call when it has ended.
func (f *searchFlags) begin(ctx context.Context) (context.Context, engine.Options, func()) {
	options := engine.Options{Workers: f.Workers, Algorithm: f.Algo, Sharing: f.Share, Seed: f.Seed, Store: f.Store, Memory: uint64(f.Memory)}
	f.apply(&options)
	cancel := func() {}
	if f.Timeout > 0 {
		ctx, cancel = context.WithTimeout(ctx, time.Duration(f.Timeout))
	}
	line := &report.ProgressLine{Terminal: os.Stderr, Width: 80}
	if fd := int(os.Stderr.Fd()); term.IsTerminal(fd) {
		if width, _, err := term.GetSize(fd); err == nil && width > 0 {
			line.Width = width
		}
		options.Progress = line.Show
	}
	return ctx, options, func() { cancel(); line.Clear() }
}

type byteSize uint64

func (s *byteSize) UnmarshalText(text []byte) error {
	const least = 32 << 20
	n, err := humanize.ParseBytes(string(text))
	if err != nil {
		return fmt.Errorf("%q is not a size such as 512MiB or 4GiB", text)
	}
	if n < least {
		return fmt.Errorf("%s is less than the %s that pmc needs; give a size such as 512MiB or 4GiB", humanize.IBytes(n), humanize.IBytes(least))
	}
	*s = byteSize(n)
	return nil
}

// A duration is a time.Duration that also reads a bare number, as seconds.
type duration time.Duration

func (d *duration) UnmarshalText(text []byte) error {
	spelled := string(text)
	if _, err := strconv.ParseFloat(spelled, 64); err == nil {
		spelled += "s"
	}
	value, err := time.ParseDuration(spelled)
	if err != nil || value <= 0 {
		return fmt.Errorf("%q is not a time such as 30s, 10m or 2h", text)
	}
	*d = duration(value)
	return nil
}

// unreducedFlags let a script give --reduce or --no-reduce to every command, also one that never reduces.
type unreducedFlags struct {
	Reduce bool `hidden:"" negatable:""`
}

// swarmFlags are the search flags that mean something without a model.
type swarmFlags struct {
	unreducedFlags
	Workers int      `group:"Search" placeholder:"N" help:"Number of workers. By default, one for each core."`
	Algo    string   `group:"Search" placeholder:"NAME" help:"Emptiness check, as for check."`
	Share   string   `group:"Search" placeholder:"LEVEL" help:"What workers tell each other: ${sharing}."`
	Seed    uint64   `group:"Search" placeholder:"N" help:"Seed of the workers' orders."`
	Memory  byteSize `group:"Search" placeholder:"SIZE" help:"Bound on the memory of the process, such as 4GiB."`
	Timeout duration `group:"Search" placeholder:"TIME" help:"End as inconclusive after this long, such as 30s."`
}

func (f *swarmFlags) begin(ctx context.Context) (context.Context, engine.Options, func()) {
	all := searchFlags{Workers: f.Workers, Algo: f.Algo, Share: f.Share, Seed: f.Seed, Memory: f.Memory, Timeout: f.Timeout}
	ctx, options, end := all.begin(ctx)
	options.Progress = nil // it counts the states of a model
	return ctx, options, end
}
