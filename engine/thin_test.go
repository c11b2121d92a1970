package engine_test

import (
	"testing"

	"pmc/engine"
)

func TestADeepThinModelHasOneVerdictOnAnyNumberOfWorkersAndAShortestPathUnreduced(t *testing.T) {
	const laps, perLap = 400, 64
	model := parseModel(t, "laps.dve", `int lap; byte a, b;
		process Clock { state on; init on; trans on -> on { guard lap < 399; effect lap = lap + 1; }; }
		process Dials { state on; init on; trans on -> on { effect a = (a + 1) % 8; }, on -> on { effect b = (b + 1) % 8; }; }
		system async;`)
	const many = 5
	counted, err := engine.Explore(t.Context(), model, engine.ExploreOptions{Options: engine.Options{Workers: many}})
	if err != nil || counted.States != laps*perLap || counted.Transitions != (3*laps-1)*perLap {
		t.Errorf("got %+v and %v", counted, err)
	}
	for _, property := range []engine.Property{engine.Invariant("lap + a + b <= 413"), engine.LTL("G (lap + a + b == 413 -> X lap == 399)")} {
		if got := checkOne(t, model, engine.Options{Workers: many}, property); got.Verdict != engine.Holds || got.States != laps*perLap {
			t.Errorf("%v is %s after %d states", property, got.Verdict, got.States)
		}
	}
	for _, noReduce := range []bool{false, true} {
		got := checkOne(t, model, engine.Options{Workers: many, NoReduce: noReduce}, engine.Invariant("lap + a + b < 413"))
		if got.Verdict != engine.Violated || noReduce && len(got.Counterexample.Prefix) != 413 {
			t.Errorf("with NoReduce %t the invariant is %s, by %+v", noReduce, got.Verdict, got.Counterexample)
		}
	}
}
