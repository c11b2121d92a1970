// Package search is the seam between the ways to decide a problem and the code that schedules them.
//
// A way to decide is a [Method]: an ordinary function that runs to its [Outcome], and now and then tells its [Task]
// how much work it has done. [Start] makes a [Search] of it, which runs for one ration of work at a time.
// The methods are in the packages below this one.
package search

import (
	"context"
	"sync/atomic"

	"pmc/engine/internal/bug"
	"pmc/engine/internal/problem"
)

// A Method searches the problem of a task. It returns soon after ctx ends, with the error of ctx.
type Method func(ctx context.Context, t *Task) (Outcome, error)

// A Task is what a method is given.
type Task struct {
	Problem *problem.Problem
	Options Options
	// Monitor is where the method shows its figures.
	Monitor *Monitor
	// Questions has one for each member of the problem. See answer.go.
	Questions []*Question
	// Partial is set if the model is only a part of the problem's own, so that nothing can be proved on it.
	Partial bool
	// Role tells the checkpoints of the task from those of another search for the same properties.
	Role string

	left      []atomic.Bool     // by member
	holding   *holding          // nil unless the task has an exact store
	remainder *remainder        // nil unless the task's attempts may hand on their states
	spent     func(work uint64) // if set, is told of all work
	meter     *meter            // nil unless the task belongs to a Search
}

// NewTask returns a task with no figures yet. The options must be complete.
func NewTask(p *problem.Problem, o Options, questions ...*Question) *Task {
	return &Task{Problem: p, Options: o, Monitor: NewMonitor(o), Questions: questions, left: make([]atomic.Bool, len(questions))}
}

// On returns the same task for another form of its problem.
func (t *Task) On(p *problem.Problem) *Task {
	other := *t
	other.Problem = p
	return &other
}

// A Search is a method under way. Its methods must be called one at a time.
type Search struct {
	meter  *meter
	cancel context.CancelFunc
	ended  chan struct{} // closed after outcome and err are written

	outcome Outcome
	err     error
}

// errNoOutcome is the error of a method that returns no verdict, or whose goroutine exits without returning.
var errNoOutcome = bug.Errorf("a search has ended without an outcome")

// Start returns a search that has done nothing yet. The caller must Close it.
func Start(ctx context.Context, t *Task, method Method) *Search {
	ctx, cancel := context.WithCancel(ctx)
	s := &Search{meter: newMeter(), cancel: cancel, ended: make(chan struct{})}
	t = t.On(t.Problem)
	t.meter = s.meter
	go func() {
		defer close(s.ended)
		defer s.meter.leave()
		s.err = errNoOutcome
		s.meter.spend(0) // waits for the first ration
		s.err = bug.Guard(func() (err error) {
			if err = ctx.Err(); err == nil {
				s.outcome, err = method(ctx, t)
			}
			if err == nil && s.outcome.Verdict == NotYet {
				err = errNoOutcome
			}
			return err
		})
	}()
	return s
}

// Resume lets the search do about so much more work, and returns its outcome, which is NotYet if it needs more.
// In between, none of its goroutines runs and it keeps its memory. A method pauses only where it calls Task.Spend,
// so it may overdraw its ration; that is taken off the next.
func (s *Search) Resume(ration Work) (Outcome, error) {
	if paused := s.meter.grant(ration); paused {
		return Outcome{Verdict: NotYet}, nil
	}
	if <-s.ended; s.err != nil {
		return Outcome{}, s.err
	}
	return s.outcome, nil
}

// Close ends the search, and returns once it has given back its memory.
func (s *Search) Close() {
	s.cancel()
	s.meter.stop()
	<-s.ended
}
