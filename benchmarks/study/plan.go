package main

import (
	"context"
	"fmt"
	"io"
	"slices"
	"time"

	"pmc/benchmarks/internal/families"
)

// runLimit bounds one run, since an algorithm that is not on the fly never finds the early bug.
const runLimit = 2 * time.Minute

// A plan is what a study does.
type plan struct{ parts []part }

// A part is one way to find the cost of a search: by the clock, or by counting steps.
type part struct {
	name     string
	title    string
	method   string // for the reader, in Markdown
	speedUp  string // what the speed-up is a ratio of
	subjects []subject
	workers  []int // increasing from 1
	fill     func(ctx context.Context, s subject, workers []int) ([]series, error)
	tables   []table
}

// A subject is a model, with the number of seeds over which medians are taken.
type subject struct {
	families.Instance
	title string
	seeds int
}

// subjects returns the three shapes. The first two have about 4^size states, and the last 4^bugSize.
// It has seeds of its own because luck decides its cost.
func subjects(size, seeds, bugSize, bugSeeds int) []subject {
	return []subject{
		{families.GiantSCC(size), "One giant SCC", seeds},
		{families.SmallSCCs(size - 2), "Many small SCCs", seeds},
		{families.EarlyBug(bugSize), "An early bug", bugSeeds},
	}
}

func planFor(size, only string, cores int) (plan, error) {
	var timed, counted []subject
	switch size {
	case "quick":
		timed, counted = subjects(7, 1, 7, 3), subjects(5, 1, 7, 3)
	case "full":
		timed, counted = subjects(9, 3, 12, 5), subjects(7, 1, 12, 9)
	case "large":
		timed, counted = subjects(11, 5, 14, 25), subjects(8, 1, 14, 25)
	default:
		return plan{}, fmt.Errorf("unknown size %q; the sizes are quick, full and large", size)
	}
	parts := []part{measured(timed, cores), simulated(counted, 64)}
	parts = slices.DeleteFunc(parts, func(p part) bool { return only != "" && p.name != only })
	if len(parts) == 0 {
		return plan{}, fmt.Errorf("unknown part %q; the parts are measured and simulated", only)
	}
	return plan{parts}, nil
}

func (p part) run(ctx context.Context, progress io.Writer) ([]sheet, error) {
	var sheets []sheet
	for _, s := range p.subjects {
		fmt.Fprintf(progress, "%s: %s\n", p.name, s.Name())
		all, err := p.fill(ctx, s, p.workers)
		if err != nil {
			return nil, err
		}
		sheets = append(sheets, sheet{s, all})
	}
	return sheets, nil
}
