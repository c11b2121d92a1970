package reduce_test

import (
	"strings"
	"testing"

	"pmc/engine"
)

// Each model has a spare process, so that some step is left out whatever the rules of fairness demand.

func dveWith(processes ...string) randomModel {
	text := "byte x, y, done;\nchannel meet, greet;\n"
	for _, p := range append(processes, "Spare: s0 -> s1 {}") {
		name, transitions, _ := strings.Cut(p, ":")
		text += "process " + name + " { state s0, s1, s2; init s0; trans" + transitions + "; }\n"
	}
	return randomModel{name: "m.dve", text: text + "system async;\n"}
}

func promelaWith(text string) randomModel {
	return randomModel{name: "m.pml", text: "bit x, y, done;\nchan meet = [0] of { bit };\nactive proctype Spare() { skip }\n" + text}
}

func netWith(marked string, transitions ...string) randomModel {
	var n net
	n.tokens(marked + " spare")
	for _, t := range append(transitions, "spare -> spent") {
		n.transition(t)
	}
	return randomModel{name: "m.pnml", text: n.String()}
}

func TestEachRuleOfFairnessKeepsAVerdict(t *testing.T) {
	const (
		flipX = "X: s0 -> s1 { effect x = 1; }, s1 -> s0 { effect x = 0; }"
		flipY = "Y: s0 -> s1 { effect y = 1; }, s1 -> s0 { effect y = 0; }"
		idle  = "Idle: s0 -> s0 {}"
		// These two come and go, and offer a rendezvous in between.
		meeter  = "Meeter: s0 -> s1 { effect y = 1; }, s1 -> s0 { effect y = 0; }, s1 -> s2 { sync meet!; }"
		greeter = "Greeter: s0 -> s1 { effect x = 1; }, s1 -> s0 { effect x = 0; }, s1 -> s2 { sync greet!; }"
		meetOnX = "W: s0 -> s1 { guard x == 1; sync meet?; effect done = 1; }"

		flipping = "active proctype X() { do :: x = 1; x = 0 od }\n"
		idling   = "active proctype Idle() { do :: true od }\n"
	)
	for name, c := range map[string]struct {
		model randomModel
		fair  string
		want  engine.Verdict
	}{
		"a state asks for the steps that are left out": {
			dveWith(flipX, "W: s0 -> s1 { effect done = 1; }"), "weak", engine.Holds},
		"weak: a place runs empty before it is refilled": {
			netWith("p q idle", "q -> p", "p -> q", "p idle -> done"), "weak", engine.Violated},
		"weak: one partner leaves before the other comes": {
			dveWith(meeter, greeter, "W: s0 -> s1 { sync meet?; effect done = 1; }, s0 -> s1 { sync greet?; effect done = 1; }"), "weak", engine.Violated},
		"weak: the switch is off before the last step lets time run out": {
			promelaWith(`chan job = [1] of { bit };
				active proctype Clock() { do :: atomic { timeout -> x = 1; job!0 } od }
				active proctype Worker() { do :: job?_ od }
				active proctype X() { do :: atomic { x -> x = 0 } od }
				active proctype W() { if :: x :: timeout fi; done = 1 }`), "weak", engine.Violated},
		"strong: two switches are never on together": {
			dveWith(flipX, flipY, "W: s0 -> s1 { guard x == 1 && y == 1; effect done = 1; }"), "strong", engine.Violated},
		"strong: the partner comes after the switch is off": {
			dveWith(meeter, flipX, meetOnX), "strong", engine.Violated},
		"strong: the partner leaves before the switch is on": {
			dveWith(flipX, "Meeter: s0 -> s1 {}, s1 -> s0 {}, s1 -> s2 { sync meet!; }", "W: s0 -> s1 { guard x == 1; sync meet?; effect done = 1; }"), "strong", engine.Violated},
		"strong: a process comes to its named step after the switch is off": {
			dveWith("W: s0 -> s1 {}, s1 -> s0 {}, s1 -> s2 { guard x == 1; effect done = 1; }", flipX), "strong:W:s1->s2 weak:W weak:X", engine.Violated},
		"strong: the rendezvous lies inside an atomic sequence": {
			promelaWith("active proctype S() { do :: y = !y; atomic { skip; if :: x -> meet!0 :: else fi } od }\n" + flipping +
				"active proctype W() { meet?_; done = 1 }"), "strong", engine.Violated},
		"a process with no fairness need not set the switch": {
			dveWith("X: s0 -> s1 { effect x = 1; }", idle, "W: s0 -> s1 { guard x == 1; effect done = 1; }"), "weak:W", engine.Violated},
		"a process need not come to its named step": {
			dveWith("W: s0 -> s1 {}, s1 -> s2 { effect done = 1; }", idle), "weak:W:s1", engine.Violated},
		"a sender with no fairness need not serve a weakly fair receiver": {
			promelaWith("active proctype S() { meet!0 }\nactive proctype W() { meet?_; done = 1 }\n" + idling), "weak:W", engine.Violated},
		"a process with no fairness need not create another": {
			promelaWith(idling + "proctype W() { done = 1 }\ninit { run W() }"), "weak:W", engine.Violated},
	} {
		t.Run(name, func(t *testing.T) {
			model, err := engine.Parse(c.model.name, c.model.text, engine.LoadOptions{})
			if err != nil {
				t.Fatal(err)
			}
			for _, plain := range []bool{true, false} {
				report, err := engine.Check(t.Context(), model, engine.Options{Workers: 1, NoReduce: plain}, engine.LTL("F done == 1").Assuming(strings.Fields(c.fair)...))
				if err != nil {
					t.Fatal(err)
				}
				if got := report.Results[0]; got.Verdict != c.want || strings.HasPrefix(got.Reduction.Reason, "stubborn") == plain {
					t.Errorf("%s with %+v", got.Verdict, got.Reduction)
				}
			}
		})
	}
}
