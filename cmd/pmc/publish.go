package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"pmc/cmd/pmc/internal/junit"
	"pmc/cmd/pmc/internal/page"
	"pmc/cmd/pmc/internal/report"
	"pmc/engine"
	"pmc/internal/atomicfile"
	"pmc/internal/jsontext"
)

const (
	// patience is how long text is held back at the start of a run, so that a quick one prints its properties in the
	// order given, and after a first counterexample, so that a shorter one can take its place.
	patience = 500 * time.Millisecond
	// restFactor times as long as it took to write a file, it is left alone. Each write repeats all the findings, so
	// this keeps their cost to a fraction of the time of the search, however many there are.
	restFactor = 4

	stillOpen = "pmc had not ended when this was written"
)

// A publisher takes the results of a check or a hunt to standard output and to the files, as they come.
//
// The engine's goroutine only records an update. One goroutine saves the trace and then passes the news on to two
// more, for the text and for the other files. Each takes the latest news and skips what it was too slow for, so none
// makes the search or another wait. When finish has waited for one of them, it takes over that one's fields.
type publisher struct {
	flags      *checkCommand
	call       *invocation
	command    string
	model      *engine.Model // nil if it could not be read
	properties []engine.Property
	known      *answers

	news                      chan struct{}
	stop                      context.CancelFunc
	tracing, printing, filing sync.WaitGroup
	traced                    int     // the revision that the trace file has
	printer                   printer // nil for JSON
}

// A printer is a report.Text or a report.Contest.
type printer interface {
	Update(r *engine.Report, final []bool)
	Close(r *engine.Report)
}

func (p *publisher) start(model *engine.Model, properties []engine.Property) {
	p.model, p.properties, p.news = model, properties, make(chan struct{}, 1)
	p.known.expect(properties)
	switch {
	case p.call.json:
	case p.flags.MCC:
		p.printer = report.NewContest(p.call.out)
	default:
		p.printer = report.NewText(p.call.out, p.flags.Model)
	}
	ctx, stop := context.WithCancel(context.Background())
	p.stop = stop
	toPrint, toFile := make(mailbox, 1), make(mailbox, 1)
	toFile.put(p.known.snapshot(stillOpen)) // so that a kill does not leave the JUnit file of an earlier run
	p.tracing.Go(func() { p.keepTracing(ctx, toPrint, toFile) })
	p.printing.Go(func() { p.keepPrinting(ctx, toPrint) })
	p.filing.Go(func() { p.keepFiling(ctx, toFile) })
}

// begin is the engine's OnStart.
func (p *publisher) begin(r *engine.Report) {
	p.known.begin(r)
	p.announce()
}

// update is the engine's OnUpdate.
func (p *publisher) update(u engine.Update) {
	p.known.record(u)
	p.announce()
}

func (p *publisher) announce() {
	select {
	case p.news <- struct{}{}:
	default:
	}
}

// keepTracing and keepFiling drop errors, since finish tries again.
func (p *publisher) keepTracing(ctx context.Context, next ...mailbox) {
	var rested time.Time
	for {
		if _, ok := receive(ctx, p.news); !ok {
			return
		}
		s := p.known.snapshot(stillOpen)
		if p.traceIsBehind(s) && atomicfile.Replaces(p.flags.Trace) {
			if !pause(ctx, time.Until(rested)) {
				return
			}
			began := time.Now()
			s = p.known.snapshot(stillOpen)
			_ = p.saveTrace(s)
			rested = time.Now().Add(restFactor * time.Since(began))
		}
		for _, m := range next {
			m.put(s)
		}
	}
}

func (p *publisher) keepPrinting(ctx context.Context, news mailbox) {
	if p.printer == nil || !pause(ctx, patience-time.Since(p.known.start)) {
		return
	}
	for {
		s, ok := receive(ctx, news)
		if !ok || s.mayImprove() && !pause(ctx, patience-time.Since(s.found)) {
			return
		}
		s = news.latest(s)
		p.flags.meter.Aside(func() {
			p.printer.Update(s.report, s.final)
			_ = p.call.flush() // main reports the error
		})
	}
}

func (p *publisher) keepFiling(ctx context.Context, news mailbox) {
	for rest := patience; pause(ctx, rest); {
		s, ok := receive(ctx, news)
		if !ok {
			return
		}
		began := time.Now()
		if atomicfile.Replaces(p.flags.JUnit) {
			_ = p.writeJUnit(s, nil)
		}
		if s.answered && atomicfile.Replaces(p.flags.Report) {
			_ = p.writePage(ctx, s)
		}
		rest = max(patience, restFactor*time.Since(began))
	}
}

// finish takes what the engine has returned, or the error of reading, and writes every output that it can.
// It returns all that is known, and the errors that the user has yet to see.
func (p *publisher) finish(r *engine.Report, failure error) (*engine.Report, error) {
	p.stop()
	var s snapshot
	switch stopped, limited := errors.AsType[*engine.Stopped](failure); {
	case failure == nil:
		s = p.known.conclude(r)
	case limited:
		s, failure = p.known.snapshot(stoppedReason(stopped)), nil
	default:
		s = p.known.snapshot("an error ended the run")
	}
	// After a mistake in the input there is no result to show, and an earlier page is worth more.
	mistake := failure != nil && !s.answered && !errors.Is(failure, engine.ErrInternal)

	// A file that is written in place may be standard output, or a pipe that blocks, so it comes after all the others.
	errs := []error{failure}
	var inPlace []func() error
	write := func(path string, write func() error) {
		if atomicfile.Replaces(path) {
			errs = append(errs, write())
		} else {
			inPlace = append(inPlace, write)
		}
	}
	p.tracing.Wait()
	write(p.flags.Trace, func() error { return p.saveTrace(s) })
	printed := make(chan error, 1)
	go func() {
		p.printing.Wait()
		p.flags.meter.Stop()
		if mistake {
			printed <- nil
		} else {
			printed <- errors.Join(p.print(s.report), p.call.flush())
		}
	}()
	p.filing.Wait()
	write(p.flags.JUnit, func() error { return p.writeJUnit(s, failure) })
	if !mistake {
		// Ctrl-C is how a hunt ends, so the first one does not stop the page.
		write(p.flags.Report, func() error { return p.writePage(context.Background(), s) })
	}
	errs = append(errs, <-printed)
	for _, write := range inPlace {
		errs = append(errs, write())
	}
	if _, err := os.Stat(p.flags.Trace); err == nil && atomicfile.Replaces(p.flags.Trace) && s.revision == 0 && !mistake {
		fmt.Fprintf(os.Stderr, "There is no counterexample, so %s is left as it was.\n", p.flags.Trace)
	}
	return s.report, errors.Join(errs...)
}

// print ends standard output.
func (p *publisher) print(r *engine.Report) error {
	if p.printer == nil || p.flags.MCC { // a program that reads these would take the name of a file for that of a property
		r = new(*r)
		r.Results = slices.DeleteFunc(slices.Clone(r.Results), func(result engine.Result) bool { return p.flags.standsForFile(result.Property) })
	}
	if p.printer == nil {
		return jsontext.Write(p.call.out, r)
	}
	if p.printer.Close(r); p.flags.MCC {
		return nil
	}
	if p.flags.Algo != "" || p.flags.Share != "" { // the counts mean something only to a user who compares searches
		report.Sharing(p.call.out, r)
	}
	switch {
	case slices.ContainsFunc(r.Results, func(r engine.Result) bool { return r.OutOfMemory }):
		disk := slices.ContainsFunc(r.Results, func(r engine.Result) bool { return r.OutOfMemory && r.NeedsDisk })
		report.NextSteps(p.call.out, p.call.args, disk, p.model.CanHunt(p.call.ctx, p.properties...))
	case p.flags.StateDir != "" && slices.ContainsFunc(r.Results, func(r engine.Result) bool { return r.Verdict == engine.Inconclusive && r.Disk > 0 }):
		report.GoOn(p.call.out, p.flags.StateDir)
	}
	return nil
}

func (p *publisher) traceIsBehind(s snapshot) bool {
	return p.flags.Trace != "" && s.revision != p.traced
}

func (p *publisher) saveTrace(s snapshot) error {
	if !p.traceIsBehind(s) {
		return nil
	}
	if trace := s.report.Trace(); trace != nil {
		if err := trace.Save(p.flags.Trace); err != nil {
			return err
		}
	}
	p.traced = s.revision
	return nil
}

func (p *publisher) writeJUnit(s snapshot, failure error) error {
	if p.flags.JUnit == "" {
		return nil
	}
	if err := p.flags.checkJUnitPath(nil); err != nil { // a link to another output shows only once that exists
		return err
	}
	name := p.flags.Model
	if len(p.flags.Define) > 0 {
		name += " -D" + strings.Join(p.flags.Define, " -D")
	}
	run := junit.Run{Name: name, Model: p.flags.Model, Start: p.known.start, Report: s.report, Error: failure, FailOnWarning: p.flags.FailOnWarning}
	return atomicfile.Write(p.flags.JUnit, func(w io.Writer) error { return junit.Write(w, run) })
}

func (p *publisher) writePage(ctx context.Context, s snapshot) error {
	return p.flags.savePage(p.flags.Trace, func() (*page.Page, error) {
		if p.model == nil {
			return page.Unread(p.command, p.flags.Model, p.properties, s.report), nil
		}
		return page.Check(ctx, p.command, p.model, p.properties, s.report)
	})
}
