package reduction

import (
	"bytes"
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/dustin/go-humanize/english"

	"pmc/engine/internal/bug"
	"pmc/engine/internal/packed"
	"pmc/engine/internal/problem"
	"pmc/internal/symmetry"
	"pmc/statespace"
	"pmc/statespace/ir"
)

// Symmetry keeps one state of each class that a permutation of interchangeable processes relates. Its zero value does so
// where that pays.
type Symmetry struct {
	Off    bool
	Always bool // also where it does not pay, and after a longer search for it
	// ByPlace keeps each failure at its own place in the text.
	ByPlace bool
}

// Name implements problem.Reduction.
func (Symmetry) Name() string { return "symmetry" }

// Keeps implements problem.Reduction. A state and its images have the same future, step for step, which keeps every logic.
func (s Symmetry) Keeps(p problem.Property) (bool, problem.Refusal) {
	if !s.Off && p.OfRuns() && p.Fair != "" {
		return false, s.refusal("fairness depends on which process moves")
	}
	return !s.Off, problem.Refusal{}
}

// refusal gives a reason only to a user who has asked for symmetry.
func (s Symmetry) refusal(reason string) problem.Refusal {
	if !s.Always {
		reason = ""
	}
	return problem.Refusal{Reason: reason}
}

// Ask implements problem.Reduction.
func (Symmetry) Ask(*ir.Request) {}

// Fold implements problem.Folder.
func (s Symmetry) Fold(ctx context.Context, p *problem.Problem) (*problem.Folding, problem.Refusal) {
	const usualBudget, largeBudget = 1 << 17, 1 << 25
	o := symmetry.Options{ByPlace: s.ByPlace, Budget: usualBudget}
	if s.Always {
		o.Budget = largeBudget
	}
	group, err := symmetry.Find(ctx, p.Machine, o)
	if err != nil {
		refusal := s.refusal(err.Error())
		refusal.Lasting = errors.Is(err, symmetry.ErrLarge)
		return nil, refusal
	}
	if !s.Always && !group.Pays(ctx, p.Machine) {
		return nil, problem.Refusal{}
	}
	return &problem.Folding{Twins: group.Twins(), Link: func(p *problem.Problem) (problem.Link, problem.Refusal) {
		return symmetryLink{group.On(p.Machine.Layout)}, problem.Refusal{}
	}}, problem.Refusal{}
}

// Apply implements problem.Reduction.
func (Symmetry) Apply(_ context.Context, p *problem.Problem) (problem.Link, problem.Refusal) {
	return p.Folding.Link(p)
}

type symmetryLink struct{ quotient *symmetry.Quotient }

func (l symmetryLink) String() string {
	var families []string
	for _, f := range l.quotient.Families {
		text := listed(f.Processes)
		if f.Ring {
			text = "the ring of " + text
		}
		families = append(families, text)
	}
	return "symmetry of " + strings.Join(families, "; of ")
}

// listed names some processes, with the ends of a long list in place of it all.
func listed(processes []*ir.Process) string {
	const most = 4
	processes = slices.SortedFunc(slices.Values(processes), func(p, q *ir.Process) int { return p.Index - q.Index })
	names := make([]string, len(processes))
	for i, p := range processes {
		names[i] = p.Name
	}
	if n := len(names); n > most {
		return english.Plural(n, "process", "") + " from " + names[0] + " to " + names[n-1]
	}
	return english.WordSeries(names, "and")
}

func (l symmetryLink) Wrap(plain problem.ModelMaker) problem.ModelMaker {
	return func() (statespace.Model, func()) {
		model, free := plain()
		return l.quotient.Wrap(model), free
	}
}

// Coverage holds up to the twins of each step.
func (symmetryLink) Coverage() problem.Coverage { return problem.AllSteps }

// Lift gives the processes their own numbers again. A cycle of representatives may end with the processes permuted,
// and is then taken until they are back in their places. The real states need not fit a guess at their widths.
func (l symmetryLink) Lift(ctx context.Context, r *problem.Run) (*problem.Run, error) {
	wide := r.Problem.Wide()
	u := l.quotient.Unfold(r.Problem.Machine, wide.Machine.Layout)
	var states packed.States
	follow := func(first, last int) error {
		for _, next := range r.Route().Edges(first, last) {
			if err := ctx.Err(); err != nil {
				return err
			}
			if states.Append(u.State()); !u.Step(next) {
				return bug.Errorf("a representative does not follow the one before it")
			}
		}
		return nil
	}
	lifted, end := *r, r.Loop
	if r.Loop < 0 {
		end = r.States.Len - 1
	}
	err := follow(0, end)
	if entry := u.State(); r.Loop < 0 {
		states.Append(entry)
	} else {
		for closed := false; err == nil && !closed; closed = bytes.Equal(u.State(), entry) {
			err = follow(r.Loop, r.States.Len)
		}
	}
	lifted.Problem, lifted.States = wide, problem.States{Len: states.Len(), Reader: states.Reader}
	return &lifted, err
}
