package report

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"pmc/engine"
	"pmc/internal/source"
)

// The most that the text of an analysis shows: events of one kind, bounds, and steps at each end of a run.
const (
	shownEvents = 8
	shownBounds = 60
	shownEnds   = 6
)

// An analysisPrinter writes the findings of an analysis, each with at most two runs.
type analysisPrinter struct {
	printer
	*engine.Analysis
	shown map[engine.WitnessID]string // under which title

	silent, lost, avoided []engine.Event
}

// Analysis writes the findings, and then a summary, which comes last so that it stays on the screen.
func Analysis(w io.Writer, model string, a *engine.Analysis) {
	if !a.Complete {
		fmt.Fprintf(w, "%s: %s\n  so far %s\n", engine.Inconclusive, source.Printable(a.Reason), figures(a.Figures))
		return
	}
	p := &analysisPrinter{printer: printer{w: w, model: model}, Analysis: a, shown: map[engine.WitnessID]string{}}
	p.silent = those(a.Events, func(e engine.Event) bool { return !e.Fires })
	p.lost = those(a.Events, func(e engine.Event) bool { return e.LostAfter != 0 })
	p.avoided = those(a.Events, func(e engine.Event) bool { return e.Fires && e.AvoidedBy != 0 })
	p.failureRun("The nearest run-time error", a.Error)
	p.failureRun("The nearest deadlock", a.Deadlock)
	if len(p.silent) > 0 {
		p.events("Transitions that never fire", p.silent)
		fmt.Fprintln(w)
	}
	p.losses()
	p.homes()
	p.fairness()
	p.bounds()
	p.summary()
}

func those(events []engine.Event, wanted func(engine.Event) bool) []engine.Event {
	return slices.DeleteFunc(slices.Clone(events), func(e engine.Event) bool { return !wanted(e) })
}

func (p *analysisPrinter) failureRun(title string, c *engine.Counterexample) {
	if c == nil {
		return
	}
	fmt.Fprintln(p.w, title)
	p.run(c.Prefix, nil)
	if p.failure(c.Failure); c.Failure.Kind == engine.Deadlocked {
		p.standings(c.Processes)
	}
	for _, w := range p.Witnesses {
		same := func(a, b engine.Step) bool { return a.Move == b.Move && slices.Equal(a.Changes, b.Changes) }
		if len(w.Cycle)+w.Omitted == 0 && slices.EqualFunc(w.Prefix, c.Prefix, same) {
			p.shown[w.ID] = title
		}
	}
	fmt.Fprintln(p.w)
}

func (p *analysisPrinter) events(title string, events []engine.Event) {
	rows := [][]string{{title}}
	for i, e := range events {
		if more := len(events) - i; i == shownEvents && more > 1 {
			rows = append(rows, []string{"  and " + number(more) + " more"})
			break
		}
		row := []string{e.Process, "line " + line(e.Place), clip(e.Transition)}
		if len(p.Processes) == 0 && e.Process == e.Transition { // as in a net
			row = row[1:]
		}
		rows = append(rows, row)
	}
	table(p.w, "  ", rows)
}

// witness writes a run under a caption, unless it has been written before.
func (p *analysisPrinter) witness(title, caption string, id engine.WitnessID) {
	switch w := &p.Witnesses[id-1]; {
	case w.Omitted > 0:
		fmt.Fprintf(p.w, "  %s a run of %s, which is too long to show.\n", caption, plural(w.Omitted, "step"))
	case p.shown[id] == title:
		fmt.Fprintf(p.w, "  %s the first run above.\n", caption)
	case p.shown[id] != "":
		fmt.Fprintf(p.w, "  %s the run under %q.\n", caption, p.shown[id])
	default:
		fmt.Fprintf(p.w, "  %s this run:\n", caption)
		p.run(w.Prefix, w.Cycle)
		p.shown[id] = title
	}
}

func (p *analysisPrinter) run(prefix, cycle []engine.Step) {
	if len(prefix)+len(cycle) == 0 {
		fmt.Fprintln(p.w, "  -- in the initial state")
		return
	}
	p.rows = [][]string{{"step", "process", "line", "transition", "changes"}}
	ends := func(steps []engine.Step, before int) {
		for i := 0; i < len(steps); i++ {
			if left := len(steps) - 2*shownEnds; i == shownEnds && left > 1 {
				p.heading(plural(left, "step") + " left out; --json has them all")
				i += left
			}
			p.step(&steps[i], before+i+1)
		}
	}
	if ends(prefix, 0); len(cycle) > 0 {
		p.heading("the cycle, which repeats for ever:")
		ends(cycle, len(prefix))
	}
	table(p.w, "  ", p.rows)
}

// firstRun lists events in the order of their witnesses, and writes the first of those witnesses.
func (p *analysisPrinter) firstRun(title, verb string, events []engine.Event, witness func(engine.Event) engine.WitnessID) {
	slices.SortStableFunc(events, func(a, b engine.Event) int { return int(witness(a) - witness(b)) })
	id := witness(events[0])
	p.events(title, events)
	subject := "They are"
	switch n := len(those(events, func(e engine.Event) bool { return witness(e) == id })); {
	case len(events) == 1:
		subject = "It is"
	case n == 1:
		subject = "The first is"
	case n < len(events):
		subject = "The first " + number(n) + " are"
	}
	p.witness(title, subject+" "+verb, id)
}

func (p *analysisPrinter) losses() {
	if len(p.lost) > 0 {
		p.firstRun("Transitions that can be lost for ever", "lost after", p.lost, func(e engine.Event) engine.WitnessID { return e.LostAfter })
		fmt.Fprintln(p.w)
	}
}

func (p *analysisPrinter) homes() {
	const title = "No way back"
	if p.Reversible {
		return
	}
	fmt.Fprintln(p.w, title)
	p.witness(title, "The initial state is out of reach after", p.NoReturn)
	if p.Home != 0 {
		p.witness(title, "The nearest home state is at the end of", p.Home)
	} else {
		fmt.Fprintln(p.w, "  There is no home state, since two states have no future in common.")
		p.witness(title, "One is at the end of", p.Apart[0])
		p.witness(title, "The other is at the end of", p.Apart[1])
	}
	fmt.Fprintln(p.w)
}

func (p *analysisPrinter) fairness() {
	if len(p.avoided) == 0 {
		return
	}
	p.firstRun("Transitions that an endless run can avoid", "avoided by the cycle of", p.avoided, func(e engine.Event) engine.WitnessID { return e.AvoidedBy })
	var names []string
	for _, e := range those(p.Processes, func(e engine.Event) bool { return e.Fires && e.AvoidedBy != 0 }) {
		names = append(names, e.Process)
	}
	if more := len(names) - shownEvents; more > 1 {
		names = append(names[:shownEvents], "and "+number(more)+" more")
	}
	if len(names) > 0 {
		fmt.Fprintf(p.w, "  Processes that can be left out for ever: %s\n", source.Printable(strings.Join(names, ", ")))
	}
	fmt.Fprintln(p.w)
}

// bounds writes the ranges of the variables. If they are too many, it keeps those with the largest maxima.
func (p *analysisPrinter) bounds() {
	bounds := p.Bounds
	if len(bounds) == 0 {
		return
	}
	fmt.Fprintln(p.w, "Bounds")
	if len(bounds) > shownBounds {
		bounds = slices.Clone(bounds)
		slices.SortStableFunc(bounds, func(a, b engine.Bound) int { return cmp.Compare(b.Max.Value, a.Max.Value) })
		bounds = bounds[:shownBounds]
	}
	var values []engine.Value
	for _, b := range bounds {
		text := extreme(b.Min)
		if b.Min.Value != b.Max.Value {
			text += ".." + extreme(b.Max)
		}
		values = append(values, engine.Value{Name: b.Name, Value: text})
	}
	p.values("", values)
	if more := len(p.Bounds) - len(bounds); more > 0 {
		fmt.Fprintf(p.w, "  and %s more, none of them larger\n", number(more))
	}
	fmt.Fprintln(p.w)
}

func extreme(e engine.Extreme) string { return cmp.Or(e.Text, strconv.Itoa(int(e.Value))) }

func (p *analysisPrinter) summary() {
	answer := func(yes bool, meaning, otherwise string) string {
		if yes {
			return "yes: " + meaning
		}
		return "no: " + otherwise
	}
	some := func(events []engine.Event) string {
		return number(len(events)) + " of " + plural(len(p.Events), "transition")
	}
	deadlocks := number(p.Deadlocks - p.ValidEnds)
	if p.ValidEnds > 0 {
		deadlocks += ", besides " + plural(p.ValidEnds, "valid end state")
	}
	notLive := some(p.lost) + " can be lost for ever"
	if len(p.lost) == 0 {
		notLive = "but only because of the transitions that never fire"
	}
	fair := answer(len(p.avoided) == 0, "no endless run avoids a transition that can fire", some(p.avoided)+" can be avoided for ever")
	if p.Terminates {
		fair = "yes: every run ends"
	}
	rows := [][]string{
		{"deadlocks", deadlocks},
		{"quasi-live", answer(p.QuasiLive, "every transition can fire", some(p.silent)+" can never fire")},
		{"live", answer(p.Live, "no transition can be lost for ever", notLive)},
		{"reversible", answer(p.Reversible, "every state leads back to the initial one", "the initial state can get out of reach")},
		{"home states", number(p.HomeStates) + " of " + plural(p.States, "state")},
		{"event-fair", fair},
	}
	if p.Errors > 0 {
		rows = append(rows, []string{"errors", "a step meets a run-time error in " + plural(p.Errors, "state")})
	}
	table(p.w, "", append(rows, []string{"searched", figures(p.Figures)}))
}
