package report

import (
	"io"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pmc/engine"
)

func longReport(steps int) *engine.Report {
	step := engine.Step{Move: engine.Move{Process: "p", Transition: "x++\x1b[2J", Place: engine.Place{Line: 3}}, Changes: []engine.Value{{Name: "x", Value: "1"}}}
	c := &engine.Counterexample{Prefix: slices.Repeat([]engine.Step{step}, steps), Failure: &engine.Failure{Message: "assertion failed"}}
	return &engine.Report{Results: []engine.Result{{Property: "a", Verdict: engine.Violated, Counterexample: c}, {Property: "b", Verdict: engine.Holds}}}
}

func textOf(r *engine.Report) string {
	var text strings.Builder
	Check(&text, "m.pml", r)
	return text.String()
}

func TestColourChangesNothingElse(t *testing.T) {
	var painted strings.Builder
	Check(coloured{&painted}, "m.pml", longReport(3))
	plain := textOf(longReport(3))
	if strings.Contains(plain, "\x1b") {
		t.Errorf("plain text has an escape: %q", plain)
	}
	if got := painted.String(); !strings.Contains(got, "\x1b[1;31mviolated\x1b[0m") || regexp.MustCompile("\x1b\\[[\\d;]+m").ReplaceAllString(got, "") != plain {
		t.Errorf("in colour the text is %q, and plain %q", got, plain)
	}
}

func TestColourIsOnlyForATerminalThatWantsIt(t *testing.T) {
	for _, c := range []struct {
		noColour, term string
		want           bool
	}{{"", "xterm", true}, {"", "", true}, {"1", "xterm", false}, {"0", "xterm", false}, {"", "dumb", false}} {
		environment := map[string]string{"NO_COLOR": c.noColour, "TERM": c.term}
		if got := wantsColour(func(name string) string { return environment[name] }); got != c.want {
			t.Errorf("with %v, colour is %v", environment, got)
		}
	}
	t.Setenv("NO_COLOR", "")
	t.Setenv("TERM", "xterm")
	null, err := os.OpenFile(os.DevNull, os.O_WRONLY, 0)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = null.Close() }()
	if _, ok := OnScreen(io.Discard, null).(coloured); ok {
		t.Error("a device that is no terminal gets colour")
	}
}

func TestALongTraceLosesItsMiddle(t *testing.T) {
	text := textOf(longReport(20_000))
	for _, want := range []string{"\n    100  p ", "19,800 steps left out; --trace", "\n  19901  p ", "\n  20000  p "} {
		if !strings.Contains(text, want) {
			t.Errorf("the text lacks %q", want)
		}
	}
	if lines := strings.Count(text, "\n"); lines > 220 {
		t.Errorf("the text has %d lines", lines)
	}
}

func TestReductionsAreToldOnceEach(t *testing.T) {
	merged := engine.Result{Property: "a", Verdict: engine.Holds, Reduction: &engine.Reduction{Applied: true, Reason: "merged steps"}}
	whole := engine.Result{Property: "b", Verdict: engine.Holds, Reduction: &engine.Reduction{Reason: "the formula has X"}}
	for want, results := range map[string][]engine.Result{
		"\n  reduced: merged steps\n":  {merged},
		"s\n\nreduced: merged steps\n": {merged, merged},
		"\n\nreduced: merged steps (for a, a)\nnot reduced: the formula has X (for b)\n": {merged, whole, merged, {Property: "c"}},
		"\n\nreduced: merged steps (for a, a and 2 others)\n":                            {merged, merged, merged, merged, {}},
	} {
		if got := textOf(&engine.Report{Results: results}); !strings.HasSuffix(got, want) {
			t.Errorf("the text is %q, want it to end in %q", got, want)
		}
	}
}

func TestSharingIsToldOnlyWhereThereWasSome(t *testing.T) {
	shared := engine.Result{Property: "a", Sharing: &engine.Sharing{Announced: 1, Skipped: 2500}}
	const line = "workers announced 1 removed component to each other, and skipped 2,500 states"
	for want, results := range map[string][]engine.Result{
		"":                  {{Property: "b"}},
		"  " + line + "\n":  {shared},
		line + " (for a)\n": {{Property: "b"}, shared},
	} {
		var text strings.Builder
		if Sharing(&text, &engine.Report{Results: results}); text.String() != want {
			t.Errorf("the text is %q, want %q", text.String(), want)
		}
	}
}

func TestTablesAlignWideLettersAndDropEmptyColumns(t *testing.T) {
	var text strings.Builder
	table(&text, " ", [][]string{{"進程", "", "1", ""}, {"a heading"}, {"e\u0301", "", "2", ""}})
	if want := " 進程  1\na heading\n e\u0301     2\n"; text.String() != want {
		t.Errorf("the table is %q, want %q", text.String(), want)
	}
}

func BenchmarkFourMillionSteps(b *testing.B) {
	r := longReport(4_000_000)
	for b.Loop() {
		Check(io.Discard, "m.pml", r)
	}
}
