package engine_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"pmc/engine"
	"pmc/engine/internal/search"
)

var withSymmetry = engine.Options{Symmetry: "on", KeepGoing: true, Workers: 1}

func TestEachKindOfSymmetryIsFound(t *testing.T) {
	const five = "(5 processes from P[0] to P[4])"
	for name, c := range map[string]struct {
		text, says string
		states     uint64
	}{
		"locals":          {"byte n; active [5] proctype P() { do :: n++; n-- od }", five, 6},
		"a pid in a name": {"byte owner = 9; active [5] proctype P() { do :: atomic { owner == 9 -> owner = _pid }; owner = 9 od }", five, 2},
		"pid 0 in a queue": {`chan q = [5] of { byte }; bit waits[5];
			active [5] proctype P() { do :: atomic { waits[_pid] = 1; q!_pid }; !waits[_pid] od }
			active proctype S() { byte who; do :: q?who; waits[who] = 0 od }`, five, 36},
		"a count in a loop": {`bit up[5]; byte n; active [5] proctype P() { byte i;
			do :: atomic { up[_pid] = !up[_pid]; n = 0; for (i : 0 .. 4) { if :: up[i] -> n++ :: else fi }; assert(n < 6) } od }`, five, 6},
		"pairs":        {"bit knows[9]; active [3] proctype P() { byte i; do :: atomic { select (i : 0 .. 2); !knows[3*i + _pid] || true; knows[3*_pid + i] = i != _pid && !knows[3*i + _pid] } od }", "(P[0], P[1] and P[2])", 7},
		"ends":         {"byte n; active [5] proctype P() { n++; assert(n < 6) }", five, 21},
		"a join":       {"byte n; proctype P() { n = n + 2 } init { atomic { run P(); run P(); run P() }; _nr_pr == 1; assert(n == 6) }", "(P[1], P[2] and P[3])", 7},
		"two families": {"byte n; active [3] proctype P() { do :: n++; n-- od } active [2] proctype Q() { do :: n = n + 2; assert(n > 1); n = n - 2 od }", "(P[0], P[1] and P[2]; Q[3] and Q[4])", 24},
		"a ring with a token": {`chan link[4] = [1] of { bit }; proctype P(chan in, out) { do :: in?_; out!1 od }
			init { byte i; atomic { for (i : 0 .. 3) { run P(link[i], link[(i + 1) % 4]) } }; link[0]!1 }`, "(the ring of P[1], P[2], P[3] and P[4])", 4},
		"all but one": {"byte owner; active [5] proctype P() { do\n:: owner = _pid\n:: owner == _pid -> owner = 0 od }", "P[3] and P[4]; but line 3 tells P[0] from P[1])", 40},
	} {
		got := checkOne(t, parseModel(t, "m.pml", c.text), withSymmetry, engine.Safety())
		if got.Verdict != engine.Holds || !strings.Contains(got.Reduction.Reason, c.says) || got.States > c.states {
			t.Errorf("%s: %s after %d states, with %s", name, got.Verdict, got.States, got.Reduction.Reason)
		}
	}
}

func TestTheReportNamesTheLineThatSpoilsASymmetry(t *testing.T) {
	const model = `bit up[4]; byte last = 9, i;
		active [4] proctype P() { do :: up[_pid] = 1
			:: last = _pid
			:: %s
			:: d_step { assert(up[_pid] < 2 && (last == 9 || up[last] < 2)); up[_pid] = 0 } od }`
	for _, spoiler := range []string{"last < _pid", "d_step { for (i : 0 .. 3) { if :: up[i] -> last = i :: else fi }; i = 0 }", "up[_pid / 2] && last != 9 && up[last]"} {
		got := checkOne(t, parseModel(t, "m.pml", fmt.Sprintf(model, spoiler)), engine.Options{}, engine.Safety())
		if !strings.Contains(got.Reduction.Reason, "line 4 tells P[") {
			t.Errorf("with %q: %s", spoiler, got.Reduction.Reason)
		}
	}
}

// Among the representatives of a lock, the holder always has one position. So only a search that follows the
// permutations sees that the processes can take turns, and that they need not.
func TestFairnessFollowsEachProcessThroughThePermutations(t *testing.T) {
	model := parseModel(t, "m.pml", "bit taken; active [4] proctype P() { do :: atomic { !taken -> taken = 1 }; inside: taken = 0 od }")
	for property, want := range map[engine.Property]engine.Verdict{
		engine.LTL("F G !taken").Assuming("strong"):        engine.Violated,
		engine.LTL("G F P[0]@inside").Assuming("strong"):   engine.Holds,
		engine.LTL("G F P[0]@inside").Assuming("weak"):     engine.Violated,
		engine.CTL("AG AF P[0]@inside").Assuming("strong"): engine.Holds,
		engine.CTL("AG AF P[0]@inside").Assuming("weak"):   engine.Violated,
		engine.CTL("EG EF taken").Assuming("strong"):       engine.Holds,
		engine.LTL("F G !P[0]@inside").Assuming("strong"):  engine.Violated,
	} {
		if got := checkOne(t, model, withSymmetry, property); got.Verdict != want || !strings.HasPrefix(got.Reduction.Reason, "symmetry") {
			t.Errorf("%v is %s, with %s", property, got.Verdict, got.Reduction.Reason)
		}
	}
}

func TestAHashOfANameDoesNotHoldUpTheSearchForSymmetry(t *testing.T) {
	text := "byte h = 1, seen[256]; active [3] proctype P() { d_step { seen[h] = 1; " + strings.Repeat("h = h ^ h << 3; h = h ^ h >> 5; ", 20) + "assert(h != 0) } }"
	if got := checkOne(t, parseModel(t, "m.pml", text), withSymmetry, engine.Safety()); got.Verdict != engine.Holds {
		t.Errorf("%s: %s", got.Verdict, got.Reason)
	}
}

func TestALongSearchLooksHarderForSymmetry(t *testing.T) {
	if testing.Short() {
		t.Skip("it searches four million states")
	}
	const text = `byte next[14] = 99, last = 99; bit up[14];
		active [14] proctype P() { byte i; do
			:: up[_pid] = !up[_pid]
			:: atomic { last != 99 && next[_pid] != 99 -> up[last] = up[next[_pid]] }
			:: atomic { up[_pid] && last == 99 -> last = _pid }
			:: atomic { for (i : 0 .. 13) { if :: next[i] == _pid -> next[i] = 99 :: else fi } }
			:: atomic { !up[_pid] && last != 99 -> next[_pid] = last }
		od }`
	got := checkOne(t, parseModel(t, "m.pml", text), engine.Options{Memory: 4 << 30}, engine.Safety())
	if got.Verdict != engine.Holds || !strings.HasPrefix(got.Reduction.Reason, "symmetry") {
		t.Errorf("%s after %d states, with %s", got.Verdict, got.States, got.Reduction.Reason)
	}
}

type crowd struct{ Phase [6]int8 }

// crowdOf returns processes that go round three phases, of which at most so many are in the last.
func crowdOf(room int, representative func(*crowd)) *engine.System[crowd] {
	inside := func(c crowd) (n int) {
		for _, phase := range c.Phase {
			n += int(phase / 2)
		}
		return n
	}
	system := engine.NewSystem(crowd{})
	for i := range len(crowd{}.Phase) {
		system.Process(fmt.Sprintf("p[%d]", i)).Action(fmt.Sprint("step", i),
			func(c crowd) bool { return c.Phase[i] != 1 || inside(c) < room }, func(c *crowd) { c.Phase[i] = (c.Phase[i] + 1) % 3 })
	}
	system.Proposition("crowded", func(c crowd) bool { return inside(c) > 1 })
	system.Proposition("first", func(c crowd) bool { return c.Phase[0] == 2 })
	system.Representative(representative)
	return system
}

func TestAGoModelIsSearchedByItsOwnRepresentatives(t *testing.T) {
	for _, c := range []struct {
		room     int
		property engine.Property
		want     engine.Verdict
		reduced  bool
	}{
		{1, engine.Invariant("!crowded"), engine.Holds, true},
		{2, engine.Invariant("!crowded"), engine.Violated, true},
		{2, engine.LTL("F G !crowded"), engine.Violated, true},
		{1, engine.CTL("AG EF !crowded"), engine.Holds, true},
		{1, engine.Invariant("!first"), engine.Violated, false},
		{1, engine.LTL("G F first").Assuming("strong"), engine.Holds, false},
	} {
		models, err := crowdOf(c.room, func(c *crowd) { slices.Sort(c.Phase[:]) }).Models()
		if err != nil {
			t.Fatal(err)
		}
		got := checkOne(t, models[0], engine.Options{}, c.property)
		if got.Verdict != c.want || got.Reduction.Applied != c.reduced || c.reduced && got.States > 20 ||
			slices.ContainsFunc(got.Warnings, func(w engine.Warning) bool { return w.Kind == engine.UnexecutedStatement }) {
			t.Errorf("%v is %s after %d states, with %+v and %+v", c.property, got.Verdict, got.States, got.Reduction, got.Warnings)
		}
	}
}

func TestAWrongRepresentativeIsRefused(t *testing.T) {
	for says, representative := range map[string]func(*crowd){
		"other representatives": func(c *crowd) { slices.Sort(c.Phase[:]); c.Phase[5] = min(c.Phase[5], 1) },
		"panics":                func(c *crowd) { _ = c.Phase[3*c.Phase[0]] },
		"is nil":                nil,
	} {
		if _, err := crowdOf(1, representative).Models(); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("want an error with %q, and got %v", says, err)
		}
	}
}

// Only the two processes that start at b can rest there. A representative may put the third in their place.
func TestStubbornSetsAllowForAProcessWhereOnlyItsTwinsCanStand(t *testing.T) {
	text := `byte g, h, k;
		process E { state x, y, z; init x; trans x -> y { effect k = 1; }, y -> z { effect k = 0; }, z -> x { effect g = 1 - g, h = 1 - h; }; }
		process W { state x; init x; trans x -> x { guard k == 1; }; }`
	for i, start := range "bab" {
		text += fmt.Sprintf(`process P%d { state a, b, c, d; init %c;
			trans a -> b { guard g == 0; }, b -> c { }, c -> d { guard g == 0; }, d -> a { guard g == 0; }; }`, i, start)
	}
	got := checkOne(t, parseModel(t, "m.dve", text+"system async;"), withSymmetry, engine.LTL("G F h == 1").Assuming("weak"))
	if got.Verdict != engine.Holds || !strings.HasPrefix(got.Reduction.Reason, "symmetry (P0, P1 and P2), stubborn sets") {
		t.Errorf("%s: %s, with %s", got.Verdict, got.Reason, got.Reduction.Reason)
	}
}

func TestProcessesThatMayShareAPidStayAfterTheirEndOnlyForASymmetry(t *testing.T) {
	model := parseModel(t, "m.pml", `byte n; proctype P(byte step) { n = n + step; assert(n < 9) }
		init { run P(1); run P(1); run P(1); run P(1) }`)
	off, on := checkOne(t, model, engine.Options{Symmetry: "off", KeepGoing: true}, engine.Safety()), checkOne(t, model, withSymmetry, engine.Safety())
	if auto := checkOne(t, model, engine.Options{KeepGoing: true}, engine.Safety()); auto.States != off.States || !strings.HasPrefix(on.Reduction.Reason, "symmetry") {
		t.Errorf("%d states by default and %d without symmetry; with it, %s", auto.States, off.States, on.Reduction.Reason)
	}
}

func TestAFairCycleIsFoundAmongRepresentativesFarFromTheUnfairOnes(t *testing.T) {
	model := parseModel(t, "m.pml", `byte clock; bit up[3];
		active [3] proctype P() { do :: up[_pid] = !up[_pid] od }
		active proctype Clock() { do :: clock < 200 -> clock++ od }`)
	for _, fairness := range []string{"weak", "strong"} {
		property := engine.LTL("G F (clock > 40 && clock < 200)").Assuming(fairness)
		report, err := engine.Check(search.Trial{Unprobed: true}.In(t.Context()), model, withSymmetry, property)
		if err != nil {
			t.Fatal(err)
		}
		if got := report.Results[0]; got.Verdict != engine.Violated || !strings.HasPrefix(got.Reduction.Reason, "symmetry") {
			t.Errorf("under %s fairness it is %s, with %s", fairness, got.Verdict, got.Reduction.Reason)
		}
	}
}
