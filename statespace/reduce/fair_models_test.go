package reduce_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// This file writes random models for fairness. Their processes go round for ever, and set switches for which others
// wait. So whether a process can move comes and goes with the order of steps that commute.

// fairKinds are the writers of models for fairness, by name.
func fairKinds() map[string]func(seed uint64) randomModel {
	all := map[string]func(seed uint64) randomModel{
		"net with switches":     func(seed uint64) randomModel { return newWriter(seed).switchNet() },
		"dve with switches":     func(seed uint64) randomModel { return newWriter(seed).switchDVE() },
		"promela with switches": func(seed uint64) randomModel { return newWriter(seed).switchPromela() },
		"timeouts":              func(seed uint64) randomModel { return newWriter(seed).timeouts() },
		"copies":                func(seed uint64) randomModel { return newWriter(seed).copies() },
	}
	maps.Copy(all, kinds)
	return all
}

// switchNet has rings of places with a token each, and transitions that need the tokens of several rings.
func (w *writer) switchNet() randomModel {
	rings, length := 2+w.IntN(2), 2+w.IntN(3)
	var n net
	place := func(ring, at int) string { return fmt.Sprintf("p%d_%d", ring, at%length) }
	for ring := range rings {
		n.tokens(place(ring, 0))
		for at := range length {
			from, to := place(ring, at), place(ring, at+1)
			if at < 2 && w.chance(30) { // the ring lends a token to a common place, or borrows one
				if n.tokens("common"); at == ring%2 {
					from, to = from+" common", to+" out"
				} else {
					from, to = from+" out", to+" common"
				}
			}
			n.transition(from + " -> " + to)
		}
	}
	n.tokens("idle")
	for range 1 + w.IntN(2) {
		needs := place(0, w.IntN(length)) + " " + place(1+w.IntN(rings-1), w.IntN(length))
		n.transition(fmt.Sprintf(w.pick("idle %s -> done %[1]s", "idle %s -> done", "%s -> %[1]s"), needs))
	}
	if w.chance(40) {
		n.transition("done -> idle")
	}
	return randomModel{"m.pnml", n.String(), [2]string{"idle >= 1", place(0, 1) + " >= 1"}}
}

// A net is written transition by transition.
type net struct {
	marking     map[string]int
	places      []string
	transitions int
	text        strings.Builder
}

func (n *net) place(name string) {
	if n.marking == nil {
		n.marking = map[string]int{}
	}
	if _, known := n.marking[name]; !known {
		n.marking[name], n.places = 0, append(n.places, name)
	}
}

// tokens gives one to each of some places.
func (n *net) tokens(places string) {
	for name := range strings.FieldsSeq(places) {
		n.place(name)
		n.marking[name] = 1
	}
}

// transition adds one such as "a b -> c". They are named t0, t1 and so on.
func (n *net) transition(rule string) {
	name := fmt.Sprint("t", n.transitions)
	n.transitions++
	fmt.Fprintf(&n.text, "<transition id=%q/>\n", name)
	inputs, outputs, _ := strings.Cut(rule, "->")
	for p := range strings.FieldsSeq(inputs) {
		n.place(p)
		fmt.Fprintf(&n.text, `<arc id="%s_%s" source="%[1]s" target="%[2]s"/>`+"\n", p, name)
	}
	for p := range strings.FieldsSeq(outputs) {
		n.place(p)
		fmt.Fprintf(&n.text, `<arc id="%s_%s" source="%[1]s" target="%[2]s"/>`+"\n", name, p)
	}
}

func (n *net) String() string {
	var places strings.Builder
	for _, p := range n.places {
		fmt.Fprintf(&places, "<place id=%q><initialMarking><text>%d</text></initialMarking></place>\n", p, n.marking[p])
	}
	return `<pnml><net id="n" type="http://www.pnml.org/version-2009/grammar/ptnet"><page id="g">` + "\n" +
		places.String() + n.text.String() + "</page></net></pnml>\n"
}

// switches returns a condition on the switches of one or two processes.
func (w *writer) switches() string {
	test := func() string { return fmt.Sprintf("on%d == %d", w.IntN(w.processes), w.IntN(2)) }
	if w.chance(30) {
		return test()
	}
	return "(" + test() + w.pick(" && ", " && ", " || ") + test() + ")"
}

func (w *writer) switchDVE() randomModel {
	w.printf("byte on0, on1, on2, on3;\nchannel meet, greet;\nchannel {byte} queue[%d];\n", 1+w.IntN(2))
	for w.self = range w.processes {
		length := 2 + w.IntN(3)
		var transitions []string
		for from := range length + w.IntN(2) {
			var guard, sync, effect string
			if w.chance(10) || from == length && w.chance(60) {
				guard = "guard " + w.pick(w.switches(), w.switches(), fmt.Sprintf("P%d.s1", w.IntN(w.processes))) + ";"
			}
			if w.chance(w.sharing) || from == length && guard == "" {
				sync = "sync " + w.pick("meet!", "meet?", "greet!", "greet?", "queue!1", "queue?a") + ";"
			}
			if w.chance(45) {
				effect = fmt.Sprintf("effect on%d = %d;", w.self, from%2)
			}
			ends := fmt.Sprintf("s%d -> s%d", from, (from+1)%length)
			if from == length {
				ends = fmt.Sprintf("s%d -> s%d", w.IntN(length), w.IntN(5))
			}
			transitions = append(transitions, fmt.Sprintf("%s { %s %s %s }", ends, guard, sync, effect))
		}
		w.printf("process P%d {\nbyte a;\nstate s0, s1, s2, s3, s4;\ninit s0;\ntrans\n%s;\n}\n", w.self, strings.Join(transitions, ",\n"))
	}
	w.printf("process W {\nstate idle, done;\ninit idle;\ntrans idle -> done { %s }%s;\n}\nsystem async;\n",
		w.pick("guard "+w.switches()+";", "guard "+w.switches()+"; sync meet?;", "sync meet!;"), w.pick("", "", ", idle -> done { sync greet?; }"))
	return randomModel{"m.dve", w.String(), [2]string{"W.done", w.pick("P0.s0", "P1.s4", "on0 == 1")}}
}

func (w *writer) switchPromela() randomModel {
	w.processes = min(w.processes, 3)
	w.printf("bit on0, on1, on2, done;\nchan meet = [0] of { bit };\nchan queue = [%d] of { bit };\n", 1+w.IntN(2))
	wait := func() string {
		return w.pick(w.switches(), w.switches(), "meet!0", "meet?_", "queue!0", "queue?_", "("+w.pick("empty", "nempty", "full")+"(queue) && "+w.switches()+")",
			"atomic { skip; if :: "+w.switches()+" -> meet!0 :: else fi }", "atomic { skip; if :: queue?_ -> meet!0 :: else fi }")
	}
	var runs []string
	for w.self = range w.processes {
		var steps []string
		for i := range 2 + w.IntN(3) {
			switch {
			case w.chance(w.sharing):
				steps = append(steps, wait())
			case w.chance(70):
				steps = append(steps, fmt.Sprintf("on%d = %d", w.self, i%2))
			default:
				steps = append(steps, "a = !a")
			}
		}
		active := "active "
		if w.chance(15) {
			active, runs = "", append(runs, fmt.Sprintf("run P%d()", w.self))
		}
		w.printf("%sproctype P%d() {\nbit a;\ndo\n:: %s%s\nod\n}\n", active, w.self, strings.Join(steps, ";\n"), w.pick("", "", "", "\n:: "+wait(), "\n:: "+wait()+"; break"))
	}
	w.printf("active proctype W() {\nif\n:: %s%s\nfi;\ndone = 1\n}\n", wait(), w.pick("", "\n:: "+wait(), "\n:: timeout"))
	if runs != nil {
		w.printf("init { %s }\n", strings.Join(runs, "; "))
	}
	return randomModel{"m.pml", w.String(), [2]string{"done", w.pick("on0 == 1", "len(queue) > 0")}}
}

// timeouts returns a model in which a clock hands out jobs whenever no other process can move.
func (w *writer) timeouts() randomModel {
	w.printf("bit on0, on1, on2, on3, done;\nchan job[%d] = [1] of { bit };\n", w.processes)
	var jobs []string
	for w.self = range w.processes {
		off := fmt.Sprintf("on%d = 0", w.self)
		w.printf("active proctype P%d() {\nbit a;\ndo\n:: job[%[1]d]?_%s\nod\n}\n", w.self, w.pick("", "; a = !a", "; "+off, "; "+off+"; a = !a"))
		jobs = append(jobs, fmt.Sprintf("on%d = 1; job[%[1]d]!0", w.self))
	}
	w.printf("active proctype Clock() {\ndo\n:: atomic { timeout -> %s }\nod\n}\n", strings.Join(jobs, "; "))
	wait := w.pick(w.switches(), "nempty(job[0])", "nempty(job[1])")
	w.printf("active proctype W() {\nif\n:: %s\nfi;\ndone = 1\n}\n", fmt.Sprintf(w.pick("%s\n:: timeout", "(%s || timeout)", "(%s && !timeout)"), wait))
	return randomModel{"m.pml", w.String(), [2]string{"done", "on0 == 1"}}
}

// copies returns a model with interchangeable processes, each with a switch and a buffer of its own.
func (w *writer) copies() randomModel {
	n := 2 + w.IntN(4)/3
	w.printf("bit on[%d], lock, done;\nchan meet = [0] of { bit };\nchan queue[%[1]d] = [1] of { bit };\n", n)
	steps := []string{"on[_pid] = 1", "on[_pid] = 0"}
	for range 1 + w.IntN(2) {
		step := w.pick("a = !a", "queue[_pid]!0; queue[_pid]?_", "atomic { !lock -> lock = 1 }; lock = 0", "if :: meet!0 :: true fi", "if :: on[_pid] = 0 :: true fi")
		steps = slices.Insert(steps, w.IntN(len(steps)+1), step)
	}
	w.printf("active [%d] proctype P() {\nbit a;\ndo\n:: %s%s\nod\n}\n", n, strings.Join(steps, ";\n"), w.pick("", "", "\n:: meet!0"))
	count := "on[0] + on[1]" + strings.Repeat(" + on[2]", n-2)
	wait := func() string {
		return w.pick(fmt.Sprintf("(%s %s %d)", count, w.pick("==", "!=", ">="), w.IntN(n+1)), "meet?_", "!lock", "(lock && "+count+" > 1)")
	}
	w.printf("active proctype W() {\ndo\n:: %s; done = 1; %s\nod\n}\n", wait(), w.pick("done = 0", "break"))
	return randomModel{"m.pml", w.String(), [2]string{"done", w.pick("lock", "done")}}
}
