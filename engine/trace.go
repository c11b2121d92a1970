package engine

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"pmc/engine/internal/bug"
	"pmc/engine/internal/problem"
	"pmc/engine/internal/tracefile"
	"pmc/engine/internal/witness"
)

// A Trace is the counterexamples of one check, with what is needed to replay them.
type Trace struct {
	Model      TracedModel `json:"model"`
	Violations []Violation `json:"violations"`
}

// A TracedModel tells which model a trace belongs to, and how it was read.
type TracedModel struct {
	Name string `json:"name"`
	// Digest is the SHA-256 of the model's text, whatever its encoding and line ends.
	Digest string `json:"digest"`
	LoadOptions
}

// A Violation is a property with its counterexample.
type Violation struct {
	Property       Property        `json:"property"`
	Counterexample *Counterexample `json:"counterexample"`
}

// Trace returns the counterexamples of the report, or nil if there are none.
func (r *Report) Trace() *Trace {
	var violations []Violation
	for _, result := range r.Results {
		for _, finding := range result.Findings() {
			violations = append(violations, Violation{result.property, finding.Counterexample})
		}
	}
	if violations == nil {
		return nil
	}
	return r.model.trace(violations)
}

func (m *Model) trace(violations []Violation) *Trace {
	return &Trace{TracedModel{filepath.Base(m.Files()[0]), m.digest(), m.options}, violations}
}

func (m *Model) digest() string {
	hash := sha256.New()
	for _, file := range m.model.Definition.Files() {
		text := strings.TrimRight(file.Text, " \t\n")
		fmt.Fprintf(hash, "%d:%s", len(text), text)
	}
	return fmt.Sprintf("%x", hash.Sum(nil))
}

// Save writes the trace as JSON. The file is replaced whole or not at all.
func (t *Trace) Save(path string) error {
	return (*tracefile.Trace[TracedModel, Violation])(t).Save(path)
}

// LoadTrace reads a trace that Save wrote. It refuses one that was edited since.
func LoadTrace(path string) (*Trace, error) { return loadTrace(context.Background(), path) }

func loadTrace(ctx context.Context, path string) (*Trace, error) {
	data, err := tracefile.Read(ctx, path)
	if err != nil {
		return nil, err
	}
	return parseTrace(path, data)
}

// LoadPackedTrace is LoadTrace for long runs. It reads the file as a stream, and packs the counterexamples as
// Options.PackSteps does. A pipe, or a file that an editor has saved in another encoding, is left to LoadTrace.
func LoadPackedTrace(ctx context.Context, path string) (*Trace, error) {
	type violation struct {
		Property       Property     `json:"property"`
		Counterexample *streamedRun `json:"counterexample"`
	}
	t, err := tracefile.Stream[TracedModel, violation](ctx, path)
	if err != nil {
		return nil, err
	}
	if t == nil {
		return loadTrace(ctx, path)
	}
	return &Trace{t.Model, convertSome(t.Violations, func(v violation) Violation {
		return Violation{v.Property, v.Counterexample.counterexample()}
	})}, nil
}

func parseTrace(name string, data []byte) (*Trace, error) {
	t, err := tracefile.Parse[TracedModel, Violation, Step](name, data)
	return (*Trace)(t), err
}

// Replay runs each counterexample of a trace on the interpreter. It returns nil if the trace was made from
// this model, and each is a real run of it that violates its property.
func Replay(ctx context.Context, m *Model, t *Trace) error {
	if t.Model.Digest != m.digest() {
		return fmt.Errorf("the trace belongs to another model: it was made from %q, whose text differs from that of %s", t.Model.Name, m.Files()[0])
	}
	if len(t.Violations) == 0 {
		return errors.New("the trace holds no counterexample")
	}
	for _, v := range t.Violations {
		if v.Property.Kind == "" || v.Counterexample == nil {
			return errors.New("a violation in the trace lacks its property or its counterexample")
		}
		if err := m.replay(ctx, v.Property, v.Counterexample); err != nil {
			return err
		}
	}
	return nil
}

func (m *Model) replay(ctx context.Context, property Property, c *Counterexample) error {
	return m.onProgramOf(ctx, property, c, func(p *problem.Problem) error {
		if err := bug.Guard(func() error { return witness.Replay(ctx, p, c.internal()) }); err != nil {
			return fmt.Errorf("the counterexample to %q does not replay: %w", property, err)
		}
		return nil
	})
}
