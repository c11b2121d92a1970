package benchmarks

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"pmc/benchmarks/internal/families"
	"pmc/benchmarks/internal/trial"
	"pmc/hunt"
	"pmc/statespace"
	"pmc/swarm"
)

var mixModels = flag.String("mix-models", "",
	"a `file` of violated cases for BenchmarkMix in place of its own, with a DVE file, weak or none, and a formula on each line")

// workLimit is the most work that a search gets to find a bug. One that fails counts as having needed that much.
const workLimit = 1 << 20

// A violated instance has an accepting cycle, under weak fairness if that is set.
type violated struct {
	families.Instance
	weak bool
}

func violatedCases(b *testing.B) (cases []violated) {
	if *mixModels == "" {
		lock, table := families.FilterLock(5), families.Philosophers(16)
		lock.Formula, table.Formula = "G (P0.wait -> F P0.critical)", "G (Phil0.hungry -> F Phil0.eating)"
		door := families.Instance{Family: "safe", Size: 4, Text: safe(4), Formula: "G F Door.shut"}
		return []violated{{families.EarlyBug(12), false}, {families.Philosophers(16), false}, {table, true}, {lock, false}, {door, false}}
	}
	list, err := os.ReadFile(*mixModels)
	if err != nil {
		b.Fatal(err)
	}
	for line := range strings.Lines(string(list)) {
		fields := strings.SplitN(strings.TrimSpace(line), " ", 3)
		text, err := os.ReadFile(fields[0])
		if err != nil || len(fields) < 3 {
			b.Fatalf("cannot use the line %q: %v", line, err)
		}
		instance := families.Instance{Family: filepath.Base(fields[0]), Size: len(cases), Text: string(text), Formula: fields[2]}
		cases = append(cases, violated{instance, fields[1] == "weak"})
	}
	return cases
}

// BenchmarkMix asks which emptiness checks find a bug soonest, by the geometric mean of their work over seeds.
// Give it -benchtime 20x or more.
//
//   - search=probe is the depth-first swarm of auto, simulated. Its work is the steps of the busiest worker.
//   - search=hunt is one worker of a hunt, and search=lossy a lone worker of check on a bit-state table, whose live
//     states have little memory. Their work is the states that they expand before they report the bug.
func BenchmarkMix(b *testing.B) {
	for _, c := range violatedCases(b) {
		prefix := fmt.Sprintf("model=%s/weak=%v/search=", c.Name(), c.weak)
		for _, workers := range []int{2, 8} {
			for _, algorithm := range []swarm.Algorithm{swarm.Couvreur, swarm.CouvreurShy, swarm.Mixed} {
				b.Run(fmt.Sprintf("%sprobe/workers=%d/algo=%s", prefix, workers, algorithm), func(b *testing.B) {
					probeWork(b, c, swarm.Options{Algorithm: algorithm, Sharing: swarm.ShareRemoved, Workers: workers})
				})
			}
		}
		for _, algorithm := range []string{trial.Auto, "couvreur", "couvreur-shy", "se05", "tau03-opt", "mixed"} {
			o := hunt.Options{Bits: 28, Stack: 64 << 20, Algorithm: strings.TrimPrefix(algorithm, trial.Auto)}
			b.Run(prefix+"hunt/algo="+algorithm, func(b *testing.B) { lossyWork(b, c, hunt.Hunt, o) })
		}
		for _, algorithm := range []string{"couvreur", "tau03-opt"} {
			o := hunt.Options{Bits: 28, Stack: 1 << 20, Algorithm: algorithm}
			b.Run(prefix+"lossy/algo="+algorithm, func(b *testing.B) { lossyWork(b, c, hunt.Search, o) })
		}
	}
}

// reportWork runs a search for each seed.
func reportWork(b *testing.B, search func(seed uint64) (work uint64, found bool)) {
	var logs, finds float64
	for seed := uint64(0); b.Loop(); seed++ {
		work, found := search(seed)
		if !found {
			work = workLimit
		} else {
			finds++
		}
		logs += math.Log(float64(work))
	}
	b.ReportMetric(math.Exp(logs/float64(b.N)), "work")
	b.ReportMetric(finds/float64(b.N), "found/op")
}

func probeWork(b *testing.B, c violated, o swarm.Options) {
	p, free, err := trial.NewProduct(b.Context(), c.Instance, trial.ProductOptions{Workers: o.Workers, Weak: c.weak})
	if err != nil {
		b.Fatal(err)
	}
	defer free()
	reportWork(b, func(seed uint64) (steps uint64, found bool) {
		view, err := p.View(p.Initial(), true)
		if err != nil {
			b.Fatal(err)
		}
		defer view.Close()
		o.Seed = seed
		outcome, stats, err := swarm.Simulate(&rounds{b.Context(), workLimit}, view, o)
		if outcome == swarm.Empty || err != nil && !errors.Is(err, context.DeadlineExceeded) {
			b.Fatalf("the product is %v, %v", outcome, err)
		}
		return uint64(stats[0].Steps), outcome == swarm.NonEmpty
	})
}

// rounds is a context that ends a simulation, which asks it once for each step of the workers.
type rounds struct {
	context.Context
	left int
}

func (r *rounds) Err() error {
	if r.left--; r.left < 0 {
		return context.DeadlineExceeded
	}
	return nil
}

func lossyWork(b *testing.B, c violated, search func(context.Context, *hunt.Problem, hunt.Options, *hunt.Log) error, o hunt.Options) {
	problem, free, err := trial.NewProblem(b.Context(), c.Instance, c.weak)
	if err != nil {
		b.Fatal(err)
	}
	defer free()
	reportWork(b, func(seed uint64) (uint64, bool) {
		ctx, stop := context.WithCancel(b.Context())
		defer stop()
		p, m := problem, &meter{Model: problem.Model, stop: stop}
		p.Model, p.Judge, o.Seed = m, m, seed
		if err := search(ctx, &p, o, hunt.NewLog()); err != nil && !errors.Is(err, context.Canceled) {
			b.Fatal(err)
		}
		return m.atClaim, m.atClaim > 0
	})
}

// A meter counts the states that one worker expands, and stops it at the first violation or at the limit.
type meter struct {
	statespace.Model
	stop              func()
	expanded, atClaim uint64
}

type meteredExpander struct {
	statespace.Expander
	meter *meter
}

func (m *meter) NewExpander() statespace.Expander { return meteredExpander{m.Model.NewExpander(), m} }

func (e meteredExpander) Expand(states []byte) *statespace.Batch {
	batch := e.Expander.Expand(states)
	if e.meter.expanded += uint64(len(batch.Sources)); e.meter.expanded > workLimit {
		e.meter.stop()
	}
	return batch
}

func (m *meter) Claim(hunt.Cause) bool {
	m.atClaim = cmp.Or(m.atClaim, m.expanded)
	m.stop()
	return false
}

func (*meter) Causes([]byte, statespace.Flags) ([]hunt.Cause, error) { return nil, nil }
func (*meter) Refutes([][]byte) bool                                 { return true }
func (*meter) Found(hunt.Run) error                                  { return nil }
