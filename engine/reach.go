package engine

import (
	"context"

	"github.com/puzpuzpuz/xsync/v3"

	"pmc/product"
	"pmc/statespace"
)

// reach returns a run to a state that has one of the flags or, for an invariant, makes it false.
// It is a shortest one, unless that would take much longer to find than one that a probe has.
func (s *search) reach(ctx context.Context, flags statespace.Flags) (*run, error) {
	goal := product.Goal{Flags: flags | incomplete, Path: true}
	if s.property.Kind == kindInvariant {
		goal.Atoms = 1
	}
	if s.options.KeepGoing {
		s.claimed, s.explainers.New = xsync.NewMapOf[string, bool](), func() any { return newExplanation(s.job) }
		goal.Each = func(f *product.Finding, path func() [][]byte, state []byte) error {
			return s.collect(ctx, f, flags, path, state)
		}
	}
	probe := s.newProbe(goal)
	defer probe.close()
	goal.Turn = probe.turn
	finding, path, err := s.space.Reach(ctx, goal)
	switch {
	case finding == nil && err == nil:
		return nil, nil
	case finding == nil:
		return probe.settle(ctx, err)
	case finding.Letter&goal.Atoms != 0:
		return &run{states: s.bytesOf(path), loop: -1}, nil
	case finding.Flags&flags != 0:
		return &run{states: s.bytesOf(path), loop: -1, flags: finding.Flags & flags}, nil
	case !s.options.KeepGoing:
		return probe.settle(ctx, finding)
	}
	return nil, finding
}

// collect submits a run for each failure of a state that is not yet among the findings.
func (s *search) collect(ctx context.Context, f *product.Finding, violating statespace.Flags, path func() [][]byte, state []byte) error {
	var causes []cause
	if s.property.Kind == kindInvariant && f.Letter != 0 {
		causes = append(causes, cause{name: (&Failure{Kind: FailedInvariant}).cause()})
	}
	if flags := f.Flags & violating; flags == statespace.Stuck { // by far the most frequent, and needs no interpreter
		causes = append(causes, cause{(&Failure{Kind: Deadlocked}).cause(), flags})
	} else if flags != 0 {
		x := s.explainers.Get().(*explanation)
		more, err := x.causes(ctx, x.describer, state, flags)
		if s.explainers.Put(x); err != nil {
			return err
		}
		causes = append(causes, more...)
	}
	for _, c := range causes {
		if _, known := s.claimed.LoadOrStore(c.name, true); !known {
			if err := s.submit(ctx, s.monitor, &run{states: path(), loop: -1, flags: c.flags, cause: c.name}); err != nil {
				return err
			}
		}
	}
	if f.Flags&incomplete != 0 {
		return &product.Finding{State: f.State, Flags: f.Flags & incomplete}
	}
	return nil
}
