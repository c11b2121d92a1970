package engine

import (
	"strings"

	"pmc/engine/internal/witness"
)

func counterexampleOf(c *witness.Counterexample) *Counterexample {
	if c == nil {
		return nil
	}
	return &Counterexample{
		Initial: convert(c.Initial, valueOf), Prefix: stepsOf(c.Prefix), Cycle: stepsOf(c.Cycle),
		Final: convert(c.Final, valueOf), Processes: convert(c.Processes, standingOf), Failure: failureOf(c.Failure),
		Decided: c.Decided, Starved: convertSome(c.Starved, func(s witness.Starvation) Starvation { return Starvation(s) }), Reduced: c.Reduced,
	}
}

func stepsOf(steps witness.Steps) []Step {
	converted := make([]Step, steps.Len())
	for i := range converted {
		converted[i] = stepOf(steps.At(i))
	}
	return converted
}

func stepOf(s witness.Step) Step {
	step := Step{Changes: convertSome(s.Changes, valueOf), Stutter: s.Stutter, Diverges: s.Diverges}
	if len(s.Moves) > 0 {
		step.Move, step.Partners = moveOf(s.Moves[0]), convertSome(s.Moves[1:], moveOf)
	}
	for _, line := range s.Lines {
		if line.Message {
			step.Messages = append(step.Messages, line.Text)
		} else {
			step.Output = append(step.Output, strings.TrimRight(line.Text, "\n"))
		}
	}
	return step
}

func valueOf(v witness.Value) Value { return Value(v) }
func moveOf(m witness.Move) Move    { return Move{m.Process, m.Transition, Place(m.Place)} }

func standingOf(s witness.Standing) Standing {
	return Standing{Process: s.Process, Location: s.Location, Place: Place(s.Place), Waits: s.Waits, End: s.End}
}

func failureOf(f *witness.Failure) *Failure {
	if f == nil {
		return nil
	}
	return &Failure{Kind: FailureKind(f.Kind), Message: f.Message, Place: Place(f.Place)}
}

// internal returns what a replay reads of a counterexample.
func (c *Counterexample) internal() *witness.Counterexample {
	converted := &witness.Counterexample{
		Prefix: publicSteps(c.Prefix), Cycle: publicSteps(c.Cycle),
		Processes: convert(c.Processes, func(s Standing) witness.Standing {
			return witness.Standing{Process: s.Process, Location: s.Location, Place: witness.Place(s.Place), Waits: s.Waits, End: s.End}
		}),
	}
	if f := c.Failure; f != nil {
		converted.Failure = &witness.Failure{Kind: witness.FailureKind(f.Kind), Message: f.Message, Place: witness.Place(f.Place)}
	}
	return converted
}

// publicSteps converts a step only when it is read.
type publicSteps []Step

func (steps publicSteps) Len() int { return len(steps) }

func (steps publicSteps) At(i int) witness.Step {
	s := &steps[i]
	moves := convert(append([]Move{s.Move}, s.Partners...), func(m Move) witness.Move {
		return witness.Move{Process: m.Process, Transition: m.Transition, Place: witness.Place(m.Place)}
	})
	changes := convertSome(s.Changes, func(v Value) witness.Value { return witness.Value(v) })
	return witness.Step{Moves: moves, Changes: changes, Stutter: s.Stutter, Diverges: s.Diverges}
}
