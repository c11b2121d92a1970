// Package occupancy measures for how much of a run several workers are at work, for the benchmarks of scalability.
//
// Parallel code calls [Begin] when a worker starts on its share, and [End] when it stops or has to wait for another.
// Time in code that does neither counts as serial, so a missing call can only make a figure worse. Outside [Measure]
// each call is one load from a line that nobody writes.
package occupancy

import (
	"sync"
	"sync/atomic"
	"time"
)

// A Record divides the work of a run.
type Record struct {
	// Serial is the time for which fewer than two workers were at work.
	Serial time.Duration
	// Parallel is the rest of the time, counted once for each worker that was at work, up to the number of cores.
	Parallel time.Duration
}

// SerialShare returns the part of the work that is serial, from 0 to 1.
func (r Record) SerialShare() float64 { return float64(r.Serial) / float64(r.Serial+r.Parallel) }

// SpeedUp returns the most that so many cores can gain with that share, by Amdahl's law.
func (r Record) SpeedUp(cores int) float64 {
	return 1 / (r.SerialShare() + (1-r.SerialShare())/float64(cores))
}

type recorder struct {
	cores int
	now   func() time.Time

	mu      sync.Mutex // for the fields below
	working int
	since   time.Time // the last change of working
	record  Record
}

var current atomic.Pointer[recorder]

// Measure records a run on so many cores. Nothing else in the process may search meanwhile.
func Measure(cores int, run func()) Record { return measure(cores, time.Now, run) }

func measure(cores int, now func() time.Time, run func()) Record {
	r := &recorder{cores: cores, now: now, since: now()}
	current.Store(r)
	defer current.Store(nil)
	run()
	return r.add(0)
}

// Begin notes that one more worker is at work.
func Begin() {
	if r := current.Load(); r != nil {
		r.add(1)
	}
}

// End notes that one fewer is.
func End() {
	if r := current.Load(); r != nil {
		r.add(-1)
	}
}

func (r *recorder) add(workers int) Record {
	r.mu.Lock()
	defer r.mu.Unlock()
	now := r.now()
	if n := min(r.working, r.cores); n < 2 {
		r.record.Serial += now.Sub(r.since)
	} else {
		r.record.Parallel += time.Duration(n) * now.Sub(r.since)
	}
	r.working, r.since = r.working+workers, now
	return r.record
}
