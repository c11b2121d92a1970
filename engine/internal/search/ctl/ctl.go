// Package ctl is the search for CTL and CTL* formulas, which package pmc/ctl decides on the stored graph.
package ctl

import (
	"context"
	"errors"
	"regexp"
	"strings"

	"pmc/automaton"
	"pmc/ctl"
	"pmc/engine/internal/problem"
	"pmc/engine/internal/search"
	"pmc/engine/internal/walk"
	"pmc/logic"
	"pmc/product"
	"pmc/statespace"
	"pmc/swarm"
)

// Search is the method. The members of a joint problem share its graph.
// A run-time error that it meets refutes a formula, as it does any property.
func Search(ctx context.Context, t *search.Task, space *product.Space) (search.Outcome, error) {
	p := t.Problem
	var members []int
	var formulas []*logic.Formula
	for i, member := range p.Members() {
		if t.Open(i) {
			members, formulas = append(members, i), append(formulas, p.Numbering(i).Skeleton(member.Skeleton))
		}
	}
	o := ctl.Options{
		Stop: statespace.Faulted | problem.Incomplete, Assumptions: p.Assumptions(), Depth: uint64(t.Options.Depth),
		Turn: t.Spend, Progress: t.Monitor.SetFrontier, Swarm: swarm.Options{Workers: t.Options.Workers, Seed: t.Options.Seed},
	}
	var permuted judge
	if p.Permutes() {
		whole, free := p.Unfolded("").NewModel()
		defer free()
		permuted = judge{t, space, whole.NewExpander()}
		o.Assumptions, o.Judge = nil, permuted
	}
	var last search.Outcome
	run, err := ctl.CheckAll(ctx, space, formulas, o, func(i int, result ctl.Result) error {
		finishing, done := t.Finishing(ctx)
		own, err := p.Member(finishing, members[i])
		if err == nil {
			last = outcomeOf(own, p.Numbering(members[i]).Inverse(), space, result)
		}
		if err == nil && result.Run != nil && result.Run.Choices != nil {
			last.Run, err = permuted.unfold(finishing, last.Run, result.Run.Choices)
		}
		if done(); err != nil {
			return err
		}
		return t.Answer(ctx, members[i], space, last)
	})
	finding, stopped := errors.AsType[*product.Finding](err)
	switch faulted := stopped && finding.Flags&statespace.Faulted != 0; {
	case p.Joint() && (faulted || errors.Is(err, automaton.ErrTooLarge)):
		return search.GiveUp("the error may be that of another formula"), nil
	case faulted:
		return search.RefutedBy(p.PathOf(search.StatesOf(space, run.States), statespace.Faulted)), nil
	case errors.Is(err, ctl.ErrDepth):
		return t.Options.CutOff(), nil
	case err != nil:
		return search.Outcome{}, p.Placed(err)
	case p.Joint():
		return search.GiveUp("each formula has its own answer"), nil
	}
	return last, nil
}

// quantified matches an operator of CTL, which people write as one word.
var quantified = regexp.MustCompile(`\b([AE]) ([XFG]) `)

// outcomeOf returns the outcome for a problem, given the way from the atoms of the result to its own.
func outcomeOf(p *problem.Problem, own problem.Numbering, space *product.Space, result ctl.Result) search.Outcome {
	o, r := search.CTLOutcome(result.Holds), result.Run
	if o.AllExpanded = result.Whole; r == nil {
		return o
	}
	o.Run = &problem.Run{Problem: p, States: search.StatesOf(space, r.States), Loop: r.Loop, Claim: own.Skeleton(r.Claim)}
	switch {
	case len(r.Rest) > 0:
		var facts []string
		for _, f := range r.Rest {
			if f.Op == logic.OpNot {
				facts = append(facts, f.Left.String()+" is false")
			} else {
				facts = append(facts, f.String()+" is true")
			}
		}
		o.Reason = "a run reaches a state where " + quantified.ReplaceAllString(strings.Join(facts, " and "), "$1$2 ")
		return o
	case r.Loop < 0:
		return o.ShownBy("")
	case walk.New(p.Machine).Interpreter.Observe(o.Run.States.At(r.Loop)).Dead:
		return o.ShownBy("a run that ends")
	}
	return o.ShownBy("an endless run")
}
