package engine

import "testing"

// late keeps what follows it from the random runs that plan a Promela program, so that the program has to grow.
const late = "\ndo :: i < 2100 -> i++ :: else -> break od;\n"

// Each model takes a step before it grows that the compiler could translate differently afterwards.
var growingModels = map[string]string{
	"a run that a spawner takes over": `
		proctype P() { if :: x < 36 -> atomic { run P(); x++ } :: else -> assert(false) fi; end: false }
		proctype Q() { end: false }
		init { atomic { run Q(); x++ }; atomic { if :: run Q() :: false fi }; ` + late + `run P() }`,
	"a send that gets a partner": `
		proctype R() { end: c?_ }
		init { atomic { x++; if :: c!1 :: y++ fi }; ` + late + `run R(); assert(false) }`,
	"an else beside such a send": `
		proctype R() { end: c?_ }
		init { atomic { x++; if :: c!1 :: else -> y++ fi }; ` + late + `run R(); assert(false) }`,
	"a process that gets a rival": `
		proctype R() { end: false }
		init { atomic { x++; y++ }; ` + late + `run R() priority 1; assert(false) }`,
	"a parameter that comes to vary": `
		proctype R(byte k) { byte next = k + 1; atomic { x = next; k == 1; y++ } }
		init { run R(1); y == 1; _nr_pr == 1; ` + late + `run R(2); x == 3; assert(false) }`,
}

func TestARunKeepsItsStepsWhenTheProgramGrows(t *testing.T) {
	for name, text := range growingModels {
		t.Run(name, func(t *testing.T) {
			model, err := Parse("grows.pml", "chan c = [0] of { byte }; byte x, y; short i;"+text, LoadOptions{})
			if err != nil {
				t.Fatal(err)
			}
			replayChecked(t, model)
			replaySimulated(t, model)
		})
	}
}

func replayChecked(t *testing.T, model *Model) {
	t.Helper()
	report, err := Check(t.Context(), model, Options{Workers: 1}, Safety())
	if err != nil || report.Verdict != Violated {
		t.Fatalf("check: %+v, %v", report, err)
	}
	if err := Replay(t.Context(), model, report.Trace()); err != nil {
		t.Error(err)
	}
	if _, err := Play(t.Context(), model, Safety(), report.Results[0].Counterexample, func(int) bool { return false }); err != nil {
		t.Error(err)
	}
}

func replaySimulated(t *testing.T, model *Model) {
	t.Helper()
	s, err := NewSimulator(model, 1)
	for err == nil && s.Ending() == "" {
		_, err = s.TakeRandom()
	}
	if err != nil {
		t.Fatal(err)
	}
	if len(s.simulation.Problem().Request.Needs) == 0 {
		t.Error("the program did not grow")
	}
	if trace, err := s.Trace(t.Context()); trace == nil {
		t.Errorf("the simulated run is %s: %v", s.Ending(), err)
	}
}
