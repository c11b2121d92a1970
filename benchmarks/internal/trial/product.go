package trial

import (
	"context"

	"pmc/automaton"
	"pmc/benchmarks/internal/families"
	"pmc/hashing"
	"pmc/hunt"
	"pmc/internal/fair"
	"pmc/internal/source"
	"pmc/logic"
	"pmc/product"
	"pmc/statespace"
	"pmc/statespace/actions"
	"pmc/statespace/dve"
	"pmc/statespace/ir"
	"pmc/statespace/native"
	"pmc/statespace/ranges"
)

// ProductOptions steer NewProduct.
type ProductOptions struct {
	Workers int
	Weak    bool // only runs that are weakly fair to each process accept
}

// NewProduct returns the unreduced product of an instance with the automaton of its bad runs, for studies of the
// swarm alone, and the function that frees it.
func NewProduct(ctx context.Context, instance families.Instance, o ProductOptions) (_ *product.Product, free func(), _ error) {
	c, err := compileWithAutomaton(ctx, instance, o.Weak)
	if err != nil {
		return nil, nil, err
	}
	store := hashing.NewExact(c.model.StateSize())
	release := func() { store.Close(); c.free() }
	var p *product.Product
	space, err := product.NewSpace(c.model, store, o.Workers)
	if err == nil {
		p, err = product.New(space, c.bad, statespace.Faulted, c.assumptions...)
	}
	if err != nil {
		release()
		return nil, nil, err
	}
	return p, func() { p.Close(); release() }, nil
}

// NewProblem returns the same product as a problem for a lossy search, which has yet to be given a judge.
func NewProblem(ctx context.Context, instance families.Instance, weak bool) (_ hunt.Problem, free func(), _ error) {
	c, err := compileWithAutomaton(ctx, instance, weak)
	if err != nil {
		return hunt.Problem{}, nil, err
	}
	p := hunt.Problem{Model: c.model, Automaton: c.bad, Acceptance: fair.New(c.bad, c.assumptions)}
	for _, v := range c.machine.Program.Vars {
		field := c.machine.Layout.Fields[v.Index]
		for i := uint32(0); field.Width > 0 && int(i) < v.Elements(); i++ {
			p.Fields = append(p.Fields, hunt.Field{Offset: field.Offset + i*field.Width, Width: field.Width})
		}
	}
	return p, c.free, nil
}

// A compiled instance is its model and the automaton of its bad runs.
type compiled struct {
	machine     *ir.Machine
	model       statespace.Model
	bad         *automaton.Automaton
	assumptions []fair.Assumption
	free        func()
}

func compileWithAutomaton(ctx context.Context, instance families.Instance, weak bool) (*compiled, error) {
	machine, skeleton, err := compile(instance)
	if err != nil {
		return nil, err
	}
	c := &compiled{machine: machine}
	if c.bad, err = automaton.Translate(ctx, logic.Not(skeleton)); err != nil {
		return nil, err
	}
	if weak {
		c.assumptions = noteProcesses(machine)
	}
	code := native.New(machine)
	if c.model, c.free = code, code.Close; weak {
		c.model = actions.Split(code, actions.Words(len(c.assumptions)))
	}
	return c, nil
}

// compile returns the machine of an instance, and its formula over the machine's atoms.
func compile(instance families.Instance) (*ir.Machine, *logic.Formula, error) {
	definition, err := dve.Parse(source.New(instance.Name(), instance.Text))
	if err != nil {
		return nil, nil, err
	}
	formula, err := logic.Parse(source.New("formula", instance.Formula).All(), definition)
	if err != nil {
		return nil, nil, err
	}
	skeleton, atoms := logic.Atoms(formula)
	request := ir.Request{Exact: true}
	for _, atom := range atoms {
		request.Atoms = append(request.Atoms, atom.Atom)
	}
	program, err := definition.Compile(request)
	if err != nil {
		return nil, nil, err
	}
	layout, err := ir.NewLayout(program, ranges.Of(program))
	if err != nil {
		return nil, nil, err
	}
	return &ir.Machine{Program: program, Layout: layout, Atoms: program.Atoms}, skeleton, nil
}

// noteProcesses makes a machine tell which processes each edge moves, and returns weak fairness to each.
func noteProcesses(machine *ir.Machine) []fair.Assumption {
	assumptions := make([]fair.Assumption, len(machine.Program.Processes))
	for i := range assumptions {
		assumptions[i].Action = i
	}
	words := actions.Words(len(assumptions))
	actions.Note(machine, words, func(t *ir.Transition) []uint32 {
		moving := make([]uint32, words)
		for _, move := range t.Moves {
			moving[move.Process.Index/32] |= 1 << (move.Process.Index % 32)
		}
		return moving
	})
	return assumptions
}
