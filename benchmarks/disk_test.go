package benchmarks

import (
	"testing"
	"time"

	"pmc/benchmarks/internal/families"
	"pmc/engine"
)

func explored(b *testing.B, instance families.Instance, options engine.Options) *engine.Exploration {
	b.Helper()
	model, err := engine.Parse("m.dve", instance.Text, engine.LoadOptions{})
	if err != nil {
		b.Fatal(err)
	}
	x, err := engine.Explore(b.Context(), model, engine.ExploreOptions{Options: options})
	if err != nil || !x.Complete {
		b.Fatalf("%s is not explored: %v, %+v", instance.Name(), err, x)
	}
	return x
}

// BenchmarkDisk explores a model and a much larger one with every page on disk. It reports how many times the time and the
// bytes for each state grow. The aim is about 1.
func BenchmarkDisk(b *testing.B) {
	for _, pair := range [][2]families.Instance{
		{sized(families.GiantSCC, 10, 4), sized(families.GiantSCC, 12, 6)},
		{sized(families.AssemblyLine, 30, 2), sized(families.AssemblyLine, 300, 3)},
	} {
		b.Run("model="+pair[1].Name(), func(b *testing.B) {
			for b.Loop() {
				small := explored(b, pair[0], engine.Options{Store: "disk", StateDir: b.TempDir()})
				large := explored(b, pair[1], engine.Options{Store: "disk", StateDir: b.TempDir()})
				growth := float64(large.States) / float64(small.States)
				b.ReportMetric(growth, "x-states")
				b.ReportMetric(large.Seconds/small.Seconds/growth, "x-time/state")
				b.ReportMetric(float64(large.Disk)/float64(small.Disk)/growth, "x-disk/state")
			}
		})
	}
}

// BenchmarkCheckpoints explores a model in memory with a state folder, and reports its time as a multiple of that without.
// A long search writes each state once however often its checkpoints come, so frequent ones show what that costs.
func BenchmarkCheckpoints(b *testing.B) {
	instance := sized(families.GiantSCC, 12, 6)
	var plain, unwritten, written float64
	for b.Loop() {
		plain += explored(b, instance, engine.Options{}).Seconds
		unwritten += explored(b, instance, engine.Options{StateDir: b.TempDir()}).Seconds
		written += explored(b, instance, engine.Options{StateDir: b.TempDir(), CheckpointEvery: time.Second}).Seconds
	}
	b.ReportMetric(unwritten/plain, "x-before-the-first")
	b.ReportMetric(written/plain, "x-each-second")
}
