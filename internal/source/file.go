package source

import (
	"fmt"
	"strings"
	"unicode/utf8"
)

// A File is UTF-8 text whose lines end in "\n".
type File struct {
	Name string
	Text string

	// Origin is set on text that was derived from other text, such as the output of a preprocessor.
	// It maps an offset in Text to the place that the user wrote.
	Origin func(offset int) Pos

	// Includes may be set on the main file of a model.
	Includes *Includes

	milestones []place // of every stride'th byte, so that neither many lines nor long ones are costly
}

const stride = 256

// A place is a line and a column, both from 0.
type place struct{ line, column int }

// after returns the place that text leads to. The text may start or end inside a character.
func (p place) after(text string) place {
	if end := strings.LastIndexByte(text, '\n'); end >= 0 {
		p, text = place{line: p.line + strings.Count(text, "\n")}, text[end+1:]
	}
	for i := range len(text) {
		if utf8.RuneStart(text[i]) {
			p.column++
		}
	}
	return p
}

// New wraps text that is already decoded.
func New(name, text string) *File {
	f := &File{Name: name, Text: text, milestones: make([]place, len(text)/stride+1)}
	for i := 1; i < len(f.milestones); i++ {
		f.milestones[i] = f.milestones[i-1].after(text[(i-1)*stride : i*stride])
	}
	return f
}

// Pos returns the place that the user wrote for a byte offset in f.
func (f *File) Pos(offset int) Pos {
	if f.Origin != nil {
		return f.Origin(offset)
	}
	return Pos{File: f, Offset: min(max(offset, 0), len(f.Text))}
}

// All returns the span of the whole text.
func (f *File) All() Span { return Span{File: f, End: len(f.Text)} }

// A Pos is a place in a file. The zero Pos is nowhere.
type Pos struct {
	File   *File
	Offset int
}

func (p Pos) place() place {
	i := p.Offset / stride
	return p.File.milestones[i].after(p.File.Text[i*stride : p.Offset])
}

// Line returns the line number, from 1, or 0 for the zero Pos.
func (p Pos) Line() int {
	if p.File == nil {
		return 0
	}
	return p.place().line + 1
}

// Column returns the column in characters, from 1, or 0 for the zero Pos.
func (p Pos) Column() int {
	if p.File == nil {
		return 0
	}
	return p.place().column + 1
}

// String returns "file:line:column".
func (p Pos) String() string {
	if p.File == nil {
		return "-"
	}
	return fmt.Sprintf("%s:%d:%d", p.File.Name, p.Line(), p.Column())
}

// A Span is the text of a file from Start up to End, in bytes.
type Span struct {
	File       *File
	Start, End int
}

// Text returns the text of the span.
func (s Span) Text() string {
	if s.File == nil {
		return ""
	}
	return s.File.Text[s.Start:s.End]
}

// Pos returns the place where the span starts.
func (s Span) Pos() Pos {
	if s.File == nil {
		return Pos{}
	}
	return s.File.Pos(s.Start)
}
