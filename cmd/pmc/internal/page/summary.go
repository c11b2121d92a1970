package page

import (
	"fmt"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/dustin/go-humanize/english"

	"pmc/cmd/pmc/internal/report"
	"pmc/engine"
)

// openWarnings is how many warnings of a property are visible until the reader unfolds the rest.
const openWarnings = 3

// A summary is the part of the page that needs no script.
type summary struct {
	Command, Model string
	Verdict        engine.Verdict
	Tally          string
	Searched       bool // so that the rows have figures
	Rows           []row
}

// A row is the answer for one property.
type row struct {
	Property, Reason, NotesLabel      string
	Verdict                           engine.Verdict
	States, Transitions, Time, Memory string
	Notes, Warnings, FoldedWarnings   []string
	Links                             []link
}

// A link opens a run.
type link struct {
	Run          int // from 1
	Label, Title string
}

// A subject is a run to show.
type subject struct {
	title, reason, again string
	witness              bool
	property             engine.Property
	run                  *engine.Counterexample
}

func summarizeCheck(command string, properties []engine.Property, r *engine.Report) (summary, []subject) {
	s := summary{Command: command, Verdict: r.Verdict, Tally: tally(r), Searched: true}
	var subjects []subject
	for i, result := range r.Results {
		line := row{
			Property: result.Property, Verdict: result.Verdict, Reason: report.Reason(&result), Notes: notes(&result), NotesLabel: notesLabel(&result),
			States: humanize.Comma(int64(result.States)), Transitions: humanize.Comma(int64(result.Transitions)),
			Time: fmt.Sprintf("%.2f s", result.Seconds), Memory: humanize.IBytes(result.Memory),
		}
		for _, warning := range result.Warnings {
			line.Warnings = append(line.Warnings, warningText(warning))
		}
		if len(line.Warnings) > openWarnings+1 {
			line.Warnings, line.FoldedWarnings = line.Warnings[:openWarnings], line.Warnings[openWarnings:]
		}
		findings := result.Findings()
		for n, f := range findings {
			label := "Counterexample"
			if len(findings) > 1 {
				label += fmt.Sprintf(" %d", n+1)
			}
			subjects = line.link(subjects, label, subject{reason: f.Reason, again: f.Again, property: properties[i], run: f.Counterexample})
		}
		if result.Witness != nil {
			subjects = line.link(subjects, "Witness", subject{reason: result.Reason, witness: true, property: properties[i], run: result.Witness})
		}
		s.Rows = append(s.Rows, line)
	}
	return s, subjects
}

func summarizeReplay(t *engine.Trace) (summary, []subject) {
	s := summary{Command: "replay", Verdict: engine.Violated, Tally: english.Plural(len(t.Violations), "counterexample", "") + " replayed"}
	var subjects []subject
	for _, v := range t.Violations {
		line := row{Property: v.Property.String(), Verdict: engine.Violated, Reason: "this run of the model violates the property"}
		if failure := v.Counterexample.Failure; failure != nil {
			line.Reason = failure.Message
		}
		subjects = line.link(subjects, "Counterexample", subject{reason: line.Reason, property: v.Property, run: v.Counterexample})
		s.Rows = append(s.Rows, line)
	}
	return s, subjects
}

// link appends a run to the subjects, and leads to it from the row.
func (r *row) link(subjects []subject, label string, s subject) []subject {
	s.title = label + " to " + r.Property
	r.Links = append(r.Links, link{len(subjects) + 1, label, s.reason})
	return append(subjects, s)
}

func tally(r *engine.Report) string {
	counts := map[engine.Verdict]int{}
	for _, result := range r.Results {
		counts[result.Verdict]++
	}
	var parts []string
	for _, v := range []engine.Verdict{engine.Violated, engine.Inconclusive, engine.Holds} {
		if n := counts[v]; v == engine.Holds && n > 1 {
			parts = append(parts, fmt.Sprintf("%d hold", n))
		} else if n > 0 {
			parts = append(parts, fmt.Sprintf("%d %s", n, v))
		}
	}
	return fmt.Sprintf("%s, in %.2f s", strings.Join(parts, ", "), r.Seconds)
}

func notesLabel(result *engine.Result) string {
	switch {
	case result.Lossy != nil:
		return "lossy"
	case result.Reduction != nil && result.Reduction.Applied:
		return "reduced"
	}
	return "not reduced"
}

func notes(result *engine.Result) []string {
	var lines []string
	if text := report.Reduction(result.Reduction); text != "" {
		lines = append(lines, text)
	}
	return append(lines, report.Lossy(result.Lossy)...)
}

func warningText(w engine.Warning) string {
	switch {
	case w.Line == 0:
		return w.Message
	case w.File == "":
		return fmt.Sprintf("line %d: %s", w.Line, w.Message)
	}
	return fmt.Sprintf("%s:%d: %s", w.File, w.Line, w.Message)
}
