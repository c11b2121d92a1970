package warning

import (
	"fmt"
	"strings"

	"github.com/dustin/go-humanize/english"

	"pmc/engine/internal/problem"
	"pmc/engine/internal/witness"
	"pmc/internal/source"
	"pmc/statespace/census"
	"pmc/statespace/ir"
)

// A statement is a place in the text that holds a step. It is executed if any process executes it, in any
// expansion of the inline or macro that it is part of.
type statement struct {
	ir.Statement
	transitions []*ir.Transition
	executed    census.Question
}

type statementKey struct {
	pos  source.Pos
	text string // only if the language has no listing; the actions that a Go loop declares share a position
}

// askStatements asks of each statement of the model whether it is executed.
func askStatements(p *problem.Problem, c *census.Census) (all []*statement) {
	known := map[statementKey]*statement{}
	add := func(key statementKey, written ir.Statement) {
		if known[key] == nil {
			known[key] = &statement{Statement: written}
			all = append(all, known[key])
		}
	}
	listing, listed := p.Model.Definition.(ir.Listing)
	if listed {
		for _, written := range listing.Statements() {
			add(statementKey{pos: written.Pos}, written)
		}
	}
	for t := range p.Machine.Program.Transitions() {
		for _, m := range t.Moves {
			key := statementKey{pos: m.Pos}
			if !listed && !t.Silent {
				key.text = m.Text
				add(key, ir.Statement{Process: m.Process.Name, Pos: m.Pos, Text: m.Text})
			}
			if s := known[key]; s != nil {
				s.transitions = append(s.transitions, t)
			}
			if m.Joined == nil {
				continue
			}
			for _, pos := range m.Joined.Places {
				if s := known[statementKey{pos: pos}]; s != nil && pos != m.Pos {
					s.transitions = append(s.transitions, t)
				}
			}
		}
	}
	for _, s := range all {
		s.executed = c.Fires(p.WithTwins(s.transitions))
	}
	return all
}

// unexecuted returns a warning for each stretch of statements that are never executed.
func unexecuted(p *problem.Problem, c *census.Census, statements []*statement) (warnings []Warning) {
	sizes := map[string]int{} // by process
	for _, s := range statements {
		sizes[s.Process]++
	}
	for len(statements) > 0 {
		first, n := statements[0], 1
		if !c.Never(first.executed) {
			statements = statements[1:]
			continue
		}
		for n < len(statements) && statements[n].Follows && statements[n].Process == first.Process && c.Never(statements[n].executed) {
			n++
		}
		message := fmt.Sprintf("%s never executes %s", first.Process, shortened(first.Text))
		switch {
		case first.Process == first.Text: // as in a net
			message = fmt.Sprintf("%s never fires", shortened(first.Text))
		case !p.Model.Language.Sequential:
			message = fmt.Sprintf("%s never takes %s", first.Process, shortened(first.Text))
		case n > 1 && n == sizes[first.Process]:
			message = fmt.Sprintf("%s never executes any of its %d statements", first.Process, n)
		case n > 1:
			message += ", nor the next " + strings.TrimPrefix(english.Plural(n-1, "statement", ""), "1 ")
		}
		warnings, statements = append(warnings, Warning{unexecutedStatement, message, witness.PlaceOf(first.Pos, p.Model.File())}), statements[n:]
	}
	return warnings
}

// shortened puts the user's text in a message.
func shortened(text string) string {
	const most = 60
	if letters := []rune(problem.OneLine(text)); len(letters) > most {
		return "`" + string(letters[:most-3]) + "...`"
	}
	return "`" + problem.OneLine(text) + "`"
}
