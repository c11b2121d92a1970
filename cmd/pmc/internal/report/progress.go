package report

import (
	"fmt"
	"io"
	"time"

	"github.com/dustin/go-humanize"

	"pmc/engine"
	"pmc/internal/source"
)

// A ProgressLine is one line of a terminal that shows how a search is going.
type ProgressLine struct {
	Terminal io.Writer
	Width    int // of the terminal, in characters

	shown int // characters on the line now
	last  engine.Progress
}

// Show rewrites the line.
func (l *ProgressLine) Show(p engine.Progress) {
	if p.Elapsed <= l.last.Elapsed || p.States < l.last.States || p.Subject != l.last.Subject { // a new search
		l.last = engine.Progress{}
	}
	rate := float64(p.States-l.last.States) / (p.Elapsed - l.last.Elapsed).Seconds()
	l.last = p
	text := []rune(fmt.Sprintf("%s  %s/s  %s  %s  %s", plural(p.States, "state"), number(uint64(rate)),
		humanize.IBytes(p.Memory), p.Elapsed.Truncate(time.Second), source.Printable(p.Subject)))
	text = text[:min(len(text), max(l.Width-1, 0))] // a line that wraps cannot be rewritten
	fmt.Fprintf(l.Terminal, "\r%-*s", l.shown, string(text))
	l.shown = max(l.shown, len(text))
}

// Clear empties the line.
func (l *ProgressLine) Clear() {
	if l.shown > 0 {
		fmt.Fprintf(l.Terminal, "\r%*s\r", l.shown, "")
		l.shown = 0
	}
}
