package page

import (
	"path/filepath"
	"strings"

	"pmc/engine"
)

const (
	wholeFile   = 2 << 20 // bytes; of a larger file the page holds only the lines that runs visit
	nearLines   = 10      // and so many on each side
	longestLine = 1_000   // bytes
)

// A file is the text of a model's file, or the parts of it that matter.
type file struct {
	Name     string    `json:"name"`
	Excerpts []excerpt `json:"excerpts"`
}

type excerpt struct {
	First int      `json:"first"`
	Lines []string `json:"lines"`
}

// A spot is a line of a file. File is -1 for text that is in none, such as that of a flag.
type spot struct {
	File int `json:"file"`
	Line int `json:"line"`
}

// A fileTable numbers the files of a model, and notes which lines are visited.
type fileTable struct {
	main    string
	texts   []engine.Text
	numbers map[string]int
	visited map[spot]bool
}

func newFileTable(m *engine.Model) *fileTable {
	s := &fileTable{main: filepath.Base(m.Files()[0]), numbers: map[string]int{}, visited: map[spot]bool{}}
	for _, text := range m.Texts() {
		if _, known := s.numbers[text.File]; !known {
			s.numbers[text.File], s.texts = len(s.texts), append(s.texts, text)
		}
	}
	return s
}

func (s *fileTable) visit(place engine.Place) spot {
	number, known := s.numbers[place.File]
	if !known || place.Line == 0 {
		return spot{File: -1}
	}
	at := spot{number, place.Line}
	s.visited[at] = true
	return at
}

func (s *fileTable) excerpts() []file {
	files := make([]file, len(s.texts))
	for i, text := range s.texts {
		f, lines := &files[i], strings.Split(strings.TrimSuffix(text.Text, "\n"), "\n")
		if f.Name, f.Excerpts = text.File, []excerpt{}; i == 0 {
			f.Name = s.main
		}
		near, previous := s.near(i), -1
		for n, line := range lines {
			if n++; len(text.Text) > wholeFile && !near[n] {
				continue
			}
			if n != previous+1 {
				f.Excerpts = append(f.Excerpts, excerpt{First: n})
			}
			if len(line) > longestLine {
				line = strings.ToValidUTF8(line[:longestLine], "") + "…"
			}
			last := &f.Excerpts[len(f.Excerpts)-1]
			last.Lines, previous = append(last.Lines, line), n
		}
	}
	return files
}

// near returns the lines of a file that lie near a visited one.
func (s *fileTable) near(file int) map[int]bool {
	lines := map[int]bool{}
	for at := range s.visited {
		for n := at.Line - nearLines; at.File == file && n <= at.Line+nearLines; n++ {
			lines[n] = true
		}
	}
	return lines
}
