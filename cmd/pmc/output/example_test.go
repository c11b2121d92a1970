package output_test

import (
	"os"

	"pmc/cmd/pmc/output"
	"pmc/engine"
)

func ExampleCheck() {
	result := engine.Result{Property: "deadlock", Verdict: engine.Inconclusive, Reason: "the time ran out"}
	output.Check(os.Stdout, "model.pml", &engine.Report{Results: []engine.Result{result}})
	// Output:
	// inconclusive: deadlock
	//   the time ran out
	//   0 states, 0 transitions, 0.00 s, 0 B
}
