package engine

import (
	"context"
	"testing"
	"time"

	"pmc/engine/internal/problem"
	"pmc/engine/internal/search"
	"pmc/internal/jsontext"
)

func FuzzAWorkerCompilesAJobOrRefusesIt(f *testing.F) {
	m, err := Parse("m.pml", "byte x; active proctype P() { do :: x++ od }", LoadOptions{})
	if err != nil {
		f.Fatal(err)
	}
	o, _ := Options{}.complete()
	j := jsontext.Append(nil, m.jobFor(o, false, []problem.Property{{Kind: problem.LTL, Text: "G F x == 0"}, {Kind: problem.Safety}, {Kind: "other"}}))
	for _, recipe := range []string{
		`{"members": [{"property": 0}]}`, `{"members": [{"property": 0, "invariant": true}, {"property": 1}]}`, `{"members": [{"property": 2}]}`, `{}`,
		`{"members": [{"property": 1}], "description": {"growth": [{"unfolded": true}, {}]}}`,
	} {
		f.Add(j, []byte(recipe))
	}
	f.Fuzz(func(t *testing.T, job, task []byte) {
		ctx, cancel := context.WithTimeout(t.Context(), 5*time.Second)
		defer cancel()
		read, err := readJob(ctx, job, Options{})
		recipe, malformed := decode[search.Recipe](task)
		if err != nil || malformed != nil {
			return
		}
		h := read.(*hands)
		p, err := recipe.Problem(ctx, h.model.model, convert(h.job.Properties, Property.internal), reductionsFor(o, false), o)
		if err == nil && (p.Machine == nil || p.Property.Linear() && p.Bad == nil) {
			t.Errorf("%s is not ready to be searched", p.Property)
		}
	})
}
