package report

import (
	"fmt"
	"io"
	"math"

	"pmc/engine"
	"pmc/internal/source"
)

// lossyResults writes how far to trust each lossy search that found nothing.
func lossyResults(w io.Writer, results []engine.Result) {
	for _, result := range results {
		if result.Lossy != nil && result.Verdict == engine.Inconclusive {
			fmt.Fprintf(w, "\n%s:\n", source.Printable(result.Property))
			lossy(w, "  ", result.Lossy)
		}
	}
}

func lossy(w io.Writer, indent string, l *engine.Lossy) {
	for _, line := range Lossy(l) {
		fmt.Fprintf(w, "%s%s\n", indent, line)
	}
}

// Lossy says, in a few lines, what a lossy search did and what it may have missed.
func Lossy(l *engine.Lossy) (lines []string) {
	if l == nil || l.Bits == 0 {
		return nil
	}
	method, which := "search: "+l.Method, "the table"
	if l.Searches > 0 {
		method, which = fmt.Sprintf("searches: %s (%s)", number(l.Searches), l.Method), "in the largest, the table"
	}
	kind := "fingerprints"
	if l.Hashes > 0 {
		kind = fmt.Sprintf("%d for each state", l.Hashes)
	}
	if l.Sampled {
		lines = append(lines, "the counts are estimates from a sample")
	}
	hidden := fmt.Sprintf("the chance that it hid a state is %.1g", l.Risk)
	if l.Omitted >= 1 {
		hidden = "it hid about " + plural(uint64(math.Round(l.Omitted)), "state")
	}
	lines = append(lines, method, fmt.Sprintf("%s (2^%d bits, %s) was %s full; %s", which, l.Bits, kind, percent(l.Fill), hidden))
	if l.Dropped > 0 && l.Searches == 0 {
		lines = append(lines, "for lack of room on a stack or queue, it passed over "+plural(l.Dropped, "successor"))
	}
	if l.Coverage > 0 {
		return append(lines, "estimated coverage: "+percent(l.Coverage)+" of the reachable states at best")
	}
	return append(lines, "the coverage is unknown")
}

// percent never rounds to none or all.
func percent(part float64) string {
	switch {
	case part > 0 && part < 0.001:
		return "under 0.1%"
	case part > 0.999 && part < 1:
		return "over 99.9%"
	}
	return fmt.Sprintf("%.1f%%", 100*part)
}
