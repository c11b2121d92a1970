package progress

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/dustin/go-humanize"

	"pmc/cmd/pmc/internal/report"
	"pmc/engine"
	"pmc/internal/jsontext"
	"pmc/internal/source"
)

func textLine(p engine.Progress) string {
	const longestSubject = 60
	count := func(n uint64) string { return humanize.Comma(int64(n)) }
	line := fmt.Sprintf("progress: %s", strings.Join(figures(p, count), ", "))
	if p.Subject != "" {
		subject, _ := fit(source.Printable(p.Subject), longestSubject)
		line += "; searching " + subject
	}
	lines := []string{line}
	for _, w := range workersOf(p) {
		lines = append(lines, fmt.Sprintf("progress: worker %s, %s states, %s of %s, %s sent",
			w.Name, count(w.States), humanize.IBytes(w.Memory), humanize.IBytes(w.Bound), humanize.IBytes(w.Sent)))
	}
	return strings.Join(lines, "\n")
}

func workersOf(p engine.Progress) []engine.WorkerProgress {
	if p.Cluster == nil {
		return nil
	}
	return p.Cluster.Workers
}

// shortLine rounds the counts, so that all of them fit in 80 columns.
func shortLine(p engine.Progress) string {
	count := func(n uint64) string {
		if n < 10_000 {
			return fmt.Sprint(n)
		}
		value, prefix := humanize.ComputeSI(float64(n))
		return fmt.Sprintf("%.1f%s", value, prefix)
	}
	parts, loads := figures(p, count), []string{}
	for _, w := range workersOf(p) {
		loads = append(loads, fmt.Sprint(100*w.Memory/max(w.Bound, 1), "%"))
	}
	if len(loads) > 0 {
		parts = append(parts, "workers "+strings.Join(loads, " "))
	}
	return strings.TrimSpace(strings.Join(append(parts, source.Printable(p.Subject)), "  "))
}

// figures leaves out what a search does not have, such as the depth of one that is not breadth first.
func figures(p engine.Progress, count func(uint64) string) []string {
	parts := []string{p.Elapsed.Round(time.Second).String()}
	if p.States > 0 {
		parts = append(parts, count(p.States)+" states", count(rate(p))+"/s")
	}
	if p.Depth > 0 {
		parts = append(parts, "depth "+count(p.Depth))
	}
	if p.Depth > 0 || p.Queue > 0 {
		parts = append(parts, "queue "+count(p.Queue))
	}
	parts = append(parts, humanize.IBytes(p.Memory))
	if p.Properties > 1 {
		parts = append(parts, fmt.Sprintf("%d/%d done", p.Decided, p.Properties))
	}
	return parts
}

func rate(p engine.Progress) uint64 {
	if p.Rate > 0 && !math.IsInf(p.Rate, 0) {
		return uint64(math.Round(p.Rate))
	}
	return 0
}

func jsonLine(p engine.Progress) string {
	var line strings.Builder
	_ = jsontext.Compact(&line, struct { // which has nothing in it that could fail
		Seconds     float64 `json:"seconds"`
		Property    string  `json:"property,omitempty"`
		States      uint64  `json:"states"`
		Transitions uint64  `json:"transitions"`
		Rate        uint64  `json:"rate"`
		Depth       uint64  `json:"depth"`
		Queue       uint64  `json:"queue"`
		Memory      uint64  `json:"memory"`
		Properties  int     `json:"properties"`
		Decided     int     `json:"decided"`

		Workers []engine.WorkerProgress `json:"workers,omitempty"`
	}{float64(p.Elapsed.Milliseconds()) / 1000, p.Subject, p.States, p.Transitions, rate(p), p.Depth, p.Queue, p.Memory, p.Properties, p.Decided, workersOf(p)})
	return strings.TrimSuffix(line.String(), "\n")
}

// fit cuts a text to so many columns of a terminal, and returns how many it takes.
func fit(text string, room int) (_ string, columns int) {
	text = strings.ReplaceAll(text, "\t", " ")
	for i, r := range text {
		width := report.Columns(string(r))
		if columns+width > room {
			return text[:i], columns
		}
		columns += width
	}
	return text, columns
}
