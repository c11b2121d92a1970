package problem

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"pmc/internal/fair"
	"pmc/internal/source"
	"pmc/statespace/actions"
	"pmc/statespace/ir"
	"pmc/statespace/reduce"
)

// An Action is a set of moves that runs must be fair to.
type Action struct {
	Name    string
	Strong  bool
	process *ir.Process
	matches func(*ir.Move) bool // nil for every move of the process
}

// passive reports whether the action is all that a passive process does. A receive that is named by itself is not.
func (a Action) passive() bool { return a.process.Passive && a.matches == nil }

// actionsFor resolves the fairness of a property against a program.
func (p *Problem) actionsFor(program *ir.Program) ([]Action, error) {
	var all []Action
	for spec := range strings.Lines(p.Property.Fair) {
		kind, target, _ := strings.Cut(strings.TrimSpace(spec), ":")
		if kind != "weak" && kind != "strong" {
			return nil, source.Unknown("kind of fairness", kind, []string{"weak", "strong"})
		}
		found := ActionsNamed(program, strings.TrimSpace(target))
		// A declared process may have no instance until the program has grown.
		if name, _, _ := strings.Cut(target, "["); len(found) == 0 && target != "" && !p.mayAppear(program, name) {
			return nil, fmt.Errorf("--fair %s: %s has no such process or transition; write PROCESS, PROCESS:FROM->TO or PROCESS:LINE%s",
				strings.TrimSpace(spec), p.Model.File(), source.Suggest(target, targetNames(program)))
		}
		for _, a := range found {
			a.Strong = kind == "strong"
			all = append(all, a)
		}
	}
	return all, nil
}

// mayAppear reports whether a name is that of a kind of process which the model declares and the program lacks.
func (p *Problem) mayAppear(program *ir.Program, name string) bool {
	kinds, ok := p.Model.Definition.(interface{ IsProcessType(string) bool })
	return ok && kinds.IsProcessType(name) && len(ActionsNamed(program, name)) == 0
}

// ActionsNamed returns an action for each process that a target means. The target is empty for all of them,
// or is a process, a transition, or "process:transition".
func ActionsNamed(p *ir.Program, target string) []Action {
	owner, transition, split := strings.Cut(target, ":")
	var whole, parts []Action
	for _, process := range p.Processes {
		named := func(name string) bool { return process.Name == name || strings.HasPrefix(process.Name, name+"[") }
		a := Action{Name: process.Name, process: process}
		switch {
		case target == "" || named(target):
			whole = append(whole, a)
		case split && named(owner):
			a.Name, a.matches = a.Name+":"+transition, transitionNamed(transition)
			parts = append(parts, a)
		default:
			a.Name, a.matches = a.Name+":"+target, func(m *ir.Move) bool { return m.Text == target }
			parts = append(parts, a)
		}
	}
	if whole == nil {
		whole = parts
	}
	table := NewActionTable(whole)
	used := table.NewSet()
	for t := range p.Transitions() {
		table.Add(used, t)
	}
	var found []Action
	for i, a := range whole {
		if used.Has(i) {
			found = append(found, a)
		}
	}
	return found
}

// transitionNamed matches moves by their line, their text, the names of their ends, or the label where they start.
func transitionNamed(name string) func(*ir.Move) bool {
	line, err := strconv.Atoi(strings.TrimSpace(name))
	bare := strings.Join(strings.Fields(name), "")
	return func(m *ir.Move) bool {
		from, to := m.Process.Locations[m.From].Name, m.Process.Locations[m.To].Name
		return err == nil && m.Pos.Line() == line || m.Text == name || from != "" && (bare == from || bare == from+"->"+to)
	}
}

func targetNames(p *ir.Program) []string {
	var names []string
	for t := range p.Transitions() {
		for _, m := range t.Moves {
			from, to := m.Process.Locations[m.From].Name, m.Process.Locations[m.To].Name
			names = append(names, m.Process.Name, m.Text, m.Process.Name+":"+from+"->"+to)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// compileFairness makes the problem's models tell which of the actions each edge takes.
func (p *Problem) compileFairness(ctx context.Context) error {
	all, err := p.actionsFor(p.Machine.Program)
	if err != nil || !p.Property.OfRuns() { // fairness does not matter to reachability, but a mistake in it is still one
		return err
	}
	if p.Actions = all; len(all) == 0 {
		return nil
	}
	words, starts := actions.Words(len(all)), startNumbers(all)
	if len(starts) > 0 {
		words = actions.Words(len(all) + len(starts) + 1) // NoteStarts takes the last
	}
	p.newModel, err = p.notingBy(ctx, words, func(noted *ir.Machine) {
		same, _ := p.actionsFor(noted.Program) // the programs are equal, so it cannot fail
		table := NewActionTable(same)
		var startsOf func(*ir.Transition) []uint32
		if len(starts) > 0 {
			startsOf = func(t *ir.Transition) []uint32 {
				set := make(ActionSet, words)
				for _, i := range table.startedBy(t) {
					if number, noted := starts[i]; noted {
						set.add(number)
					}
				}
				return set
			}
		}
		actions.NoteStarts(noted, words, func(t *ir.Transition) []uint32 { return table.Add(table.NewSet(), t) }, startsOf)
	})
	return err
}

// startNumbers gives a second number to each passive action under weak fairness, for the edges that its process starts.
// Only those make a state ask for it.
func startNumbers(all []Action) map[int]int {
	numbers := map[int]int{}
	for i, a := range all {
		if a.passive() && !a.Strong {
			numbers[i] = len(all) + len(numbers)
		}
	}
	return numbers
}

// Assumptions returns all that a search of NewModel assumes: fairness to actions, and what was taken out of the formula.
func (p *Problem) Assumptions() []fair.Assumption {
	all, asking := slices.Clone(p.premises), startNumbers(p.Actions)
	if p.Actions != nil && slices.ContainsFunc(p.links(), withholds) {
		for i := range p.Actions {
			asking[i] = len(p.Actions) + i
		}
	}
	for i, a := range p.Actions {
		all = append(all, fair.Assumption{Strong: a.Strong, Action: i, Asking: asking[i]})
	}
	return all
}

// A Withholder is a Link that leaves out edges, so those that are left do not show which actions are enabled. With n
// actions, its model says that action i is enabled by giving some edge the action n+i.
type Withholder interface{ Withholds() }

func withholds(l Link) bool {
	_, is := l.(Withholder)
	return is
}

// Fairness returns the problem's actions as stubborn sets take them.
func (p *Problem) Fairness() (all []reduce.Fairness) {
	for _, a := range p.Actions {
		all = append(all, reduce.Fairness{Process: a.process, Matches: a.matches, Strong: a.Strong, Passive: a.passive() && !a.Strong})
	}
	return all
}
