package swarm

import "slices"

// An Algorithm is an emptiness check.
type Algorithm string

// The algorithms. Only the first two check a condition other than generalized Büchi, or more than 64 sets.
// Couvreur runs in place of any other there.
const (
	Couvreur    Algorithm = "couvreur"     // merges the components of the search path as cycles close
	CouvreurShy Algorithm = "couvreur-shy" // the same, but closes a state's cycles before it descends
	Tau03       Algorithm = "tau03"        // nested search that spreads marks when it leaves a state
	Tau03Opt    Algorithm = "tau03-opt"    // the same, but after each edge, and with the marks of the path
	CVWY90      Algorithm = "cvwy90"       // the first nested search; it degeneralizes, as the next two do
	SE05        Algorithm = "se05"         // nested search that stops at any state of its path, with weights
	GV04        Algorithm = "gv04"         // Tarjan's algorithm that stops at the first accepting cycle
	// Mixed runs Couvreur on half the workers and Tau03Opt on the others. Each kind skips the components that the
	// other removes. A lone worker runs Couvreur.
	Mixed Algorithm = "mixed"
)

// A check is what the swarm knows of an algorithm.
type check struct {
	name      Algorithm
	newSearch func(*worker) search
	general   bool // it decides any condition, on any number of sets
	partial   bool // it can share unfinished components
	oneSet    bool // it degeneralizes
}

// checks is the table of the algorithms.
var checks = []check{
	{name: Couvreur, newSearch: func(w *worker) search { return newMerging(w, false) }, general: true, partial: true},
	{name: CouvreurShy, newSearch: func(w *worker) search { return newMerging(w, true) }, general: true, partial: true},
	{name: Tau03, newSearch: func(w *worker) search { return newTau03(w, false) }},
	{name: Tau03Opt, newSearch: func(w *worker) search { return newTau03(w, true) }},
	{name: CVWY90, newSearch: newCVWY90, oneSet: true},
	{name: SE05, newSearch: newSE05, oneSet: true},
	{name: GV04, newSearch: newGV04, oneSet: true},
	{name: Mixed, newSearch: newMixed, partial: true},
}

// Algorithms lists the algorithms.
func Algorithms() []Algorithm {
	names := make([]Algorithm, len(checks))
	for i, c := range checks {
		names[i] = c.name
	}
	return names
}

// check returns the row of the algorithm, or nil if it has none.
func (a Algorithm) check() *check {
	if i := slices.IndexFunc(checks, func(c check) bool { return c.name == a }); i >= 0 {
		return &checks[i]
	}
	return nil
}

// newMerging returns the form of Couvreur's check that suits the sharing level and the condition.
func newMerging(w *worker, shy bool) search {
	switch c := w.swarm.condition; {
	case w.swarm.sets != nil:
		u := newUFSCC(w, w.swarm.sets, shy)
		if !c.plain {
			u.refiner = newRefiner(w, u.sets, pass{goal: c.formula}, 0)
		}
		return u
	case c.plain:
		return newCouvreur(w, shy)
	default:
		s := newStreett(w, shy)
		s.rooted = true
		return s
	}
}

// newMixed gives the workers Couvreur, Tau03, Tau03, Couvreur and so on. Even and odd workers order their edges in
// different ways, and this gives each algorithm both.
func newMixed(w *worker) search {
	if (w.id+1)/2%2 == 0 {
		return newMerging(w, false)
	}
	return newTau03(w, true)
}
