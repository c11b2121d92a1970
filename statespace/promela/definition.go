package promela

import (
	"context"
	"maps"
	"slices"
	"sync/atomic"

	"pmc/internal/source"
	"pmc/statespace/internal/interrupt"
	"pmc/statespace/internal/slip"
	"pmc/statespace/ir"
	"pmc/statespace/promela/internal/compile"
	"pmc/statespace/promela/internal/preprocess"
	"pmc/statespace/promela/internal/syntax"
)

// Options are the settings of the preprocessor.
type Options struct {
	// Defines are macros, each written NAME or NAME=VALUE.
	Defines []string
	// IncludeDirs are searched for included files, after the folder of the file that includes them.
	IncludeDirs []string
}

// Parse reads and checks a model. A mistake in it is reported as a *source.Error.
func Parse(file *source.File, options Options) (ir.Definition, error) {
	return ParseContext(context.Background(), file, options)
}

// ParseContext is Parse, but returns the error of the context soon after that ends.
func ParseContext(ctx context.Context, file *source.File, options Options) (ir.Definition, error) {
	poll := interrupt.NewPoll(ctx.Err)
	text, err := preprocess.Run(file, options.Defines, options.IncludeDirs, poll)
	if err != nil {
		return nil, err
	}
	model, err := syntax.Parse(text, poll)
	if err != nil {
		return nil, err
	}
	if err := compile.Check(model, poll); err != nil {
		return nil, err
	}
	d := &definition{model: model, text: text, counted: firstCount(text.Tokens)}
	text.Tokens = nil // they can take many megabytes
	return d, nil
}

type definition struct {
	model *syntax.Model
	text  *preprocess.Result
	// counted is the first place that reads _nr_pr, if there is one.
	counted source.Pos
	// These are the results of the first surveys that were not cancelled. Callers that find none each make their own,
	// which are equal, so that none waits for another whose request is paused.
	plan, pooledPlan atomic.Pointer[compile.Plan]
}

func (d *definition) Declares(name string) bool {
	return d.model.Declares(name) || d.text.Macros[name] != nil
}

// IsProcessType reports whether a name is that of a proctype, whether or not any process runs it.
func (d *definition) IsProcessType(name string) bool {
	return slices.ContainsFunc(d.model.Proctypes, func(t *syntax.Proctype) bool { return t.Name == name })
}

func (d *definition) Files() []*source.File { return slices.Clone(d.text.Files) }

func (d *definition) IsBoolean(atom source.Span) bool {
	e, err := d.parseAtom(atom, &compile.Request{Watched: map[*syntax.Label]bool{}})
	return err == nil && e.IsBoolean()
}

// parseAtom reads an atom, and notes in the request what it needs.
func (d *definition) parseAtom(atom source.Span, request *compile.Request) (*syntax.Expr, error) {
	var ignored slip.List
	scanned, err := d.scanAtom(atom, &ignored)
	if err != nil {
		return nil, err
	}
	e, usesLast, err := d.model.ParseAtom(scanned, request.Watched, &ignored)
	request.UsesLast = request.UsesLast || usesLast
	return e, err
}

// scanAtom returns the tokens of an atom, with its macros expanded.
func (d *definition) scanAtom(atom source.Span, slips *slip.List) (syntax.Atom, error) {
	tokens, err := preprocess.Scan(atom)
	if err == nil && !d.inFormula(atom) {
		tokens, err = d.text.Macros.Expand(tokens, slips)
	}
	return syntax.Atom{Tokens: tokens, End: atom.File.Pos(atom.End)}, err
}

// inFormula reports whether an atom lies in an ltl block, whose macros are expanded already.
func (d *definition) inFormula(atom source.Span) bool {
	return slices.ContainsFunc(d.model.Formulas, func(f syntax.Formula) bool { return f.Text == atom.File })
}

func (d *definition) Properties() []ir.Property {
	var properties []ir.Property
	for _, f := range d.model.Formulas {
		properties = append(properties, ir.Property{Name: f.Name, Pos: f.Pos, Formula: f.Text.All()})
	}
	for _, claim := range d.model.Claims {
		properties = append(properties, ir.Property{Name: claim.Name, Pos: claim.Pos})
	}
	slices.SortStableFunc(properties, func(a, b ir.Property) int {
		return d.model.PropertyOrder[a.Name] - d.model.PropertyOrder[b.Name]
	})
	start := d.text.Files[0].Pos(0)
	if compile.HasAcceptLabel(d.model) {
		properties = append(properties, ir.Property{Name: compile.Acceptance(d.model), Pos: start})
	}
	return append(properties, ir.Property{Name: ir.NonProgress, Pos: start, OnRequest: true})
}

func (d *definition) Compile(r ir.Request) (*ir.Program, error) {
	request := compile.Request{
		Watched: maps.Clone(d.model.Watched), Claim: r.Claim,
		Exact: r.Exact, Stutters: r.Stutters, Finite: r.Finite, Fair: r.Fair, Stepwise: r.Stepwise, CountsClaim: r.CountsClaim,
		Symmetric: r.Symmetric, OtherForm: r.OtherForm, Legacy: r.Legacy,
	}
	for _, atom := range r.Atoms {
		e, err := d.parseAtom(atom, &request)
		if err != nil {
			return nil, err
		}
		request.Atoms = append(request.Atoms, e)
	}
	request.Poll = interrupt.NewPoll(r.Cancelled)
	surveyed := &d.plan
	if r.Pooled {
		surveyed = &d.pooledPlan
	}
	if surveyed.Load() == nil {
		plan, err := compile.Survey(d.model, r.Pooled, request.Poll)
		if err != nil {
			return nil, err
		}
		surveyed.Store(plan)
	}
	return compile.Program(d.model, surveyed.Load().With(d.model, r.Needs), request)
}
