// Package reach decides the properties of reachable states: safety, deadlock and invariants.
//
// It searches breadth first and keeps no edges, which gives a shortest path. Such a search of a huge model never gets
// deep, so depth-first probes take turns with it.
package reach

import (
	"context"

	"pmc/engine/internal/problem"
	"pmc/engine/internal/search"
	"pmc/engine/internal/witness"
	"pmc/product"
	"pmc/statespace"
)

// New returns the method for one task. It remembers how deep the probes had to go for the program to grow.
func New() search.SpaceMethod {
	var firstSteps uint64
	return func(ctx context.Context, t *search.Task, space *product.Space) (search.Outcome, error) {
		s := &reachability{Task: t, space: space, classifier: witness.NewClassifier(t.Problem)}
		probes := s.newProbes(&firstSteps)
		defer probes.close()
		return s.run(ctx, probes)
	}
}

type reachability struct {
	*search.Task
	space      *product.Space
	classifier *witness.Classifier
}

func (s *reachability) run(ctx context.Context, probes *probes) (search.Outcome, error) {
	property := s.Problem.Property
	goal := product.Goal{Flags: property.BadFlags() | problem.Incomplete, Atoms: property.BadAtoms(), Path: true, Turn: probes.turn}
	if s.Options.KeepGoing {
		goal.Each = func(f *product.Finding, path func() [][]byte, state []byte) error {
			if err := s.collect(ctx, statespace.Source{Flags: f.Flags, Letter: f.Letter}, path, state); err != nil || f.Flags&problem.Incomplete == 0 {
				return err
			}
			return &product.Finding{State: f.State, Flags: f.Flags & problem.Incomplete}
		}
	}
	finding, path, err := s.space.Reach(ctx, goal)
	switch {
	case err != nil:
		return probes.settle(ctx, err)
	case finding == nil && s.Findings.Claimed():
		return search.Outcome{Verdict: search.Refuted}, nil
	case finding == nil:
		return search.Complete(true), nil
	}
	switch flags, bad := s.violation(statespace.Source{Flags: finding.Flags, Letter: finding.Letter}); {
	case bad:
		return search.RefutedBy(s.Problem.Path(search.StatesOf(s.space, path), flags)), nil
	case s.Options.KeepGoing:
		return search.Outcome{}, finding
	}
	return probes.settle(ctx, finding)
}

// violation reports whether a state violates the property, and returns the flags of a run that ends there.
func (s *reachability) violation(source statespace.Source) (_ statespace.Flags, bad bool) {
	if source.Letter&s.Problem.Property.BadAtoms() != 0 {
		return 0, true
	}
	flags := source.Flags & s.Problem.Property.BadFlags()
	return flags, flags != 0
}

// collect submits a run for each failure of a state that no worker has taken on yet.
func (s *reachability) collect(ctx context.Context, source statespace.Source, path func() [][]byte, state []byte) error {
	var kinds []statespace.Flags
	if source.Letter&s.Problem.Property.BadAtoms() != 0 {
		kinds = append(kinds, 0)
	}
	if flags := source.Flags & s.Problem.Property.BadFlags(); flags != 0 {
		kinds = append(kinds, flags)
	}
	for _, flags := range kinds {
		causes, err := s.classifier.Causes(ctx, state, flags)
		if err != nil {
			return err
		}
		for _, cause := range causes {
			if !s.Findings.Claim(cause.Name) {
				continue
			}
			r := s.Problem.Path(path(), cause.Flags)
			r.Cause = cause.Name
			if err := s.Findings.Submit(ctx, r, ""); err != nil {
				return err
			}
		}
	}
	return nil
}
