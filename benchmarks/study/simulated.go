package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"

	"github.com/dustin/go-humanize"
	"golang.org/x/sync/errgroup"

	"pmc/benchmarks/internal/trial"
	"pmc/engine"
	"pmc/product"
	"pmc/swarm"
)

// simulationsAtOnce is small because 64 workers that share nothing each hold the whole component.
const simulationsAtOnce = 2

func simulated(subjects []subject, most int) part {
	return part{
		name: "simulated", title: "Simulation", speedUp: "simulated speed-up in steps",
		method: "These figures are a simulation, not times. The real worker code searches the real product on one thread, " +
			"each worker taking one step in turn (`swarm.Simulate`). Steps spent waiting count. The simulation leaves " +
			"out the producer, and so `auto`, and the cost of memory and of locks. " +
			"Speed-up is the steps of a lone worker with the same algorithm, divided by those of the busiest. " +
			"Duplicated work is what all workers do together, divided by what the lone worker does: 1 means none. " +
			"A lone worker shares nothing and so needs no union-find; its steps for a state differ a little from those under " +
			"`partial`, whose efficiency can thus pass 100%. " +
			"A search for a bug ends with its luckiest worker, so it can beat the ideal line.",
		subjects: subjects, workers: trial.Workers(most), fill: countSteps,
		tables: []table{
			{"Simulated steps of the busiest worker", func(_ series, p *point) string { return humanize.Comma(int64(median(p.cost))) }},
			{"Simulated speed-up in steps, and efficiency", gain},
			{"Simulated duplicated work: states entered / edges followed", func(s series, p *point) string {
				lone := s.points[0]
				return figure("%.2f", ratio(p.states, lone.states)) + " / " + figure("%.2f", ratio(p.edges, lone.edges))
			}},
		},
	}
}

// countSteps gives each algorithm a product of its own, so that its figures do not depend on which others there are,
// or on which run beside it.
func countSteps(ctx context.Context, subject subject, workers []int) ([]series, error) {
	results := make([][]series, len(swarm.Algorithms()))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(min(simulationsAtOnce, runtime.GOMAXPROCS(0)))
	for i, algorithm := range swarm.Algorithms() {
		results[i] = newSeries(string(algorithm), trial.Sharings(string(algorithm)), workers)
		group.Go(func() error {
			p, free, err := trial.NewProduct(ctx, subject.Instance, trial.ProductOptions{Workers: slices.Max(workers)})
			if err != nil {
				return err
			}
			defer free()
			for seed := range subject.seeds {
				err := eachRun(results[i], seed, func(s series, at *point) error {
					o := swarm.Options{Algorithm: algorithm, Sharing: swarm.Sharing(s.sharing), Workers: at.workers, Seed: uint64(seed)}
					return at.simulate(ctx, p, o, subject.Verdict)
				})
				if err != nil {
					return fmt.Errorf("%s: %w", subject.Name(), err)
				}
			}
			return nil
		})
	}
	err := group.Wait()
	return slices.Concat(results...), err
}

// simulate adds the figures of one simulation to the point.
func (p *point) simulate(ctx context.Context, searched *product.Product, o swarm.Options, verdict engine.Verdict) error {
	view, err := searched.View(searched.Initial(), false)
	if err != nil {
		return err
	}
	defer view.Close()
	limited, cancel := context.WithTimeout(ctx, runLimit)
	defer cancel()
	outcome, stats, err := swarm.Simulate(limited, view, o)

	var busiest, states, edges float64
	for _, w := range stats {
		busiest = max(busiest, float64(w.Steps))
		states += float64(w.States)
		edges += float64(w.Edges)
	}
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		busiest, states, edges = math.Inf(1), math.Inf(1), math.Inf(1)
	case err != nil:
		return err
	case (outcome == swarm.Empty) != (verdict == engine.Holds):
		return fmt.Errorf("with %+v the product is %s, but the verdict should be %q", o, outcome, verdict)
	}
	p.cost, p.states, p.edges = append(p.cost, busiest), append(p.states, states), append(p.edges, edges)
	return ctx.Err()
}
