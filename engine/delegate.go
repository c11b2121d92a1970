package engine

// On a cluster, a hunt and the properties that are not searched in parts go to the workers as tickets. Each worker makes a call
// of its own, and reports its results. Their counterexamples are replayed here before they count.

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"time"

	"pmc/engine/internal/crew"
	"pmc/engine/internal/problem"
	"pmc/engine/internal/schedule"
	"pmc/engine/internal/search"
	"pmc/internal/jsontext"
)

// delegateSome has the workers decide the properties that are for tickets, and takes them off an agenda.
func (r *reporter) delegateSome(ctx context.Context, decide decider, o search.Options, a *schedule.Agenda) error {
	properties := r.delegated(ctx, o)
	if len(properties) == 0 {
		return nil
	}
	look := *a // which reads and compiles them all, so that a mistake shows at once
	look.Settled, look.Notify, a.Begin = nil, nil, nil
	for i := range a.Properties {
		look.Settled = append(look.Settled, i)
	}
	if _, err := decide(ctx, o, look); err != nil {
		return err
	}
	err := r.delegate(ctx, o, properties)
	for i := range r.told {
		a.Settled = append(a.Settled, r.withdraw(i)...)
	}
	return err
}

// delegated returns the properties that go to the workers as tickets.
func (r *reporter) delegated(ctx context.Context, o search.Options) (all []int) {
	const fewest = 4
	many := len(r.report.Results) >= max(fewest, o.Cluster.Nodes) && !o.Partitioned() && !o.Cluster.Asked // those get no checkpoints
	whole := r.hunting || o.Lossy() || o.OnSets() || o.Store == search.StoreExact || o.Store == search.StoreTree
	for i, result := range r.report.Results {
		_, settled := r.settled[i]
		if !settled && (many || whole || o.Depth > 0 && r.properties[i].Linear() || !r.report.model.CanHunt(ctx, result.property)) {
			all = append(all, i)
		}
	}
	return all
}

// A delegation is the properties that are with the workers.
type delegation struct {
	*reporter
	o    search.Options
	open []int
}

// delegate has the workers decide some properties. It leaves those open that one worker lacks the memory for.
func (r *reporter) delegate(ctx context.Context, o search.Options, properties []int) error {
	d := &delegation{r, o, slices.Clone(properties)}
	replaying, stop := context.WithCancel(context.WithoutCancel(ctx))
	defer stop()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(2*time.Second, stop) })()
	tickets := crew.Tickets{Open: d.divided, Take: func(text []byte) (bool, error) {
		err := d.take(replaying, text)
		return len(d.open) == 0, err
	}}
	if r.hunting {
		tickets.Open, tickets.Fresh = nil, d.seeds(properties)
	}
	stopProgress := d.showProgress()
	err := o.Cluster.Distribute(ctx, tickets)
	stopProgress()
	cut, limited := search.CutShort(ctx, o, err)
	if err != nil && !limited {
		return err
	}
	for _, i := range slices.Clone(d.open) {
		result := r.report.Results[i]
		if earlier, has := r.earlier[i]; has && result.Verdict == Inconclusive {
			result = earlier
		} else if result.Verdict == Inconclusive {
			result.Reason, result.OutOfMemory = cut.Reason, cut.OutOfMemory
		}
		d.publish(i, result, true, false)
	}
	return nil
}

// divided deals the open properties out, so that those of one worker can share its searches.
func (d *delegation) divided(workers int) (texts [][]byte) {
	tickets := make([]ticket, min(workers, len(d.open)))
	for i, property := range d.open {
		tickets[i%len(tickets)].Properties = append(tickets[i%len(tickets)].Properties, property)
	}
	for _, t := range tickets {
		t.Seed = d.o.Seed
		texts = append(texts, jsontext.Append(nil, t))
	}
	return texts
}

// seeds returns the source of the tickets of a hunt. Every other one favours a strategy.
func (d *delegation) seeds(properties []int) func() []byte {
	const stride = 1 << 32
	t, n := ticket{Properties: properties, Seed: d.o.Seed}, 0
	if len(d.earlier) > 0 { // an earlier call has had those
		t.Seed = rand.Uint64()
	}
	return func() []byte {
		text := jsontext.Append(nil, t)
		n++
		t.Seed, t.Favoured = t.Seed+stride, n%2*(n+1)/2
		return text
	}
}

var errReport = errors.New("it is not of a property of this call, or has no verdict")

// take deals with the report of a worker.
func (d *delegation) take(ctx context.Context, text []byte) error {
	n, err := decode[note](text)
	if err != nil {
		return err
	}
	if n.Result == nil || n.Subject == nil || !slices.Contains([]Verdict{Holds, Violated, Inconclusive}, n.Result.Verdict) {
		return errReport
	}
	if !slices.Contains(d.open, n.Index) { // two workers have had its ticket
		return nil
	}
	result, known := *n.Result, d.report.Results[n.Index]
	subject := known.property
	if asked := d.properties[n.Index]; asked.Kind == problem.CTL && n.Subject.Kind == PropertyKind(problem.LTL) && n.Subject.Fair == asked.Fair {
		subject = *n.Subject // what one run can show of the formula
	} else if subject.Count == "" {
		subject.Count = n.Subject.Count
	}
	result.Property, result.property = known.Property, subject
	if err := d.confirm(ctx, &result); err != nil {
		return err
	}
	switch {
	case n.Final && result.NeedsDisk && known.Verdict == Inconclusive:
		d.open = slices.DeleteFunc(d.open, func(i int) bool { return i == n.Index })
		return nil
	case result.Counterexample == nil && (known.Verdict != Inconclusive || d.hunting && result.Verdict != Holds):
		if result.States >= known.States {
			known.Figures, known.Setup, known.Lossy, known.Reduction = result.Figures, result.Setup, result.Lossy, result.Reduction
		}
		if n.Final && known.Verdict == Inconclusive {
			known.Reason = result.Reason
		}
		result = known
	}
	if n.Final || result.Counterexample != nil && n.Result.Counterexample != nil {
		d.publish(n.Index, result, n.Final, n.Final)
	} else {
		d.report.Results[n.Index] = result
	}
	return nil
}

// confirm replays the counterexamples of a result.
func (d *delegation) confirm(ctx context.Context, result *Result) error {
	if result.Verdict == Violated && result.Counterexample == nil && !d.hunting && problem.Kind(result.property.Kind) != problem.CTL {
		return errReport
	}
	for _, f := range result.Findings() {
		if f.Counterexample == nil || result.Verdict != Violated {
			return errReport
		}
		if err := d.report.model.replay(ctx, result.property, f.Counterexample); err != nil {
			return err
		}
	}
	return nil
}

// publish passes on a result. Ended says that its search was not cut short.
func (d *delegation) publish(i int, result Result, final, ended bool) {
	if result.Nodes = min(d.o.Cluster.Most(), 1); d.hunting {
		result.Nodes, result.Seconds = d.o.Cluster.Most(), time.Since(d.start).Seconds()
	}
	result = d.save(i, result, search.Result{Ended: ended}, final)
	if d.options.KeepGoing && result.Counterexample != nil {
		d.earlier[i] = result
	}
	if d.report.Results[i] = result; final {
		d.open, d.told[i] = slices.DeleteFunc(d.open, func(other int) bool { return other == i }), true
		d.decided.Add(1)
	}
	d.update(i, final)
}

// showProgress reports that of the workers until the function that it returns is called.
func (d *delegation) showProgress() (stop func()) {
	done, stopped := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(stopped)
		for tick := time.Tick(250 * time.Millisecond); d.o.Progress != nil; {
			select {
			case <-done:
				return
			case <-tick:
			}
			p := search.Progress{Elapsed: time.Since(d.start), Properties: len(d.report.Results), Decided: int(d.decided.Load())}
			for _, w := range d.o.Cluster.Workers() {
				p.States, p.Memory = max(p.States, w.States), p.Memory+w.Memory
			}
			d.o.Progress(p)
		}
	}()
	return func() { close(done); <-stopped }
}
