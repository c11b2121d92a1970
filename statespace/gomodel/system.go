package gomodel

import (
	"errors"
	"fmt"
	"path"
	"reflect"
	"strings"
	"unicode"

	"github.com/puzpuzpuz/xsync/v3"

	"pmc/internal/source"
	"pmc/statespace/ir"
)

// A System is what the user has declared.
type System[S any] struct {
	Site           Site
	Initial        []S
	Actions        []Action[S]
	Propositions   []Predicate[S]
	Ends           []Predicate[S]     // without names
	Representative *Representative[S] // or nil

	invariants *invariants[S]
}

// An Action has either When and Do, or Count and DoNth. Without a Process it is a process of its own.
type Action[S any] struct {
	Name    string
	Process *string
	Site    Site
	When    func(S) bool // nil is always true
	Do      func(*S)
	Count   func(S) int
	DoNth   func(*S, int)
}

// A Predicate is a condition on states.
type Predicate[S any] struct {
	Name  string
	Site  Site
	Holds func(S) bool
}

// A function is an action or a predicate, as the host numbers them.
type function[S any] struct {
	role          string // in messages
	name, process string
	site          Site
	pos           source.Pos
	when          func(S) bool
	count         func(S) int
	do            func(*S)
	doNth         func(*S, int)
}

// value returns the number of ways in which an action can go, or 1 if a predicate holds.
func (f *function[S]) value(s *S) int {
	switch {
	case f.count != nil:
		return f.count(*s)
	case f.when == nil || f.when(*s):
		return 1
	}
	return 0
}

func (f *function[S]) apply(s *S, branch int) {
	if f.do != nil {
		f.do(s)
	} else {
		f.doNth(s, branch)
	}
}

func (f *function[S]) isAction() bool { return f.do != nil || f.doNth != nil }

func (f *function[S]) errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %s %s", f.site, f.role, fmt.Sprintf(format, args...))
}

// Define checks a system, and returns a definition for each of its initial states, in order.
func Define[S any](s *System[S]) ([]ir.Definition, error) {
	o, err := outlineOf(reflect.TypeFor[S]())
	if err != nil {
		return nil, fmt.Errorf("%s: %w", s.Site, err)
	}
	switch {
	case len(s.Initial) == 0:
		return nil, errors.New("the system has no initial state; make it with NewSystem")
	case len(s.Actions) == 0:
		return nil, fmt.Errorf("%s: the system has no action", s.Site)
	}
	common := definition[S]{leaves: o, propositions: map[string]int{}, invariants: s.sharedInvariants(), representative: s.Representative}
	common.siteResolver = siteResolver{base: path.Dir(s.Site.File), folders: map[string]bool{path.Dir(s.Site.File): true}}
	if err := errors.Join(common.addActions(s.Actions), common.addPropositions(s.Propositions), common.addEnds(s.Ends)); err != nil {
		return nil, err
	}
	var definitions []ir.Definition
	var initial []string
	for i := range s.Initial {
		d := common
		d.pure = xsync.NewMapOf[string, struct{}]()
		if d.initial, err = o.root.encoding(cellOf(&s.Initial[i])); err != nil {
			return nil, fmt.Errorf("%s: initial state %d: %w", s.Site, i+1, err)
		}
		d.summary = source.New(path.Base(s.Site.File), d.summarize())
		definitions, initial = append(definitions, &d), append(initial, d.initial)
	}
	if err := checkPurity(o.root, common.functions, 0, initial); err != nil {
		return nil, err
	}
	if s.Representative != nil {
		if err := s.Representative.check(o.root, common.functions, initial); err != nil {
			return nil, err
		}
	}
	return definitions, nil
}

func (d *definition[S]) add(f function[S]) int {
	f.pos, d.folders[path.Dir(f.site.File)] = d.pos(f.site), true
	d.functions = append(d.functions, f)
	return len(d.functions) - 1
}

func (d *definition[S]) addActions(actions []Action[S]) error {
	declared := map[string]bool{} // of each process, whether the user named it
	for _, a := range actions {
		f := function[S]{
			role: fmt.Sprintf("action %q", a.Name), name: a.Name, process: a.Name, site: a.Site,
			when: a.When, do: a.Do, count: a.Count, doNth: a.DoNth,
		}
		if a.Process != nil {
			f.process = *a.Process
		}
		switch was, known := declared[f.process]; {
		case !isName(f.name):
			return f.errorf(badName)
		case !isName(f.process):
			return f.errorf("belongs to process %q, which %s", f.process, badName)
		case a.Do == nil && (a.DoNth == nil || a.Count == nil):
			return f.errorf("has a nil function")
		case known && was != (a.Process != nil):
			return f.errorf("makes %q the name both of a process and of an action outside any process", f.process)
		}
		declared[f.process] = a.Process != nil
		d.add(f)
	}
	return nil
}

const badName = "needs a name that is not empty, and has no control characters and no spaces but single ones between words"

// isName reports whether a name reads the same in an assumption of fairness, where spacing does not count.
func isName(name string) bool {
	return name != "" && name == spaced(name) && !strings.ContainsFunc(name, unicode.IsControl)
}

func spaced(text string) string { return strings.Join(strings.Fields(text), " ") }

func (d *definition[S]) addPropositions(propositions []Predicate[S]) error {
	for _, p := range propositions {
		f := function[S]{role: fmt.Sprintf("proposition %q", p.Name), name: p.Name, site: p.Site, when: p.Holds}
		switch earlier, known := d.propositions[p.Name]; {
		case !isName(p.Name):
			return f.errorf(badName)
		case strings.Contains(p.Name, `"`) || p.Name == dead || p.Name == "true" || p.Name == "false" || p.Name == "0" || p.Name == "1":
			return f.errorf("has a name that means something else in formulas")
		case p.Holds == nil:
			return f.errorf("has a nil function")
		case known:
			return f.errorf("is already declared at %s", d.functions[earlier].site)
		}
		d.propositions[p.Name] = d.add(f)
	}
	return nil
}

func (d *definition[S]) addEnds(ends []Predicate[S]) error {
	for _, p := range ends {
		f := function[S]{role: "the condition of End", site: p.Site, when: p.Holds}
		if p.Holds == nil {
			return f.errorf("is nil")
		}
		d.ends = append(d.ends, d.add(f))
	}
	return nil
}
