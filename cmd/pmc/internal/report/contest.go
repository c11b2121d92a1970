package report

import (
	"fmt"
	"io"

	"pmc/engine"
	"pmc/internal/source"
)

// Contest writes the verdicts as the Model Checking Contest reads them.
func Contest(w io.Writer, r *engine.Report) {
	for _, result := range r.Results {
		answer := "CANNOT_COMPUTE"
		if result.Verdict != engine.Inconclusive {
			answer = map[engine.Verdict]string{engine.Holds: "TRUE", engine.Violated: "FALSE"}[result.Verdict] + " TECHNIQUES EXPLICIT"
			if result.Workers > 1 {
				answer += " PARALLEL_PROCESSING"
			}
		}
		fmt.Fprintf(w, "FORMULA %s %s\n", source.Printable(result.Property), answer)
	}
}
