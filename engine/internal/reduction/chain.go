// Package reduction holds the reductions that pmc uses, each in a file of its own.
package reduction

import "pmc/engine/internal/problem"

// Chain returns the reductions in the order in which they wrap a model.
func Chain(symmetry Symmetry) []problem.Reduction {
	return []problem.Reduction{MergedSteps{}, stubbornSets{}, symmetry}
}

// keepsStuttering is Keeps for a reduction that preserves runs only up to the order and the number of invisible steps.
func keepsStuttering(p problem.Property) (bool, problem.Refusal) {
	switch {
	case p.Kind == problem.CTL:
		return false, problem.Refusal{Reason: "CTL can tell the orders of steps apart"}
	case p.OfRuns() && p.Fair != "":
		return false, problem.Refusal{Reason: "fairness depends on every step that could be taken"}
	}
	return true, problem.Refusal{}
}
