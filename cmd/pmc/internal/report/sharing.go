package report

import (
	"fmt"
	"io"

	"pmc/engine"
	"pmc/internal/source"
)

// Sharing follows Check with a line for each result whose workers told each other of removed components.
func Sharing(w io.Writer, r *engine.Report) {
	for _, result := range r.Results {
		if result.Sharing == nil {
			continue
		}
		line := fmt.Sprintf("workers announced %s to each other, and skipped %s",
			plural(result.Sharing.Announced, "removed component"), plural(result.Sharing.Skipped, "state"))
		if len(r.Results) == 1 {
			fmt.Fprintf(w, "  %s\n", line)
		} else {
			fmt.Fprintf(w, "%s (for %s)\n", line, source.Printable(clip(result.Property)))
		}
	}
}
