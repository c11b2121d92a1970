package page

import (
	"encoding/json"
	"fmt"
	"html"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pmc/engine"
)

// check returns the report on a model, and a function that writes its page.
func check(t *testing.T, name, text string, properties ...engine.Property) (*engine.Report, func() string) {
	t.Helper()
	m, err := engine.Parse(name, text, engine.LoadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	r, err := engine.Check(t.Context(), m, engine.Options{Workers: 1}, properties...)
	if err != nil {
		t.Fatal(err)
	}
	return r, func() string {
		p, err := Check(t.Context(), "check", m, properties, r)
		if err != nil {
			t.Fatal(err)
		}
		var page strings.Builder
		if err := p.Write(&page); err != nil {
			t.Fatal(err)
		}
		return page.String()
	}
}

func between(t *testing.T, page, start, end string) string {
	t.Helper()
	_, rest, found := strings.Cut(page, start)
	inside, _, closed := strings.Cut(rest, end)
	if !found || !closed {
		t.Fatalf("the page lacks %s...%s", start, end)
	}
	return inside
}

func dataOf(t *testing.T, page string) (d data) {
	t.Helper()
	if err := json.Unmarshal([]byte(between(t, page, `id="data">`, "</script>")), &d); err != nil {
		t.Fatal(err)
	}
	return d
}

func TestUsersTextStaysText(t *testing.T) {
	const markup = `</script><!--<img src=x>&amp;`
	r, write := check(t, "<img>.pml", `active proctype p() { printf("`+markup+`"); assert(false) } // `+"\u202e", engine.Safety())
	r.Results[0].Warnings = []engine.Warning{{Message: markup + "\x1b"}}
	r.Results[0].Property = markup
	page := write()
	if strings.Contains(page, "<img") || strings.ContainsAny(page, "\u202e\x1b") || strings.Count(page, "</script>") != 2 {
		t.Error("markup or a control character got into the page")
	}
	if got := dataOf(t, page).Runs[0].Frames[1].Output; len(got) != 1 || got[0] != markup {
		t.Errorf("the output is %q", got)
	}
}

func TestThePolicyAdmitsThePagesOwnCodeAndNothingElse(t *testing.T) {
	_, write := check(t, "m.pml", "active proctype p() { assert(false) }", engine.Safety())
	page := write()
	policy := html.UnescapeString(between(t, page, `"Content-Security-Policy" content="`, `"`))
	want := fmt.Sprintf("default-src 'none'; style-src %s; script-src %s;", digest(between(t, page, "<style>", "</style>")), digest(between(t, page, "<script>", "</script>")))
	if !strings.HasPrefix(policy, want) {
		t.Errorf("the policy is %q, want %q", policy, want)
	}
	if found := regexp.MustCompile(` src=|href="[^#]|url\(|@import|innerHTML| style=`).FindString(page); found != "" {
		t.Errorf("the page has %q", found)
	}
}

func TestVerdictsAndTheirDoubtsNeedNoScript(t *testing.T) {
	r, write := check(t, "m.pml", "active proctype p() { skip } // secret", engine.Safety())
	result := &r.Results[0]
	result.States, result.Verdict, result.Reason = 1234567, engine.Inconclusive, "the time ran out"
	result.Reduction = &engine.Reduction{Reason: "the formula has X"}
	result.Warnings = []engine.Warning{{Message: "never reached", Place: engine.Place{File: "a.h", Line: 3}}}
	result.Lossy = &engine.Lossy{Method: "depth first", Bits: 20, Hashes: 2, Coverage: 0.25}
	page := write()
	table := between(t, page, "<tbody>", "</tbody>")
	for _, want := range []string{">inconclusive<", "the time ran out", "1,234,567", "not reduced: the formula has X", "a.h:3: never reached", "coverage: 25.0%"} {
		if !strings.Contains(table, want) {
			t.Errorf("%q is not in %s", want, table)
		}
	}
	if strings.Contains(page, "secret") {
		t.Error("a page with no run holds the source")
	}
}

func TestStarvedProcessesAreMarked(t *testing.T) {
	_, write := check(t, "m.pml", "bit x, y; active proctype busy() { do :: y = !y od }\nactive proctype shy() { x = 1 }", engine.LTL("F x"))
	r := dataOf(t, write()).Runs[0]
	if len(r.Starved) != 1 || r.Lanes[r.Starved[0]] != "shy" || !strings.Contains(r.Notes[0], "--fair weak") {
		t.Errorf("of %q, %v are starved; the notes are %q", r.Lanes, r.Starved, r.Notes)
	}
}

func TestAReceiveIsPairedWithItsSend(t *testing.T) {
	for body, want := range map[string][][2]int{
		"c!1; c!1; c?_; c?_":   {{1, 3}, {2, 4}},
		"c!1; c!2; c??2":       {{2, 3}, {1, 0}},
		"c!2; c!!1; c?_; c?_":  {{2, 3}, {1, 4}},
		"c!1; d!1; d?_; c?<1>": {{2, 3}, {1, 0}},
	} {
		_, write := check(t, "m.pml", "chan c = [2] of {byte}, d = [1] of {byte}; active proctype p() { "+body+"; assert(false) }", engine.Safety())
		var got [][2]int
		for _, a := range dataOf(t, write()).Runs[0].Arrows {
			got = append(got, [2]int{a.From, a.To})
		}
		if !reflect.DeepEqual(got, want) {
			t.Errorf("%s: the arrows are %v, want %v", body, got, want)
		}
	}
}

func TestAMessageDoesNotOutliveItsChannel(t *testing.T) {
	const model = `proctype p(bit takes) { chan c = [1] of {byte}; c!1; if :: takes -> c?_; assert(false) :: else fi }
init { run p(0); _nr_pr == 1; run p(1) }`
	_, write := check(t, "m.pml", model, engine.Safety())
	if a := dataOf(t, write()).Runs[0].Arrows; len(a) != 2 || a[0].To != 0 || a[1].To != a[1].From+2 {
		t.Errorf("the arrows are %+v", a)
	}
}

func TestALongRunKeepsItsLandmarks(t *testing.T) {
	decided := 300
	c := &engine.Counterexample{Prefix: make([]engine.Step, 600), Cycle: make([]engine.Step, 400), Decided: &decided}
	kept, edges := keptSteps(c, 100), []int(nil)
	for step := 0; step <= length(c); step++ {
		if kept(step) && (step == 0 || step == length(c) || !kept(step-1) || !kept(step+1)) {
			edges = append(edges, step)
		}
	}
	if want := []int{0, 10, 290, 310, 590, 610, 990, 1000}; !reflect.DeepEqual(edges, want) {
		t.Errorf("the kept stretches have the ends %v, want %v", edges, want)
	}
	if !keptSteps(c, 1000)(150) {
		t.Error("a run within the limit is cut")
	}
}

func TestManyLongRunsShareThePage(t *testing.T) {
	long := subject{run: &engine.Counterexample{Prefix: make([]engine.Step, longestRun)}}
	for runs, want := range map[int]int{4: longestRun, 5: longestRun / 2, 1000: shortestCut} {
		if got := stepLimit(slices.Repeat([]subject{long}, runs)); got != want {
			t.Errorf("the limit for %d runs is %d, want %d", runs, got, want)
		}
	}
}

func TestOfALargeFileOnlyVisitedLinesAreKept(t *testing.T) {
	filler := strings.Repeat("// "+strings.Repeat("é", longestLine)+"\n", 1100)
	_, write := check(t, "m.pml", filler+"active proctype p() { assert(false) }\n", engine.Safety())
	excerpts := dataOf(t, write()).Files[0].Excerpts
	if len(excerpts) != 1 || excerpts[0].First != 1101-nearLines || len(excerpts[0].Lines) != nearLines+1 {
		t.Fatalf("there are %d excerpts, the first from line %d", len(excerpts), excerpts[0].First)
	}
	if lines := excerpts[0].Lines; !strings.HasSuffix(lines[0], "é…") || !strings.HasPrefix(lines[nearLines], "active") {
		t.Errorf("the lines are %q", lines)
	}
}
