package preprocess

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"pmc/internal/memory"
	"pmc/internal/source"
	"pmc/statespace/internal/interrupt"
	"pmc/statespace/internal/slip"
	"pmc/statespace/ir"
)

// Limits on what a model may ask of the preprocessor.
const (
	MaxTokens       = 1 << 20 // read from all files, and again after expansion
	MaxMacroDepth   = 200
	MaxIncludeDepth = 100
	MaxIncludes     = 10000
)

func tooLong(pos source.Pos) error {
	return source.Errorf(pos, "the model is longer than the limit of %d tokens", MaxTokens)
}

func tooManyIncludes(pos source.Pos) error {
	return source.Errorf(pos, "the model has more than the limit of %d #include lines", MaxIncludes)
}

// A Result is a preprocessed model.
type Result struct {
	Tokens []Token
	Macros Macros
	Files  []*source.File // the main file first
	Slips  []ir.Slip

	read map[string]bool // as in expander
}

type preprocessor struct {
	Result
	expander *expander
	slips    *slip.List
	dirs     []string
	others   *source.Includes
	byPath   map[string]*source.File
	once     map[*source.File]bool
	includes int
	scanned  int // tokens
	included int // bytes
}

// Run preprocesses a file. Each of defines is NAME or NAME=VALUE.
func Run(file *source.File, defines, includeDirs []string, poll *interrupt.Poll) (*Result, error) {
	p := &preprocessor{dirs: includeDirs, byPath: map[string]*source.File{}, once: map[*source.File]bool{}}
	p.Macros, p.Files = Macros{}, []*source.File{file}
	if p.others = file.Includes; p.others == nil {
		p.others = &source.Includes{Paths: map[source.Inclusion]string{}}
	}
	p.expander = newExpander(p.Macros, poll)
	p.read, p.slips = p.expander.read, p.expander.slips
	for _, define := range defines {
		if err := p.set(define); err != nil {
			return nil, err
		}
	}
	if err := p.readFile(file, 0); err != nil {
		return nil, err
	}
	p.Slips = p.slips.Slips
	return &p.Result, nil
}

// A section is an open #if.
type section struct {
	pos     source.Pos
	live    bool // its current branch is read
	settled bool // no later branch may be
	hasElse bool
}

// An input is a file that is being read.
type input struct {
	file   *source.File
	depth  int       // of #include
	tokens []Token   // still to be read
	open   []section // the innermost is last
	inCall bool      // the place is among the arguments of a macro
}

func (p *preprocessor) readFile(file *source.File, depth int) error {
	tokens, err := scan(file.All(), p.expander.poll)
	if err != nil {
		return err
	}
	if p.scanned += len(tokens); p.scanned > MaxTokens {
		return tooLong(file.Pos(0))
	}
	in := &input{file: file, depth: depth, tokens: tokens}
	for len(in.tokens) > 0 {
		text, err := p.nextText(in)
		if err == nil && text != nil {
			err = p.emit(in, text)
		}
		if err != nil {
			return err
		}
	}
	if len(in.open) > 0 {
		return source.Errorf(in.open[len(in.open)-1].pos, "this section has no #endif")
	}
	return nil
}

// nextText follows directives up to text that is not skipped, and returns that text as far as the next directive.
// At the end of the file it returns nil.
func (p *preprocessor) nextText(in *input) (_ []Token, err error) {
	startsDirective := func(t Token) bool { return t.opensLine && t.Is("#") }
	for len(in.tokens) > 0 && err == nil {
		tokens := in.tokens
		live, isDirective := len(in.open) == 0 || in.open[len(in.open)-1].live, startsDirective(tokens[0])
		end := 1
		for end < len(tokens) && !startsDirective(tokens[end]) && (!isDirective || !tokens[end].opensLine) {
			end++
		}
		part := tokens[:end]
		in.tokens = tokens[end:]
		switch err = p.expander.poll.After(1); {
		case err != nil:
		case !isDirective && live:
			return part, nil
		case !isDirective || len(part) == 1:
		case slices.Contains([]string{"if", "ifdef", "ifndef", "elif", "elifdef", "elifndef", "else", "endif"}, part[1].Text):
			in.open, err = p.branch(in.open, live, part[1], part[2:])
		case live:
			err = p.obey(in, part[1], part[2:])
		}
	}
	return nil, err
}

// emit expands text into the result. As in GCC, the arguments of a call may go on past the directives that follow.
func (p *preprocessor) emit(in *input, text []Token) error {
	in.inCall = true
	tokens, err := p.expander.expandText(text, 0, func() ([]Token, error) { return p.nextText(in) })
	in.inCall = false
	tokens = regroup(tokens)
	if length := len(p.Tokens) + len(tokens); length > cap(p.Tokens) {
		if err := CheckRoom(length); err != nil {
			return err
		}
	}
	if p.Tokens = append(p.Tokens, tokens...); len(p.Tokens) > MaxTokens {
		return tooLong(text[0].Pos)
	}
	return err
}

// branch follows a conditional directive, and returns the sections that are open after it.
func (p *preprocessor) branch(open []section, live bool, word Token, line []Token) ([]section, error) {
	if strings.HasPrefix(word.Text, "if") {
		open = append(open, section{pos: word.Pos, settled: !live})
	}
	if len(open) == 0 {
		return nil, source.Errorf(word.Pos, "#%s has no #if", word.Text)
	}
	s := &open[len(open)-1]
	var err error
	switch {
	case word.Is("endif"):
		return open[:len(open)-1], nil
	case s.hasElse:
		err = source.Errorf(word.Pos, "#%s comes after #else", word.Text)
	case s.settled || word.Is("else"):
		s.live, s.hasElse = !s.settled, word.Is("else")
	case word.Is("if") || word.Is("elif"):
		s.live, err = p.condition(word, line)
	case len(line) == 0 || line[0].Kind != Name:
		err = source.Errorf(word.Pos, "#%s needs a name", word.Text)
	default:
		s.live = p.isDefined(line[0].Text) != strings.HasSuffix(word.Text, "ndef")
	}
	s.settled = s.settled || s.live
	return open, err
}

// obey follows a directive that is not a conditional one.
func (p *preprocessor) obey(in *input, word Token, line []Token) error {
	switch word.Text {
	case "define":
		return p.define(word.Pos, line)
	case "undef":
		if len(line) == 0 || line[0].Kind != Name {
			return source.Errorf(word.Pos, "#undef needs a name")
		}
		p.undefine(line[0])
	case "include":
		if in.inCall {
			return source.Errorf(word.Pos, "#include cannot stand among the arguments of a macro; is a closing parenthesis missing?")
		}
		return p.include(in.file, in.depth, word, line)
	case "error":
		return source.Errorf(word.Pos, "#error %s", Text(line))
	case "pragma":
		p.once[in.file] = p.once[in.file] || len(line) == 1 && line[0].Is("once")
	case "line", "ident", "sccs", "warning": // they do not change what the model means
	default:
		if word.Kind != Number { // a line marker from another preprocessor
			known := []string{"define", "undef", "include", "if", "ifdef", "ifndef", "elif", "else", "endif", "error"}
			return source.Errorf(word.Pos, "unknown directive #%s%s", word.Text, source.Suggest(word.Text, known))
		}
	}
	return nil
}

func (p *preprocessor) include(from *source.File, depth int, word Token, line []Token) error {
	if len(line) > 0 && line[0].Kind == Name {
		var err error
		if line, err = p.expander.expand(line, 0); err != nil {
			return err
		}
	}
	name, ok := fileName(line)
	if !ok {
		return source.Errorf(word.Pos, "#include needs a file name in quotes%s", source.Retype(Text(line)))
	}
	if p.includes++; p.includes > MaxIncludes {
		return tooManyIncludes(word.Pos)
	}
	if depth == MaxIncludeDepth {
		return source.Errorf(word.Pos, "included files nest deeper than the limit of %d levels; does %s include itself?", MaxIncludeDepth, name)
	}
	path, err := p.find(name, from)
	if err != nil {
		return source.Errorf(line[0].Pos, "%v", err)
	}
	file := p.byPath[path]
	if file == nil {
		if file, err = p.open(path); memory.Lacking(err) {
			return err
		} else if err != nil {
			return source.Errorf(line[0].Pos, "%v", err)
		}
		p.byPath[path], p.Files = file, append(p.Files, file)
	}
	if p.once[file] {
		return nil
	}
	if p.included += len(file.Text); p.included > source.MaxSize {
		return source.Errorf(line[0].Pos, "with this one, the included files are larger than the limit of %d MiB", source.MaxSize>>20)
	}
	return p.readFile(file, depth+1)
}

// fileName reads "name" or <name>.
func fileName(line []Token) (name string, ok bool) {
	switch {
	case len(line) > 0 && line[0].Kind == String:
		return line[0].Text[1 : len(line[0].Text)-1], true
	case len(line) > 2 && line[0].Is("<") && line[len(line)-1].Is(">"):
		name, _ = join(line[1 : len(line)-1])
		return name, true
	}
	return "", false
}

func (p *preprocessor) open(path string) (*source.File, error) {
	if !p.others.Sealed {
		return source.Read(path)
	}
	if file := p.others.Files[path]; file != nil {
		return file, nil
	}
	return nil, fmt.Errorf("the file %q was not sent with the model", path)
}

// find returns the path of the file that another names.
func (p *preprocessor) find(name string, from *source.File) (path string, err error) {
	inclusion := source.Inclusion{From: from.Name, Name: name}
	if path, known := p.others.Paths[inclusion]; known {
		return path, nil
	} else if p.others.Sealed {
		return "", fmt.Errorf("the file %q was not sent with the model", name)
	}
	if path, err = p.lookFor(name, filepath.Dir(from.Name)); err == nil {
		p.others.Paths[inclusion] = path
	}
	return path, err
}

// lookFor looks for a regular file: a device or a pipe could block for ever. If none has the very name, a backslash
// parts folders, as it does where the model may have been written.
func (p *preprocessor) lookFor(name, here string) (string, error) {
	var irregular error
	for _, spelling := range []string{name, strings.ReplaceAll(name, `\`, "/")} {
		for _, dir := range append([]string{here}, p.dirs...) {
			path := filepath.Join(dir, spelling)
			if filepath.IsAbs(spelling) {
				path = spelling
			}
			if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
				return path, nil
			} else if err == nil {
				irregular = fmt.Errorf("%s is not a regular file", path)
			}
		}
	}
	if irregular != nil {
		return "", irregular
	}
	return "", fmt.Errorf("cannot find the file %q%s", name, advice(filepath.Join(here, name)))
}

// advice names the file that differs from a missing one only in case, which Windows and macOS would have taken.
func advice(path string) string {
	entries, _ := os.ReadDir(filepath.Dir(path)) // without them there is just no suggestion
	for _, entry := range entries {
		if strings.EqualFold(entry.Name(), filepath.Base(path)) {
			return fmt.Sprintf("; did you mean %q?", entry.Name())
		}
	}
	return "; name its folder with -I"
}
