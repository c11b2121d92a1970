package engine

import (
	"time"

	"pmc/engine/internal/search"
	"pmc/statespace/language"
)

// Options steer a search. None turns Holds into Violated or back, and the zero value of each is the default.
type Options struct {
	// Workers is the number of goroutines that search; by default, one for each core.
	Workers int
	// Algorithm is the emptiness check for temporal properties: "auto", "couvreur", "couvreur-shy", "tau03",
	// "tau03-opt", "cvwy90", "se05", "gv04", "mixed", "inclusion" or "inclusion-semi".
	Algorithm string
	// Sharing is what workers tell each other: "none", "removed" or "partial".
	Sharing string
	// Seed fixes the order of each worker. With one worker, a seed repeats the whole run.
	Seed uint64
	// Store is "exact", "tree", "compact" or "disk"; by default, the size of a state and Memory decide. The lossy stores,
	// "bitstate" and "fingerprint", may miss states, and so turn Holds into Inconclusive.
	Store string
	// Bits gives the tables of a lossy search 2^Bits bits in all; by default, Memory decides.
	Bits int
	// Hashes is how many bits stand for a state in "bitstate"; by default, the search decides.
	Hashes int
	// Stack is the bytes that each worker of a lossy search has for stacks and queues; by default, Memory decides.
	Stack uint64
	// NoReduce makes Check and Hunt search the states as the language defines them, without any reduction.
	NoReduce bool
	// Symmetry says when Check and Hunt keep one of the states that differ only in which of some interchangeable
	// processes is which: "auto" where that pays, "on" wherever it is proved, or "off".
	Symmetry string
	// KeepGoing asks for every distinct violation of a property, not just the first.
	KeepGoing bool
	// Memory bounds the resident bytes of the whole process; by default, to what the machine has free.
	Memory uint64
	// StateDir, if it is not empty, is the folder for checkpoints and for the states that do not fit in Memory.
	// The same call goes on from the last checkpoint there.
	StateDir string
	// Cluster, if it is not nil, has Check, Hunt and Explore search on its workers. They keep to their own Workers and Memory.
	Cluster *Cluster
	// CheckpointEvery is the time between two checkpoints; by default, ten minutes.
	CheckpointEvery time.Duration
	// Depth, if it is not 0, keeps a search to the states within so many steps of the initial one. An atomic sequence
	// counts as one step. If that leaves anything out and no violation is found, the verdict is Inconclusive.
	Depth int
	// PackSteps leaves Prefix and Cycle of each Counterexample nil, and holds its steps in a few bytes each instead
	// of hundreds. Read them with Counterexample.Steps.
	PackSteps bool
	// OnStart, if set, is called by Check and Hunt before their first search, in the same way as OnUpdate. The report has
	// no verdicts yet, but has the warnings that need no search.
	OnStart func(*Report)
	// OnUpdate, if set, is called by Check and Hunt as soon as a property has a new violation or its final result.
	// It is called by one goroutine at a time, and not after they have returned. The searches may wait for it.
	OnUpdate func(Update)
	// Progress, if set, is called a few times a second during a search, by one goroutine at a time.
	Progress func(Progress)
}

// Progress is the state of a search that is under way.
type Progress struct {
	Subject     string // the property, or "" in Explore
	States      uint64
	Transitions uint64
	Memory      uint64 // resident bytes of the process
	Elapsed     time.Duration
	// Depth is the level that a breadth-first search has reached, and Queue the number of states that wait for it.
	Depth, Queue uint64
	// Rate is the states that this search has found in a second of its recent turns.
	Rate float64
	// Properties counts those of the call, and Decided those that have their final result.
	Properties, Decided int
	// Cluster is nil unless the call has one.
	Cluster *ClusterProgress
}

func progressOf(p search.Progress) Progress {
	return Progress{
		Subject: p.Subject, States: p.States, Transitions: p.Transitions, Memory: p.Memory, Elapsed: p.Elapsed,
		Depth: p.Depth, Queue: p.Queue, Rate: p.Rate, Properties: p.Properties, Decided: p.Decided,
	}
}

// An Update tells of a result before the whole report is there.
type Update struct {
	// Index is the place of the result in Report.Results.
	Index int
	// Final is set on the last update of a result, which each result gets exactly once. An update that is not final has
	// a new violation or witness, or a shorter run in the place of one, and the search for its property goes on.
	Final bool
	// Report has all that is known so far. It is valid only during the call.
	Report *Report
}

// Names are the values that the options of the same names can have.
type Names struct {
	Algorithm, Sharing, Store, Language, Symmetry []string
}

// OptionNames returns the values of the options that are chosen by name.
func OptionNames() Names {
	return Names{
		Algorithm: search.Algorithms(), Sharing: search.SharingLevels(), Store: search.Stores(), Language: language.Names(),
		Symmetry: search.SymmetryModes(),
	}
}

// complete checks the options and fills in the defaults.
func (o Options) complete() (search.Options, error) {
	options := search.Options{
		Workers: o.Workers, Algorithm: o.Algorithm, Sharing: o.Sharing, Seed: o.Seed, Store: o.Store, Symmetry: o.Symmetry,
		Bits: o.Bits, Hashes: o.Hashes, Stack: o.Stack, Depth: o.Depth, NoReduce: o.NoReduce, KeepGoing: o.KeepGoing, Memory: o.Memory,
	}
	if o.Progress != nil {
		options.Progress = func(p search.Progress) { o.Progress(progressOf(p)) }
	}
	return options.Complete()
}
