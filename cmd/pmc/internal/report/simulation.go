package report

import (
	"fmt"
	"io"
	"strconv"

	"pmc/engine"
	"pmc/internal/source"
)

// pageSteps is how many steps are aligned together, and so held back.
const pageSteps = 1000

// A Log writes a simulated run while it is made.
type Log struct {
	Out   io.Writer
	Model string
	Net   bool // then only the places with tokens are shown

	page  []engine.Step
	first int // the number of the first step of the page
}

// Start writes the initial state.
func (l *Log) Start(state *engine.Counterexample) { l.values("initially: ", state.Initial) }

// Step adds the step with a number, which must follow the one before unless the log has been flushed.
func (l *Log) Step(step engine.Step, n int) {
	if len(l.page) == 0 {
		l.first = n
	}
	if l.page = append(l.page, step); len(l.page) == pageSteps {
		l.Flush()
	}
}

// Flush writes the steps that are held back.
func (l *Log) Flush() {
	l.table("step", l.page, l.first)
	l.page = l.page[:0]
}

// Choices writes the steps that can come next, numbered from 1.
func (l *Log) Choices(steps []engine.Step) { l.table("pick", steps, 1) }

func (l *Log) table(title string, steps []engine.Step, first int) {
	if len(steps) == 0 {
		return
	}
	p, process := l.printer(), "process"
	if p.digits = len(strconv.Itoa(first + len(steps) - 1)); l.Net {
		process = ""
	}
	p.rows = [][]string{{fmt.Sprintf("%*s", p.digits, title), process, "line", "transition", "changes"}}
	for i := range steps {
		p.step(&steps[i], first+i)
	}
	styledTable(l.Out, "  ", p.rows, p.styleAt)
}

// State writes where a run stands: its failure, if any, the processes and the values.
func (l *Log) State(label string, state *engine.Counterexample) {
	p := l.printer()
	if state.Failure != nil {
		p.failure(state.Failure)
	}
	if state.Failure != nil && state.Failure.Kind == engine.Deadlocked {
		p.standings(state.Processes)
	} else {
		p.values("locations: ", locations(state))
	}
	l.values(fmt.Sprintf("%-11s", label+":"), state.Final)
}

// Verdict writes why a run has stopped, and how to repeat it. A run that the user has steered has no seed.
func (l *Log) Verdict(outcome, reason string, steps int, seed *uint64) {
	fmt.Fprintf(l.Out, "%s: %s\n  %s", outcome, source.Printable(reason), plural(steps, "step"))
	if seed != nil {
		fmt.Fprintf(l.Out, "; --seed %d repeats this run", *seed)
	}
	fmt.Fprintln(l.Out)
}

func (l *Log) values(label string, values []engine.Value) {
	if p := l.printer(); l.Net {
		p.marking(label, values)
	} else {
		p.values(label, values)
	}
}

func (l *Log) printer() *printer { return &printer{w: l.Out, model: l.Model} }
