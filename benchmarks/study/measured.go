package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"

	"pmc/benchmarks/internal/trial"
	"pmc/engine"
)

func measured(subjects []subject, cores int) part {
	return part{
		name: "measured", title: "Measured runs", speedUp: "speed-up in time",
		method: fmt.Sprintf("Each time is that of a whole `engine.Check`, with the shortening of any counterexample, "+
			"on %s/%s with %d cores and %s. "+
			"Speed-up is the time of one worker with the same algorithm, divided by the time shown. "+
			"Efficiency is speed-up divided by workers. The producer uses all workers at every sharing level, "+
			"so even `none` can gain. `auto` with sharing `auto` is the default; it is in the tables only.",
			runtime.GOOS, runtime.GOARCH, cores, runtime.Version()),
		subjects: subjects, workers: trial.Workers(cores), fill: timeRuns,
		tables: []table{{"Time, speed-up and efficiency", func(s series, p *point) string {
			text := fmt.Sprintf("%.1f ms", 1000*median(p.cost))
			if p.workers > 1 {
				text += ", " + gain(s, p)
			}
			return text
		}}},
	}
}

// timeRuns takes one seed through all the settings before the next, so that a slow spell of the machine
// spoils one figure of many medians and not all the figures of one.
func timeRuns(ctx context.Context, subject subject, workers []int) ([]series, error) {
	var all []series
	for _, algorithm := range trial.Algorithms() {
		all = append(all, newSeries(algorithm, trial.Sharings(algorithm), workers)...)
	}
	for seed := range subject.seeds {
		err := eachRun(all, seed, func(s series, p *point) error {
			limited, cancel := context.WithTimeout(ctx, runLimit)
			defer cancel()
			options := engine.Options{Algorithm: s.algorithm, Sharing: s.sharing, Workers: p.workers, Seed: uint64(seed)}
			sample, err := trial.Check(limited, subject.Instance, options)
			switch {
			case errors.Is(err, trial.ErrUndecided):
				p.cost = append(p.cost, math.Inf(1))
			case err != nil:
				return fmt.Errorf("%s, sharing %s, %d workers, seed %d: %w", s.algorithm, s.sharing, p.workers, seed, err)
			default:
				p.cost = append(p.cost, sample.Time.Seconds())
			}
			return ctx.Err()
		})
		if err != nil {
			return nil, err
		}
	}
	return all, nil
}
