package reach

import (
	"context"
	"errors"
	"math"

	"golang.org/x/sync/errgroup"

	"pmc/engine/internal/bug"
	"pmc/engine/internal/search"
	"pmc/hunt"
	"pmc/statespace"
)

const (
	// Probes start once the breadth-first search has found so many states. Each then gets a step for every
	// earlyShare states up to earlySteps, and beyond that all together get one for every lateShare.
	probeStart             = 1 << 14
	earlyShare, earlySteps = 4, 1 << 16
	lateShare              = 32
	// After a hit, the search goes on for a shortest path until it has doubled, and for at least
	// so many states or bytes of them.
	waitStates, waitBytes = 1 << 22, 128 << 20
)

// errHit ends the breadth-first search for the sake of what a probe has hit.
var errHit = errors.New("a probe has hit a state that the search will not reach soon")

// probes are the depth-first probes of a search, one for each worker. Their turns are counted in work, not time.
type probes struct {
	*reachability
	all      []*hunt.Probe
	spend    func(context.Context, uint64) error
	nextTurn uint64 // in states of the search
	// firstSteps outlives the search. Once probes have outgrown the program, those of the next search start at once
	// with as many steps.
	firstSteps *uint64

	hit      *hunt.Hit // a violation that the search may yet find a shorter way to, or a state that does not fit
	deadline uint64
}

func (s *reachability) newProbes(firstSteps *uint64) *probes {
	p := &probes{reachability: s, spend: s.EachLevel(), firstSteps: firstSteps}
	if *firstSteps == 0 {
		p.nextTurn = probeStart
	}
	return p
}

func (p *probes) close() {
	for _, probe := range p.all {
		probe.Close()
	}
}

// turn is called between two levels of the search, which has found so many states.
func (p *probes) turn(ctx context.Context, states uint64) error {
	switch err := p.spend(ctx, states); {
	case err != nil || p.hit == nil && states < p.nextTurn || p.hit != nil && states < p.deadline:
		return err
	case p.hit == nil:
		return p.probe(ctx, states)
	case !p.Options.KeepGoing:
		return errHit
	}
	hit := p.hit
	p.hit = nil
	return p.collect(ctx, hit.Source, func() [][]byte { return hit.Path(ctx, true) }, hit.State)
}

func (p *probes) probe(ctx context.Context, states uint64) error {
	p.nextTurn = max(2*states, probeStart)
	steps := max(min(states/earlyShare, earlySteps), states/lateShare/uint64(p.Options.Workers), *p.firstSteps)
	hit, err := p.firstHit(ctx, steps)
	if hit == nil {
		return err
	}
	switch _, bad := p.violation(hit.Source); {
	case bad:
		p.hit, p.deadline = hit, states+max(states, min(waitStates, waitBytes/uint64(len(hit.State))))
	case hit.Source.Flags&statespace.Endless != 0: // no reason to give up a search that may find a violation first
		p.nextTurn = math.MaxUint64
	default:
		p.hit, *p.firstSteps = hit, max(steps, earlySteps)
		return errHit
	}
	return nil
}

// firstHit lets each probe go on until it has taken so many steps in all, and returns the hit of the first that has one.
func (p *probes) firstHit(ctx context.Context, steps uint64) (*hunt.Hit, error) {
	for i := len(p.all); i < p.Options.Workers; i++ {
		target := &hunt.Problem{Model: p.space.Model(), Flags: p.Problem.Property.BadFlags(), Atoms: p.Problem.Property.BadAtoms()}
		p.all = append(p.all, hunt.NewProbe(target, p.Options.Seed, i))
	}
	hits := make([]*hunt.Hit, len(p.all))
	var group errgroup.Group
	for i, probe := range p.all {
		group.Go(func() error {
			return bug.Guard(func() (err error) {
				hits[i], err = probe.Dive(ctx, steps)
				return err
			})
		})
	}
	err := group.Wait()
	for _, hit := range hits {
		if hit != nil {
			return hit, nil
		}
	}
	return nil, err
}

// settle returns what the probes have hit, for a search that has ended with an error and no violation of its own.
func (p *probes) settle(ctx context.Context, err error) (search.Outcome, error) {
	if p.hit == nil || errors.Is(err, bug.Err) {
		return search.Outcome{}, err
	}
	flags, bad := p.violation(p.hit.Source)
	if !bad {
		return search.StoppedAt(p.hit.State, p.hit.Source.Flags), nil
	}
	r := p.Problem.Path(p.hit.Path(ctx, false), flags)
	if ctx.Err() != nil { // the scheduler will not wait until a large store is freed
		return search.Outcome{Verdict: search.Refuted}, p.Findings.Submit(context.WithoutCancel(ctx), r, "")
	}
	return search.RefutedBy(r), nil
}
