package engine

import (
	"bytes"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf16"

	"pmc/engine/internal/tracefile"
)

func loadLock(t testing.TB) *Model {
	t.Helper()
	model, err := Load(filepath.Join("testdata", "lock.dve"), LoadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	return model
}

// The files testdata/MODEL.vN.json were saved by releases that wrote version N. They must never be changed.
func TestTracesOfEveryVersionStillReplay(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join("testdata", "*.v*.json"))
	if len(paths) < 2*tracefile.Version { // one in DVE and one in Promela
		t.Fatalf("the samples are %v", paths)
	}
	for _, path := range paths {
		trace, err := LoadTrace(path)
		if err != nil {
			t.Fatal(err)
		}
		model, err := Load(filepath.Join("testdata", trace.Model.Name), trace.Model.LoadOptions)
		if err == nil {
			err = Replay(t.Context(), model, trace)
		}
		if err != nil {
			t.Errorf("%s: %v", path, err)
		}
	}
}

func TestATraceSurvivesWhatEditorsAndShellsDoToFiles(t *testing.T) {
	data, err := os.ReadFile(filepath.Join("testdata", "lock.v1.json"))
	if err != nil {
		t.Fatal(err)
	}
	wide := []byte{0xff, 0xfe}
	for _, unit := range utf16.Encode([]rune(string(data))) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	for _, text := range []string{"\ufeff" + string(data), strings.ReplaceAll(string(data), "\n", "\r\n"), strings.ReplaceAll(string(data), "\n", ""), string(wide)} {
		if _, err := parseTrace("t.json", []byte(text)); err != nil {
			t.Error(err)
		}
	}
}

// A forger can compute a checksum, so Replay must not rely on it.
func TestReplayRefusesARunThatIsNotRealOrBreaksNothing(t *testing.T) {
	model := loadLock(t)
	lasso, fairLasso, finite := LTL("G F A.cs"), LTL("G F B.cs").Assuming("weak:B"), Invariant("rounds < 2")
	for name, c := range map[string]struct {
		property Property
		forge    func(*Property, *Counterexample)
		want     string
	}{
		"another process":      {finite, func(_ *Property, c *Counterexample) { c.Prefix[0].Process = "B" }, "cannot take it"},
		"a missing step":       {finite, func(_ *Property, c *Counterexample) { c.Prefix = c.Prefix[1:] }, "cannot take it"},
		"another value":        {finite, func(_ *Property, c *Counterexample) { c.Prefix[1].Changes[0].Value = "7" }, "does not make the changes"},
		"no partner":           {finite, func(_ *Property, c *Counterexample) { c.Prefix[2].Partners = nil }, "cannot take it"},
		"too short":            {finite, func(_ *Property, c *Counterexample) { c.Prefix = c.Prefix[:3] }, "does not end in its failure"},
		"a false deadlock":     {finite, func(p *Property, c *Counterexample) { *p, c.Failure.Kind = Deadlock(), Deadlocked }, "does not end in its failure"},
		"an ignored assertion": {Safety(), func(p *Property, _ *Counterexample) { *p = Deadlock() }, "does not end in its failure"},
		"an open cycle":        {lasso, func(_ *Property, c *Counterexample) { c.Cycle = c.Cycle[:len(c.Cycle)-1] }, "does not lead back"},
		"no cycle":             {lasso, func(_ *Property, c *Counterexample) { c.Cycle = nil }, "does not yet violate"},
		"a false end":          {lasso, func(_ *Property, c *Counterexample) { c.Cycle = []Step{{Stutter: true}} }, "has not ended"},
		"a false loop":         {lasso, func(_ *Property, c *Counterexample) { c.Cycle[0].Diverges = true }, "closes no loop"},
		"a true formula":       {lasso, func(p *Property, _ *Counterexample) { p.Text = "G F B.cs" }, "satisfies the property"},
		"an unfair cycle":      {lasso, func(p *Property, _ *Counterexample) { p.Fair = "strong" }, "not fair to A"},
		"a fair run":           {fairLasso, func(*Property, *Counterexample) {}, ""},
	} {
		report, err := Check(t.Context(), model, Options{Workers: 1}, c.property)
		if err != nil || report.Verdict != Violated {
			t.Fatalf("%s: %+v, %v", name, report, err)
		}
		trace := report.Trace()
		c.forge(&trace.Violations[0].Property, trace.Violations[0].Counterexample)
		if err := Replay(t.Context(), model, trace); (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", name, err, c.want)
		}
	}
}

func FuzzParseTrace(f *testing.F) {
	data, err := os.ReadFile(filepath.Join("testdata", "lock.v1.json"))
	if err != nil {
		f.Fatal(err)
	}
	for _, seed := range []string{string(data), string(data[:len(data)/2]), "", "[]", `{"format":"pmc-trace","version":1,"violations":[{}]}`} {
		f.Add([]byte(seed))
	}
	var compact bytes.Buffer // so that most mutations fall on more than spaces
	if err := json.Compact(&compact, data); err != nil {
		f.Fatal(err)
	}
	f.Add(compact.Bytes())
	model := loadLock(f)
	f.Fuzz(func(t *testing.T, data []byte) {
		trace, err := parseTrace("t.json", data)
		if err != nil {
			if !strings.HasPrefix(err.Error(), "t.json") {
				t.Errorf("the error does not name the file: %v", err)
			}
			var forged Trace // as if its checksum had been made to match
			if json.Unmarshal(data, &forged) == nil {
				if err := Replay(t.Context(), model, &forged); errors.Is(err, ErrInternal) {
					t.Error(err)
				}
			}
			return
		}
		if err := Replay(t.Context(), model, trace); err != nil {
			t.Errorf("a trace with a good checksum is refused: %v", err)
		}
	})
}
