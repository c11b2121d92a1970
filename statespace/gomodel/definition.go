package gomodel

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/puzpuzpuz/xsync/v3"

	"pmc/internal/source"
	"pmc/statespace/ir"
)

const dead = "dead"

// A definition is a system with one initial state. Once Define has returned, only its invariants change.
type definition[S any] struct {
	siteResolver
	leaves         *outline
	functions      []function[S]
	propositions   map[string]int // to their functions
	ends           []int
	representative *Representative[S] // or nil
	initial        string             // its encoding
	summary        *source.File

	invariants *invariants[S]
	pure       *xsync.MapOf[string, struct{}] // the invariants that have been checked
}

// summarize writes what stands for the text of the model, whose digest ties a trace to it.
func (d *definition[S]) summarize() string {
	var text strings.Builder
	fmt.Fprintf(&text, "initially %x\n", d.initial)
	for _, l := range slices.Concat(d.leaves.scalars, d.leaves.dynamic) {
		fmt.Fprintln(&text, l.path, l.typ.Kind())
	}
	for _, f := range d.functions {
		fmt.Fprintln(&text, f.process, f.role)
	}
	return text.String()
}

// Declares implements ir.Definition. A proposition such as "X[1]" declares X.
func (d *definition[S]) Declares(name string) bool {
	for proposition := range d.propositions {
		if rest, found := strings.CutPrefix(proposition, name); found && (rest == "" || strings.ContainsAny(rest[:1], "[(.")) {
			return true
		}
	}
	return false
}

// IsBoolean implements ir.Definition. There are no numbers, so a misspelt name too is an atom by itself.
func (d *definition[S]) IsBoolean(source.Span) bool { return true }

// Files implements ir.Definition.
func (d *definition[S]) Files() []*source.File { return []*source.File{d.summary} }

// Properties implements ir.Definition.
func (d *definition[S]) Properties() []ir.Property { return nil }

// Compile implements ir.Definition. Each process has one location, which lists its actions.
func (d *definition[S]) Compile(request ir.Request) (*ir.Program, error) {
	d = new(*d) // which gets the functions of the invariants among the atoms
	p := &ir.Program{}
	p.Host = host[S]{d, d.leaves.declare(p, cellOf(decoded[S](d.leaves.root, d.initial)), request.Needs)}
	processes := map[string]*ir.Process{}
	for number, f := range d.functions {
		if !f.isAction() {
			continue
		}
		process := processes[f.process]
		if process == nil {
			process = p.AddProcess(f.process)
			process.Locations = []*ir.Location{{Pos: f.pos}}
			processes[f.process] = process
		}
		process.Locations[0].Transitions = append(process.Locations[0].Transitions, &ir.Transition{
			Moves: []ir.Move{{Process: process, Pos: f.pos, Text: f.name, ID: number}},
			Guard: ir.Called(number), Branches: true, Effect: []ir.Stmt{&ir.Call{Function: number}},
		})
	}
	var ends []*ir.Expr
	for _, number := range d.ends {
		ends = append(ends, ir.Called(number))
	}
	p.End = ir.Or(ends...)
	for _, span := range request.Atoms {
		atom, err := d.atom(span)
		if err != nil {
			return nil, err
		}
		p.Atoms = append(p.Atoms, atom)
	}
	plain := slices.ContainsFunc(request.Needs, func(need ir.Need) bool { return need.What == needPlain })
	if p.Representatives = d.representative != nil && request.Representatives && !request.Exact && !plain; p.Representatives {
		d.represent(p.Atoms)
	}
	return p, nil
}

func (d *definition[S]) atom(span source.Span) (*ir.Expr, error) {
	name := spaced(span.Text())
	if name == dead {
		return &ir.Expr{Op: ir.OpDead}, nil
	}
	if invariant, known := d.invariants.named(name); known {
		number, err := d.addInvariant(invariant)
		return ir.Called(number), err
	}
	if number, known := d.propositions[name]; known {
		return ir.Called(number), nil
	}
	hint := source.Suggest(name, append(slices.Collect(maps.Keys(d.propositions)), dead))
	if hint == "" {
		hint = "; an atom is a name that was given to Proposition"
	}
	return nil, source.Errorf(span.Pos(), "the system has no proposition %q%s", name, hint)
}
