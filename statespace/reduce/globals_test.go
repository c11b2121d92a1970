package reduce_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"pmc/statespace"
	"pmc/statespace/ir"
	"pmc/statespace/reduce"
)

// globals returns a Promela model whose globals are mostly not shared: those of one process, settings that init
// makes, temporaries of atomic sequences, and records that nothing reads. Now and then a process breaks the pattern.
func (w *writer) globals() randomModel {
	w.printf("byte x, own0, own1, own2, own3, setting, table[3], tmp, record, records[2], row[8];\n")
	w.printf("chan shared = [2] of { byte, byte }; chan meet = [0] of { byte };\n")
	w.processes = min(w.processes, 3)
	active := w.chance(25)
	var runs []string
	for w.self = range w.processes {
		w.printf("chan c%d = [2] of { byte };\n", w.self)
	}
	for w.self = range w.processes {
		body := w.globalSequence(2)
		if w.chance(30) {
			body = "end: do\n:: " + body + w.pick("", "\n:: break") + "\nod"
		}
		if active && w.chance(70) {
			w.printf("active ")
		} else {
			runs = append(runs, fmt.Sprintf("run P%d()", w.self))
		}
		w.printf("proctype P%d() {\nbyte a, b;\n%s;\nhere: %s\n}\n", w.self, body, w.globalStatement(0))
	}
	setUp := func() string {
		return w.pick("if :: setting = 1 :: setting = 2 fi", "table[1] = 2", "table[setting] = 1", "own0 = 1", "tmp = 1", "skip")
	}
	later := func() string {
		if w.chance(w.sharing) {
			return setUp()
		}
		return "skip"
	}
	started := strings.Join(append(runs, "skip"), "; "+later()+"; ")
	w.printf(w.pick("init { %s; %s; %s }\n", "init { %s; %s; atomic { %s } }\n", "init { %[1]s; %[3]s; _nr_pr == 1; %[2]s; %[3]s }\n",
		"init { end: do :: _nr_pr == 1 -> %s; %s; %s od }\n"), setUp(), setUp(), started)
	return randomModel{"m.pml", w.String(), [2]string{w.pick("x == 1", "own0 == 1", "row[1] == 1", "P0@here"), w.pick("record == 1", "tmp == 0", "row[x] == 2", "len(c0) > 0")}}
}

// owner returns the process whose variables a statement uses.
func (w *writer) owner() int {
	if w.chance(w.sharing / 3) {
		return w.IntN(w.processes)
	}
	return w.self
}

func (w *writer) globalTarget() string {
	if w.chance(w.sharing) {
		return w.pick("x", "x", "x", "tmp", "setting", "row[a]")
	}
	return w.pick("a", "b", fmt.Sprint("own", w.owner()), fmt.Sprint("own", w.owner()), fmt.Sprintf("row[%d + (a > 0)]", 2*w.owner()), fmt.Sprintf("row[%d]", 2*w.owner()+1))
}

func (w *writer) globalValue() string {
	if w.chance(w.risk) {
		return w.pick("table[a + 1]", "(2 / b)", "records[a]", "record")
	}
	return w.pick("1", "2", "setting", "table[a]", w.globalTarget(), "("+w.globalTarget()+" + 1) % 3")
}

func (w *writer) globalTest() string {
	return fmt.Sprintf("%s %s %d", w.globalValue(), w.pick("==", "!=", "!=", "<", "<=", ">="), w.IntN(4))
}

func (w *writer) globalSequence(depth int) string {
	statements := make([]string, 1+w.IntN(3))
	for i := range statements {
		statements[i] = w.globalStatement(depth)
	}
	return strings.Join(statements, ";\n")
}

func (w *writer) globalStatement(depth int) string {
	switch n := w.IntN(100); {
	case n < 15 && depth > 0:
		return fmt.Sprintf("if\n:: %s -> %s\n:: %s\nfi", w.globalTest(), w.globalSequence(depth-1), w.pick("else", "else", w.globalStatement(0)))
	case n < 27 && depth > 0:
		return fmt.Sprintf("atomic { tmp = %s; %s; %s = tmp }", w.globalValue(), w.pick("skip", w.globalStatement(depth-1)), w.globalTarget())
	case n < 31 && depth > 0:
		return "atomic { " + w.globalSequence(depth-1) + " }"
	case n < 42:
		return w.pick("record", "record", "records[b % 2]", "records[a]") + " = " + w.globalValue()
	case n < 50:
		return fmt.Sprintf(w.pick("c%d!1", "c%d!a", "c%d?b", "c%d!2; c%[1]d?record", "b = len(c%d)"), w.owner())
	case n < 56:
		return w.pick("shared!a,x", "shared!1,setting", "shared?a,record", "shared?_,b", "meet!tmp", "meet?tmp", "meet?a")
	case n < 62:
		return w.pick(w.globalTest(), w.globalTest(), "timeout", `printf("%d", record)`)
	case n < 64+w.risk:
		return "assert(" + w.globalTest() + ")"
	}
	return w.globalTarget() + " = " + w.globalValue()
}

// shown returns what a graph shows that means the same in each program of its model: letters, failures, the steps
// that are taken, and where the processes stand in the dead states. A process that has ended may or may not be removed.
func (g *graph) shown(m *ir.Machine) map[string]bool {
	found, in := g.findings(m, true), ir.NewInterpreter(m)
	for t := range m.Program.Transitions() {
		if found[fmt.Sprintf("step %p", t)] && !removes(t) {
			found[fmt.Sprint("move ", t.Moves[0].Process.Name, t.Moves[0].From, " ", t.Moves[0].ID)] = true
		}
	}
	maps.DeleteFunc(found, func(finding string, _ bool) bool {
		return strings.HasPrefix(finding, "dead") || strings.HasPrefix(finding, "step")
	})
	for i, source := range g.sources {
		if source.Flags&statespace.Dead != 0 {
			text := "ends at"
			for _, p := range m.Program.Processes {
				if at := in.Location([]byte(g.states[i]), p); !at.Vacant && !slices.ContainsFunc(at.Transitions, removes) {
					text += fmt.Sprint(" ", p.Name, "@", slices.Index(p.Locations, at))
				}
			}
			found[text] = true
		}
	}
	return found
}

func removes(t *ir.Transition) bool { return t.Moves[0].Process.Locations[t.Moves[0].To].Vacant }

func TestSlicingAndUnsharedGlobalsKeepFailuresLettersStepsAndRuns(t *testing.T) {
	for _, kind := range []string{"globals", "dve", "promela", "all of promela"} {
		t.Run(kind, func(t *testing.T) {
			t.Parallel()
			smaller := uint64(0)
			for seed := *firstSeed; seed < *firstSeed+*models/5; seed++ {
				s, atoms := kinds[kind](seed), int(seed%3)
				exact, full := compile(t, s, atoms, true)
				if exact == nil {
					continue
				}
				sliced, small := compileFor(t, s, atoms, ir.Request{Stutters: true, Finite: true})
				if sliced == nil {
					continue
				}
				want, got := full.shown(exact), small.shown(sliced)
				failed := full.flags()&(statespace.Faulted|statespace.Asserted) != 0
				if !maps.Equal(want, got) || full.flags() != small.flags() || !failed && !sameRuns(full, small, []int{0}, []int{0}, 4) {
					t.Fatalf("seed %d, atoms %q: the graphs differ: %v, want %v\n%s", seed, s.atoms[:atoms], got, want, s.text)
				}
				agrees(t, sliced, small, reduce.Goal{Steps: seed%2 == 0}, fmt.Sprint("seed ", seed))
				if _, merged := compile(t, s, atoms, false); merged != nil && len(small.states) < len(merged.states) {
					smaller++
				}
			}
			if t.Logf("%d graphs are smaller than with local steps alone", smaller); smaller < *models/50 {
				t.Error("that is too few for the test to mean much")
			}
		})
	}
}
