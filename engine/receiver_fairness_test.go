package engine_test

import (
	"testing"

	"pmc/engine"
)

// In each model a sender can always choose between a busy receiver and one that would set served.
func TestWeakFairnessMayPassOverAPromelaReceiver(t *testing.T) {
	const (
		head   = "chan c = [0] of { bit }; bit served, x\nactive proctype Busy() { do :: c?_ od }\nactive proctype S() { do :: c!0 od }\n"
		plain  = head + "active proctype R() { c?served; served = 1 }"
		atomic = head + "active proctype R() { atomic { c?_; x = 1; served = 1 } }"
		able   = head + "active proctype R() { if :: c?_ :: skip fi; served = 1 }"
		// R could start a step all the time, and is fair to itself by receiving.
		moving = head + "active proctype R() { do :: c?_ :: served = 1 od }"
		// The chain that S starts comes back to it, which does not make it a mere receiver.
		answered = "chan c = [0] of { bit }; bit served\nactive proctype Idle() { do :: skip; skip od }\n" +
			"active proctype R() { atomic { c?_; c!0 } }\nactive proctype S() { atomic { c!0; c?_; served = 1 } }"
		dve = `channel c; byte served;
			process Busy { state s; init s; trans s -> s { sync c?; }; }
			process S { state s; init s; trans s -> s { sync c!; }; }
			process R { state s, t; init s; trans s -> t { sync c?; effect served = 1; }; }
			system async;`
	)
	crowd := atomic + "\nactive [40] proctype Crowd() { end: c?1 }"
	for _, c := range []struct {
		file, text, fair string
		want             engine.Verdict
	}{
		{"plain.pml", plain, "weak", engine.Violated},
		{"plain.pml", plain, "weak:R", engine.Violated},
		{"plain.pml", plain, "weak:R:4", engine.Holds},
		{"plain.pml", plain, "strong", engine.Holds},
		{"atomic.pml", atomic, "weak", engine.Violated},
		{"atomic.pml", atomic, "strong", engine.Holds},
		{"crowd.pml", crowd, "weak", engine.Violated},
		{"able.pml", able, "weak", engine.Holds},
		{"moving.pml", moving, "weak", engine.Violated},
		{"answered.pml", answered, "weak", engine.Holds},
		{"m.dve", dve, "weak", engine.Holds},
	} {
		model := parseModel(t, c.file, c.text)
		for _, property := range []engine.Property{engine.LTL("F served"), engine.CTL("AF served")} {
			if got := checkOne(t, model, engine.Options{}, property.Assuming(c.fair)); got.Verdict != c.want {
				t.Errorf("%s: %s is %s", c.file, got.Property, got.Verdict)
			}
		}
	}
}

func TestOnlyStrongFairnessIsAdvisedForAStarvedReceiver(t *testing.T) {
	model := parseModel(t, "m.pml", `chan c = [0] of { bit }; bit served
		active proctype Busy() { do :: c?_ od } active proctype S() { do :: c!1 od } active proctype R() { c?served }`)
	starved := checkOne(t, model, engine.Options{}, engine.LTL("F served")).Counterexample.Starved
	if len(starved) != 1 || starved[0].Always {
		t.Errorf("starved: %+v", starved)
	}
}

// P can wait at its local step until the rendezvous is out of reach, and so never ask Q to move.
func TestALocalStepBeforeAChainThatMeetsAnotherProcessIsNotMergedUnderFairness(t *testing.T) {
	model := parseModel(t, "m.pml", `chan c = [0] of { bit }; bit g, done;
		active proctype P() { do :: g = 1; skip; if :: atomic { g == 1 -> c!1 } :: g == 0 fi od }
		active proctype R() { do :: g = 0 od }
		active proctype Q() { c?_; done = 1 }`)
	if got := checkOne(t, model, engine.Options{}, engine.LTL("F done").Assuming("strong")); got.Verdict != engine.Violated {
		t.Errorf("%s, with %s", got.Verdict, got.Reduction.Reason)
	}
}
