package benchmarks

import (
	"testing"
	"time"

	"pmc/benchmarks/internal/families"
	"pmc/benchmarks/internal/trial"
	"pmc/engine"
)

// BenchmarkChosenAlgorithm decides formulas that hold with Couvreur's check, which searches the whole product depth
// first, and reports its time as a multiple of that of the default. The aim is at most 2.
func BenchmarkChosenAlgorithm(b *testing.B) {
	for _, instance := range []families.Instance{sized(families.TokenRing, 17, 8), sized(families.GiantSCC, 10, 5)} {
		b.Run("model="+instance.Name(), func(b *testing.B) {
			timeOf := func(algorithm string) time.Duration {
				sample, err := trial.Check(b.Context(), instance, engine.Options{Algorithm: algorithm})
				if err != nil {
					b.Fatal(err)
				}
				return sample.Time
			}
			var byDefault, chosen time.Duration
			for b.Loop() {
				byDefault += timeOf("auto")
				chosen += timeOf("couvreur")
			}
			b.ReportMetric(float64(chosen.Nanoseconds())/float64(b.N), "ns/op")
			b.ReportMetric(float64(chosen)/float64(byDefault), "x-default")
		})
	}
}
