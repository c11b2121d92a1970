package dve

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"pmc/internal/source"
	"pmc/statespace/internal/interrupt"
	"pmc/statespace/internal/tighten"
	"pmc/statespace/ir"
)

// Parse reads and checks a model. A mistake in it is reported as a *source.Error.
func Parse(file *source.File) (ir.Definition, error) { return ParseContext(context.Background(), file) }

// ParseContext is Parse, but returns the error of the context soon after that ends.
func ParseContext(ctx context.Context, file *source.File) (ir.Definition, error) {
	poll := interrupt.NewPoll(ctx.Err)
	m, err := read(file, file.All(), poll)
	if plain, hider := asInC(file.All()); hider.File != nil {
		switch other, otherErr := read(file, plain, poll); {
		case poll.Err() != nil:
			err = poll.Err()
		case err == nil && otherErr == nil && m.tokens != other.tokens:
			m.hider = hider
		case err != nil && offsetOf(otherErr) > offsetOf(err): // the reading that gets further is the one that was meant
			m, err = other, otherErr
		}
	}
	if err != nil {
		return nil, err
	}
	return m, nil
}

// read parses and checks one reading of a file.
func read(file *source.File, text source.Span, poll *interrupt.Poll) (*model, error) {
	m, err := parseModel(text, poll)
	if m.file = file; err == nil {
		err = check(m, poll)
	}
	return m, err
}

// offsetOf returns how far a reading got before its mistake, if it has one.
func offsetOf(err error) int {
	if mistake, ok := errors.AsType[*source.Error](err); ok {
		return mistake.Pos.Offset
	}
	return math.MaxInt
}

// Declares implements ir.Definition.
func (m *model) Declares(name string) bool {
	if owner, local, found := strings.Cut(name, "->"); found {
		p := m.processNamed[owner]
		// A process alone is no atom, so even before a misspelt variable the arrow is no implication.
		return p != nil && (p.locals[local] != nil || !m.namesValue(owner))
	}
	return m.globals[name] != nil || m.processNamed[name] != nil
}

// namesValue reports whether an atom can end in a name.
func (m *model) namesValue(name string) bool {
	return m.globals[name] != nil ||
		slices.ContainsFunc(m.system, func(p *process) bool { return p.stateNamed[name] != nil || p.locals[name] != nil })
}

// IsBoolean implements ir.Definition.
func (m *model) IsBoolean(atom source.Span) bool {
	e, err := m.atom(atom)
	return err == nil && e.isBoolean()
}

func (e *expr) isBoolean() bool {
	switch e.kind {
	case exprNumber:
		return e.value <= 1
	case exprName:
		return e.variable == nil
	}
	if e.op == ir.OpBitAnd || e.op == ir.OpBitOr || e.op == ir.OpBitXor {
		return e.x.isBoolean() && e.y.isBoolean()
	}
	return (&ir.Expr{Op: e.op}).IsBoolean()
}

func (m *model) atom(span source.Span) (*expr, error) {
	e, err := parseAtom(span)
	if err != nil {
		return nil, err
	}
	c := &checker{model: m, observer: true}
	c.expr(e)
	return e, c.err
}

// Files implements ir.Definition.
func (m *model) Files() []*source.File { return []*source.File{m.file} }

// Properties implements ir.Definition.
func (m *model) Properties() []ir.Property {
	if m.claim == nil {
		return nil
	}
	return []ir.Property{{Name: m.claim.text, Pos: m.claim.pos}}
}

// Compile implements ir.Definition.
func (m *model) Compile(request ir.Request) (_ *ir.Program, err error) {
	defer interrupt.Catch(&err)
	poll := interrupt.NewPoll(request.Cancelled)
	c := newCompiler(m, poll)
	if m.synchronous {
		c.lockstep()
	} else {
		c.interleave()
	}
	c.invariants()
	for _, span := range request.Atoms {
		e, err := m.atom(span)
		if err != nil {
			return nil, err
		}
		c.program.Atoms = append(c.program.Atoms, c.expr(e, current{c}))
	}
	if request.Claim != "" {
		if m.claim == nil || m.claim.text != request.Claim {
			return nil, fmt.Errorf("%s has no property process %q", m.file.Name, request.Claim)
		}
		c.program.Claim = c.claim(m.claim)
	}
	if c.err != nil {
		return nil, c.err
	}
	if !request.Exact && !m.synchronous {
		counted := request.Stepwise || request.Claim != "" || len(request.Atoms) > 0 && !request.Stutters
		tighten.Reduce(c.program, tighten.Facts{
			Finite: request.Finite, Fair: request.Fair, Counted: counted, Private: tighten.PrivateVars(c.program, poll), Poll: poll,
		})
	}
	return c.program, nil
}
