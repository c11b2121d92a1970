package families_test

import (
	"testing"

	"pmc/benchmarks/internal/families"
	"pmc/engine"
	"pmc/swarm"
)

func small() []families.Instance {
	all := []families.Instance{families.AssemblyLine(2)}
	for n := range 3 {
		all = append(all, families.GiantSCC(1+2*n), families.SmallSCCs(1+n), families.EarlyBug(4+n),
			families.FilterLock(2+n/2), families.TokenRing(2+2*n), families.Philosophers(2+3*n))
	}
	return all
}

func parse(t *testing.T, instance families.Instance) *engine.Model {
	t.Helper()
	model, err := instance.Model()
	if err != nil {
		t.Fatal(err)
	}
	return model
}

func check(t *testing.T, instance families.Instance, algorithm string, property engine.Property) engine.Result {
	t.Helper()
	report, err := engine.Check(t.Context(), parse(t, instance), engine.Options{Workers: 2, Algorithm: algorithm, Memory: 1 << 30}, property)
	if err != nil {
		t.Fatalf("%s, %s: %v", instance.Name(), algorithm, err)
	}
	return report.Results[0]
}

func TestCountsAreThoseOfTheFormulas(t *testing.T) {
	for _, instance := range small() {
		got, err := engine.Explore(t.Context(), parse(t, instance), engine.ExploreOptions{SCCs: true})
		if err != nil {
			t.Fatal(err)
		}
		if !got.Complete || got.Errors != 0 {
			t.Errorf("%s: complete is %t, with %d errors", instance.Name(), got.Complete, got.Errors)
		}
		if instance.States != 0 && got.States != instance.States {
			t.Errorf("%s has %d states, not %d", instance.Name(), got.States, instance.States)
		}
		if instance.SCCs != 0 && got.SCCs != instance.SCCs {
			t.Errorf("%s has %d components, not %d", instance.Name(), got.SCCs, instance.SCCs)
		}
	}
}

func TestEveryAlgorithmGivesTheKnownVerdict(t *testing.T) {
	for _, instance := range small() {
		for _, algorithm := range append(swarm.Algorithms(), "auto") {
			if got := check(t, instance, string(algorithm), instance.Property()); got.Verdict != instance.Verdict {
				t.Errorf("%s, %s: %s, not %s", instance.Name(), algorithm, got.Verdict, instance.Verdict)
			}
		}
	}
}

func TestTheEarlyBugIsFoundInASmallCornerOfALargeModel(t *testing.T) {
	instance := families.EarlyBug(14)
	for _, algorithm := range append(swarm.Algorithms(), "auto") {
		if got := check(t, instance, string(algorithm), instance.Property()); got.Verdict != engine.Violated || got.States > instance.States/50 {
			t.Errorf("%s: %s after %d states, since %s", algorithm, got.Verdict, got.States, got.Reason)
		}
	}
}

func TestTheLocksExcludeAndNeverDeadlock(t *testing.T) {
	for invariant, instance := range map[string]families.Instance{
		"P0.critical + P1.critical + P2.critical <= 1":          families.FilterLock(3),
		"Node0.critical + Node1.critical + Node2.critical <= 1": families.TokenRing(3),
	} {
		for _, property := range []engine.Property{engine.Invariant(invariant), engine.Safety()} {
			if got := check(t, instance, "auto", property); got.Verdict != engine.Holds {
				t.Errorf("%s, %s: %s", instance.Name(), property, got.Reason)
			}
		}
	}
}

func TestACountThatDoesNotFitIsUnknown(t *testing.T) {
	for _, instance := range []families.Instance{
		families.GiantSCC(32), families.SmallSCCs(30), families.EarlyBug(40), families.TokenRing(64), families.Philosophers(51),
	} {
		if instance.States != 0 {
			t.Errorf("%s claims %d states", instance.Name(), instance.States)
		}
	}
}
