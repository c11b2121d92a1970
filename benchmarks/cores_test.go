package benchmarks

import (
	"fmt"
	"os"
	"runtime"
	"slices"
	"testing"
	"time"

	"pmc/benchmarks/internal/families"
	"pmc/benchmarks/internal/trial"
	"pmc/engine"
	"pmc/internal/occupancy"
	"pmc/product"
)

// elevator is the check of elevator2.3 from BEEM. Its text is empty unless $ELEVATOR names the file of that model.
func elevator(b *testing.B) families.Instance {
	instance := families.Instance{Family: "elevator2", Size: 3, Formula: "G (req[0]==1 -> F (p==0 && cabin.open))", Verdict: engine.Holds}
	if path := os.Getenv("ELEVATOR"); path != "" {
		text, err := os.ReadFile(path)
		if err != nil {
			b.Fatal(err)
		}
		instance.Text = string(text)
	}
	return instance
}

// BenchmarkSerialShare runs a whole check, from the text of the model to the verdict, on one worker and on two. It
// reports the medians of:
//
//   - serial-%: the share of the work on two workers that is done while fewer than two are at work, as package
//     occupancy defines it. The aim is at most 1.
//   - x-allowed-on-64: the speed-up on 64 cores that Amdahl's law allows with that share.
//   - x-on-2: the time on one worker over that on two. The aim is at least 1.7.
//
// The count that keeps to levels, and the check that ends in a long lasso, show that the share can be large.
func BenchmarkSerialShare(b *testing.B) {
	if runtime.GOMAXPROCS(0) < 2 {
		b.Skip("there is one core")
	}
	line, lasso := sized(families.AssemblyLine, 3000, 10), sized(families.AssemblyLine, 300, 10)
	lasso.Formula, lasso.Verdict = "!"+lasso.Formula, engine.Violated
	for _, c := range []struct {
		job      string
		instance families.Instance
		run      trialFunc
		options  engine.Options
	}{
		{"check", elevator(b), trial.Check, engine.Options{}},
		{"check", line, trial.Check, engine.Options{}},
		{"explore", line, trial.Explore, engine.Options{}},
		{"levels", line, trial.Explore, engine.Options{Depth: 1 << 30}},
		{"check", sized(families.GiantSCC, 10, 7), trial.Check, engine.Options{NoReduce: true}},
		{"lasso", lasso, trial.Check, engine.Options{}},
	} {
		b.Run(fmt.Sprintf("job=%s/model=%s", c.job, c.instance.Name()), func(b *testing.B) {
			if c.instance.Text == "" {
				b.Skip("$ELEVATOR is not set")
			}
			timeOn := func(workers int) time.Duration {
				c.options.Workers = workers
				sample, err := c.run(b.Context(), c.instance, c.options)
				if err != nil {
					b.Fatal(err)
				}
				return sample.Time
			}
			timeOn(2) // memory that the process has had before is cheaper, so the first run is not counted
			var shares, allowed, speedUps []float64
			for b.Loop() {
				one, two := timeOn(1), time.Duration(0)
				record := occupancy.Measure(2, func() { two = timeOn(2) })
				shares, allowed = append(shares, 100*record.SerialShare()), append(allowed, record.SpeedUp(64))
				speedUps = append(speedUps, float64(one)/float64(two))
			}
			for unit, figures := range map[string][]float64{"serial-%": shares, "x-allowed-on-64": allowed, "x-on-2": speedUps} {
				slices.Sort(figures)
				b.ReportMetric(figures[len(figures)/2], unit)
			}
		})
	}
}

// BenchmarkSimulation reports the steps of one worker over those of many, in [product.Product.Simulate], for the
// producer and for trimming. The figures are the same on any machine.
func BenchmarkSimulation(b *testing.B) {
	chain := sized(families.AssemblyLine, 300, 10)
	chain.Family, chain.Formula = "assembly-line-once", "G F (made == 1)" // all but one part's states are one acyclic stretch
	for _, instance := range []families.Instance{elevator(b), sized(families.AssemblyLine, 300, 10), chain} {
		b.Run("model="+instance.Name(), func(b *testing.B) {
			if instance.Text == "" {
				b.Skip("$ELEVATOR is not set")
			}
			alone := simulate(b, instance, 1, false)
			for _, order := range []string{"ahead", "levels"} {
				for _, workers := range []int{2, 8, 64} {
					b.Run(fmt.Sprintf("order=%s/workers=%d", order, workers), func(b *testing.B) {
						var steps product.Steps
						for b.Loop() {
							steps = simulate(b, instance, workers, order == "ahead")
						}
						b.ReportMetric(float64(alone.Producing)/float64(steps.Producing), "x-producing")
						b.ReportMetric(float64(alone.Trimming)/float64(steps.Trimming), "x-trimming")
					})
				}
			}
		})
	}
}

func simulate(b *testing.B, instance families.Instance, workers int, runAhead bool) product.Steps {
	p, free, err := trial.NewProduct(b.Context(), instance, trial.ProductOptions{Workers: workers})
	if err != nil {
		b.Fatal(err)
	}
	defer free()
	steps, err := p.Simulate(b.Context(), runAhead)
	if err != nil {
		b.Fatal(err)
	}
	return steps
}
