package preprocess

import (
	"slices"
	"strconv"

	"pmc/internal/source"
)

// Precedence returns how tightly a binary operator of C and Promela binds, from 1 up, or 0 for any other token.
func Precedence(t Token) int {
	switch t.Text {
	case "||":
		return 1
	case "&&":
		return 2
	case "|":
		return 3
	case "^":
		return 4
	case "&":
		return 5
	case "==", "!=":
		return 6
	case "<", "<=", ">", ">=":
		return 7
	case "<<", ">>":
		return 8
	case "+", "-":
		return 9
	case "*", "/", "%":
		return 10
	}
	return 0
}

// condition evaluates the rest of an #if line.
func (p *preprocessor) condition(word Token, line []Token) (bool, error) {
	line, err := p.resolveHasInclude(line)
	if err != nil {
		return false, err
	}
	p.expander.inCondition = true
	line, err = p.expander.expand(line, 0)
	p.expander.inCondition = false
	if err != nil {
		return false, err
	}
	if line, err = p.resolveDefined(line); err != nil {
		return false, err
	}
	c := calculator{tokens: append(line, Token{Pos: word.Pos})}
	value := c.list(true)
	if c.tokens[0].Kind != End {
		c.fail("expected an operator")
	}
	return value.bits != 0, c.err
}

// endsInDefined reports whether the token after these is the operand of defined.
func endsInDefined(tokens []Token) bool {
	n := len(tokens)
	return n > 0 && tokens[n-1].Is("defined") || n > 1 && tokens[n-2].Is("defined") && tokens[n-1].Is("(")
}

// resolveDefined replaces each defined and its operand by 0 or 1.
func (p *preprocessor) resolveDefined(line []Token) (resolved []Token, _ error) {
	for i := 0; i < len(line); i++ {
		t := line[i]
		if t.Is("defined") {
			name := i + 1
			if i++; i+2 < len(line) && line[i].Is("(") && line[i+2].Is(")") {
				name, i = i+1, i+2
			}
			if name >= len(line) || line[name].Kind != Name {
				return nil, source.Errorf(t.Pos, "defined needs a name")
			}
			t = answer(t, p.isDefined(line[name].Text))
		}
		resolved = append(resolved, t)
	}
	return resolved, nil
}

// resolveHasInclude replaces each __has_include and its operand by 0 or 1.
func (p *preprocessor) resolveHasInclude(line []Token) (resolved []Token, _ error) {
	for i := 0; i < len(line); i++ {
		t := line[i]
		if t.Is(hasInclude) && !endsInDefined(resolved) {
			operand := line[i+1:]
			end := slices.IndexFunc(operand, func(t Token) bool { return t.Is(")") })
			name, ok := "", end > 0 && operand[0].Is("(")
			if ok {
				name, ok = fileName(operand[1:end])
			}
			if !ok {
				return nil, source.Errorf(t.Pos, "%s needs a file name in quotes, in parentheses", hasInclude)
			}
			if p.includes++; p.includes > MaxIncludes {
				return nil, tooManyIncludes(t.Pos)
			}
			_, missing := p.find(name, t.Pos.File)
			t, i = answer(t, missing == nil), i+1+end
		}
		resolved = append(resolved, t)
	}
	return resolved, nil
}

func answer(question Token, yes bool) Token {
	question.Kind, question.Text = Number, strconv.FormatInt(truth(yes).bits, 10)
	return question
}
