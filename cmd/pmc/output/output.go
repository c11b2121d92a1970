// Package output gives a Go program, such as a test that uses pmctest, the text that the pmc command prints.
// It lies below the command so that it can use the command's own reports, which are internal.
package output

import (
	"io"

	"pmc/cmd/pmc/internal/report"
	"pmc/engine"
)

// Check writes the report of [engine.Check] or [engine.Hunt] as "pmc check" does: each counterexample, and then the
// verdicts. Positions in the text name the model by the given path. The text is for people, and its wording may change.
func Check(w io.Writer, path string, r *engine.Report) { report.Check(w, path, r) }
