package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/dustin/go-humanize/english"

	"pmc/cmd/pmc/internal/report"
	"pmc/engine"
)

type checkCommand struct {
	propertyFlags
	modelFlags
	searchFlags
	folderFlags
	clusterFlags
	depthFlag
	KeepGoing bool   `group:"Search" help:"Go on after a violation, and show each distinct one."`
	Trace     string `placeholder:"FILE" help:"Save each counterexample as soon as it is found, for pmc replay."`
	MCC       bool   `name:"mcc" help:"Write the verdicts as the FORMULA lines of the Model Checking Contest."`
	Reduce    bool   `group:"Search" default:"true" negatable:"" help:"Leave out states that the property cannot tell from others, where that is sound. On by default."`
	Symmetry  string `group:"Search" placeholder:"WHEN" help:"Keep one of the states that differ only in which of some interchangeable processes is which: auto where that pays, on, or off."`
	reportFlag
	JUnit         string `name:"junit" placeholder:"FILE.xml" help:"Write the verdicts as JUnit XML, for a CI server."`
	FailOnWarning bool   `help:"Exit with 5 if there is a warning and no violation."`
}

func (*checkCommand) Help() string {
	return `With no property flag, it decides safety and every property that the model declares. Property flags may be
repeated and mixed. A run that ends repeats its last state for ever, and there the atom "dead" is true.
Each verdict is printed when it is known, and a summary comes last. Ctrl-C ends the search and reports what it has.

Examples:

	pmc check model.pml
	pmc check model.pml -DN=5 --ltl '[] (user[1]@wait -> <> user[1]@cs)'
	pmc check mutex.dve --invariant 'P.cs + Q.cs <= 1' --trace bug.json --report bug.html
	pmc check big.dve --deadlock --timeout 10m --json
	pmc check model.pml --timeout 1h --junit results.xml --fail-on-warning`
}

func (c *checkCommand) Run(call *invocation) error { return c.run(call, "check", engine.Check) }

// A decider is engine.Check or engine.Hunt.
type decider func(context.Context, *engine.Model, engine.Options, ...engine.Property) (*engine.Report, error)

func (c *checkCommand) run(call *invocation, command string, decide decider) error {
	ctx, options, end := c.begin(call.ctx)
	defer end()
	options.Symmetry, options.StateDir, options.CheckpointEvery = c.Symmetry, c.StateDir, time.Duration(c.CheckpointEvery)
	options.KeepGoing, options.NoReduce, options.Depth = c.KeepGoing, !c.Reduce, int(c.Depth)
	options.Cluster = c.clusterFor(&c.searchFlags)
	p := &publisher{flags: c, call: call, command: command, known: newAnswers()}
	model, properties, err := c.readInputs(ctx, options)
	inputs := slices.Concat([]string{c.Model, c.Properties}, c.Automaton)
	if model != nil {
		inputs = append(inputs, model.Files()...)
	}
	err = cmp.Or(c.reserveFiles(call, inputs), err)
	p.start(model, properties)
	var result *engine.Report
	if err == nil {
		options.OnStart, options.OnUpdate = p.begin, p.update
		result, err = decide(ctx, model, options, properties...)
	}
	final, err := p.finish(result, err)
	call.status = c.status(final)
	if call.status == exitWarnings && err == nil {
		if call.json || c.MCC {
			report.Warnings(os.Stderr, c.Model, final)
		}
		fmt.Fprintf(os.Stderr, "failed: %s, with --fail-on-warning\n", english.Plural(report.CountWarnings(final), "warning", ""))
	}
	return err
}

// readInputs returns, even with an error, the model if it was read and the properties as far as they are known.
func (c *checkCommand) readInputs(ctx context.Context, options engine.Options) (*engine.Model, []engine.Property, error) {
	model, err := c.load(ctx, options)
	if err != nil {
		return nil, c.unread(), err
	}
	properties, err := c.properties(ctx, model, options)
	if err != nil {
		return model, c.unread(), err
	}
	return model, properties, nil
}

// reserveFiles refuses, before the search, a file that cannot be written or would replace what must be kept.
// A JUnit file that is not refused itself goes on to tell of the refusal.
func (c *checkCommand) reserveFiles(call *invocation, inputs []string) error {
	call.writesFiles = c.Trace != "" || c.Report != "" || c.JUnit != ""
	refusal := c.checkJUnitPath(inputs)
	if refusal != nil {
		c.JUnit = ""
	}
	return errors.Join(checkOutput(c.Trace, inputs), c.checkPath(inputs, c.Trace), refusal)
}

func (c *checkCommand) checkJUnitPath(inputs []string) error {
	switch {
	case c.JUnit == "":
		return nil
	case strings.HasPrefix(c.JUnit, "-"):
		return fmt.Errorf("--junit needs the name of a file, such as results.xml, not %q", c.JUnit)
	case c.Trace != "" && sameFile(c.JUnit, c.Trace):
		return fmt.Errorf("will not write %s: it is the trace", c.JUnit)
	case c.Report != "" && sameFile(c.JUnit, c.Report):
		return fmt.Errorf("will not write %s: it is the report", c.JUnit)
	}
	return checkOutput(c.JUnit, inputs)
}

// status puts a warning before an inconclusive verdict, since that is the best that a hunt can end with.
func (c *checkCommand) status(r *engine.Report) int {
	switch {
	case r.Verdict == engine.Violated:
		return exitViolated
	case c.FailOnWarning && report.CountWarnings(r) > 0:
		return exitWarnings
	case r.Verdict == engine.Holds:
		return exitHolds
	}
	return exitInconclusive
}
