package report

import (
	"io"
	"os"

	"golang.org/x/term"

	"pmc/engine"
)

// A style is the parameter of an ANSI "select graphic rendition" sequence. The empty one is plain.
type style string

const (
	bold   style = "1"
	faint  style = "2"
	red    style = "1;31"
	green  style = "1;32"
	yellow style = "1;33"
	cyan   style = "36"
)

// A coloured writer is one on which reports use colour.
type coloured struct{ io.Writer }

// OnScreen takes a writer that writes to file. If file is a terminal that wants colour, it returns the writer with
// a mark that makes reports use colour; otherwise it returns the writer as it is.
func OnScreen(w io.Writer, file *os.File) io.Writer {
	if wantsColour(os.Getenv) && term.IsTerminal(int(file.Fd())) && enableEscapes(file) {
		return coloured{w}
	}
	return w
}

func wantsColour(getenv func(string) string) bool {
	return getenv("NO_COLOR") == "" && getenv("TERM") != "dumb"
}

// paint styles text that is already printable, if w takes colour.
func paint(w io.Writer, s style, text string) string {
	if _, ok := w.(coloured); !ok || s == "" || text == "" {
		return text
	}
	return "\x1b[" + string(s) + "m" + text + "\x1b[0m"
}

func styleOf(v engine.Verdict) style {
	return map[engine.Verdict]style{engine.Holds: green, engine.Violated: red, engine.Inconclusive: yellow}[v]
}

func verdict(w io.Writer, v engine.Verdict) string { return paint(w, styleOf(v), string(v)) }
