package crew_test

import (
	"context"
	"encoding/json"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go/jetstream"

	"pmc/engine"
	"pmc/engine/internal/broker"
)

const always = time.Nanosecond // between checkpoints

func TestDoubledAndDelayedMessagesChangeNothing(t *testing.T) {
	r := newRig(t)
	r.trial.Meddle = func(data []byte, post func([]byte) error) error {
		if rand.N(4) == 0 {
			time.Sleep(rand.N(3 * time.Millisecond))
		}
		for range rand.N(8) / 6 {
			damaged := slices.Clone(data)
			damaged[rand.N(len(data))] ^= 1
			_ = post(damaged)
			time.AfterFunc(rand.N(50*time.Millisecond), func() { _ = post(data) })
		}
		return post(data)
	}
	r.hire(3)
	r.countDials(r.ctx(), engine.Options{Cluster: r.cluster(3)})
	model := parse(t, "m.pml", strings.ReplaceAll(dials, "20", "5"))
	for formula, want := range map[string]engine.Verdict{"G F a == 0": engine.Violated, "G F (a == 0 || b == 0 || c == 0) || G F X (a != 1)|| G F (b != 1) || G F c != 1": engine.Holds} {
		report, err := engine.Check(r.ctx(), model, engine.Options{Cluster: r.cluster(3), KeepGoing: true}, engine.LTL(formula))
		if must(t, err); report.Verdict != want || report.Nodes != 3 {
			t.Errorf("%s: %+v", formula, report)
		}
	}
	if r.heard("cut off") {
		t.Error("a search has started again:", r.news)
	}
}

func TestALostMessageOnlyDelaysTheCount(t *testing.T) {
	for name, isBatch := range map[string]bool{"a batch": true, "a letter": false} {
		t.Run(name, func(t *testing.T) {
			r, trial, seen := newRig(t), new(atomic.Int64), new(atomic.Int64)
			lossy := r.trial
			lossy.Meddle = func(data []byte, post func([]byte) error) error {
				if (data[4] != 0) == isBatch && seen.Add(1) == 60 {
					trial.Add(1)
					return nil
				}
				return post(data)
			}
			r.hire(1)
			r.work(lossy, engine.Options{Workers: 1})
			x := r.countDials(r.ctx(), engine.Options{Cluster: r.cluster(2), CheckpointEvery: always})
			if trial.Load() != 1 || x.Resumed == 0 || !r.heard("has not arrived") {
				t.Errorf("it has resumed at %d states, after %q", x.Resumed, r.news)
			}
		})
	}
}

func TestARestartedServerCostsTheWorkSinceTheLastCheckpoint(t *testing.T) {
	for name, keepsFiles := range map[string]bool{"with its files": true, "without": false} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			r.hire(2)
			var restarted sync.WaitGroup
			ctx := r.after(t.Context(), 300, func() {
				restarted.Go(func() {
					if r.stop(); !keepsFiles {
						r.options.StoreDir = t.TempDir()
					}
					r.start()
				})
			})
			x := r.countDials(ctx, engine.Options{Cluster: r.cluster(2), CheckpointEvery: always})
			if restarted.Wait(); (x.Resumed > 100) != keepsFiles || !r.heard("again") {
				t.Errorf("it has resumed at %d states, after %q", x.Resumed, r.news)
			}
		})
	}
}

func TestAWorkerThatFallsSilentIsReplaced(t *testing.T) {
	r := newRig(t)
	r.hire(2)
	doomed := r.cluster(0)
	var cut func()
	doomed.URL, cut = r.cable()
	r.work(r.trial, engine.Options{Workers: 1, Cluster: doomed})
	ctx := r.after(t.Context(), 450, func() {
		cut()
		r.hire(1)
	})
	if x := r.countDials(ctx, engine.Options{Cluster: r.cluster(3), CheckpointEvery: always}); x.Resumed < 100 || !r.heard("has fallen silent") {
		t.Errorf("it has resumed at %d states, after %q", x.Resumed, r.news)
	}
}

func TestASearchGoesOnWithFewerWorkersAndStillFindsItsPath(t *testing.T) {
	r := newRig(t)
	leave, cluster := r.hire(3), r.cluster(3)
	r.countDials(r.ctx(), engine.Options{Cluster: cluster}) // so that all are there
	cluster.Wait = patience
	ctx := r.after(t.Context(), 450, func() { go leave[0]() })
	options := engine.Options{Cluster: cluster, CheckpointEvery: always, NoReduce: true}
	report, err := engine.Check(ctx, parse(t, "m.pml", dials), options, engine.Invariant("a + b + c < 45"))
	if must(t, err); report.Verdict != engine.Violated || len(report.Results[0].Counterexample.Prefix) != 45 || report.Resumed == 0 || !r.heard("going on with 2 of 3") {
		t.Errorf("the result is %+v, after %q", report.Results[0], r.news)
	}
}

// interrupted leaves the checkpoint of a count on the server.
func (r *rig) interrupted(nodes int) {
	ctx, stop := context.WithCancel(r.Context())
	defer stop()
	options := engine.Options{Cluster: r.cluster(nodes), CheckpointEvery: time.Hour}
	x, err := engine.Explore(r.after(ctx, 60*nodes, stop), parse(r, "dials.pml", dials), engine.ExploreOptions{Options: options})
	if must(r, err); x.Complete || !r.heard("the checkpoint stays") {
		r.Fatalf("the count is %+v, after %q", x, r.news)
	}
}

func TestARestartedCallerGoesOnWithAnyNumberOfWorkers(t *testing.T) {
	r := newRig(t)
	r.hire(3)
	r.interrupted(3)
	r.interrupted(1)
	if x := r.countDials(r.ctx(), engine.Options{Cluster: r.cluster(2)}); x.Resumed < 1000 || r.streams() != nil {
		t.Errorf("it has resumed at %d states, and left %q", x.Resumed, r.streams())
	}
}

func TestACheckpointThatLacksAPageIsNotUsed(t *testing.T) {
	r := newRig(t)
	r.hire(2)
	r.interrupted(2)
	names := r.streams()
	log, err := r.jetStream().Stream(t.Context(), names[slices.IndexFunc(names, func(name string) bool { return strings.Contains(name, "_LOG_") })])
	must(t, err)
	must(t, log.DeleteMsg(t.Context(), log.CachedInfo().State.LastSeq))
	if r.countDials(r.ctx(), engine.Options{Cluster: r.cluster(2)}); !r.heard("has lost a part of the checkpoint") {
		t.Error("the news are", r.news)
	}
}

func TestCallsAtOneTimeDoNotMixAndLeaveNothing(t *testing.T) {
	r := newRig(t)
	r.hire(3)
	var calls sync.WaitGroup
	for _, size := range []string{"7", "9", "9"} {
		calls.Go(func() {
			x, err := engine.Explore(r.ctx(), parse(t, "m.pml", strings.ReplaceAll(dials, "20", size)), engine.ExploreOptions{Options: engine.Options{Cluster: r.cluster(2)}})
			if want := map[string]uint64{"7": 343, "9": 729}[size]; err != nil || x.States != want || x.Transitions != 3*want {
				t.Errorf("the count is %+v: %v", x, err)
			}
		})
	}
	calls.Wait()
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	x, err := engine.Explore(r.after(ctx, 50, stop), parse(t, "m.pml", dials), engine.ExploreOptions{Options: engine.Options{Cluster: r.cluster(2)}})
	if must(t, err); x.Complete || r.streams() != nil {
		t.Errorf("the count is %+v, and the server still has %q", x, r.streams())
	}
}

func TestWorkersRemoveWhatAnAbandonedJobHasLeftAndNothingElse(t *testing.T) {
	r := newRig(t)
	conn, err := broker.Connect(t.Context(), broker.Options{URL: r.url, Patience: patience, Tell: func(string) {}})
	must(t, err)
	abandon := func(keep time.Duration) broker.ID {
		job := broker.Job{Conn: conn, Key: broker.NewID()}
		lease, err := job.Take(t.Context())
		must(t, err)
		must(t, lease.Keep(t.Context(), keep))
		must(t, job.Prepare(t.Context()))
		must(t, broker.Mail{Job: job, ID: broker.NewID()}.Open(t.Context(), 2))
		return job.Key
	}
	abandon(0)
	kept := string(abandon(time.Hour))
	conn.Close()
	_, err = r.jetStream().CreateStream(t.Context(), jetstream.StreamConfig{Name: "PMC_OTHERS"})
	must(t, err)
	r.hire(1)
	r.eventually("only the checkpoint is left", func() bool {
		return slices.Equal(slices.Sorted(slices.Values(r.streams())), []string{"KV_PMC_" + kept, "OBJ_PMC_" + kept, "PMC_OTHERS"})
	})
}

func TestSendersWaitForAServerWithLittleRoom(t *testing.T) {
	r := newRig(t, func(o *server.Options) { o.MaxPayload, o.JetStreamMaxMemory = 16<<10, 48<<10 })
	r.trial.Tiny = false
	r.hire(3)
	model := parse(t, "m.pml", "/* "+strings.Repeat("a long comment ", 5000)+"*/ bit on[17]; active [17] proctype P() { do :: on[_pid] = !on[_pid] od }")
	x, err := engine.Explore(r.ctx(), model, engine.ExploreOptions{Options: engine.Options{Cluster: r.cluster(3)}})
	if must(t, err); x.States != 1<<17 || x.Transitions != 17<<17 || r.heard("cut off") {
		t.Errorf("the count is %+v, after %q", x, r.news)
	}
}

func TestAFullStoreOnTheServerLeavesTheSearchInconclusive(t *testing.T) {
	r := newRig(t, func(o *server.Options) { o.JetStreamMaxStore = 40 << 10 })
	r.hire(2)
	report, err := engine.Check(r.ctx(), parse(t, "m.pml", strings.ReplaceAll(dials, "20", "40")), engine.Options{Cluster: r.cluster(2), NoReduce: true}, engine.Invariant("a < 40"))
	if must(t, err); report.Verdict != engine.Inconclusive || !strings.Contains(report.Results[0].Reason, "max_file_store") {
		t.Errorf("the result is %+v", report.Results[0])
	}
}

func TestACheckpointThatCannotBeReadGivesWayToTheOneBefore(t *testing.T) {
	r := newRig(t)
	r.hire(2)
	r.interrupted(2)
	r.interrupted(2)
	names, js := r.streams(), r.jetStream()
	bucket := strings.TrimPrefix(names[slices.IndexFunc(names, func(name string) bool { return strings.HasPrefix(name, "OBJ_") })], "OBJ_")
	store, err := js.ObjectStore(t.Context(), bucket)
	must(t, err)
	stream, err := js.Stream(t.Context(), "OBJ_"+bucket)
	must(t, err)
	all, err := store.List(t.Context())
	must(t, err)
	all = slices.DeleteFunc(all, func(o *jetstream.ObjectInfo) bool { return !strings.HasPrefix(o.Name, "checkpoint") })
	must(t, stream.Purge(t.Context(), jetstream.WithPurgeSubject("$O."+bucket+".C."+all[len(all)-1].NUID)))
	if x := r.countDials(r.ctx(), engine.Options{Cluster: r.cluster(2)}); len(all) != 2 || x.Resumed == 0 {
		t.Errorf("with %d checkpoints it has resumed at %d states", len(all), x.Resumed)
	}
}

func TestAnInterruptedSearchForCyclesKeepsItsProduct(t *testing.T) {
	r := newRig(t)
	r.hire(2)
	model, options := parse(t, "m.pml", strings.ReplaceAll(dials, "20", "6")), engine.Options{Cluster: r.cluster(2), KeepGoing: true, CheckpointEvery: time.Hour}
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	trial := r.trial
	trial.Meddle = func(data []byte, post func([]byte) error) error {
		var l struct{ Order []byte }
		if json.Unmarshal(data[24:len(data)-4], &l) == nil && strings.Contains(string(l.Order), `"core"`) {
			stop()
		}
		return post(data)
	}
	first, err := engine.Check(trial.In(ctx), model, options, engine.LTL("G F a == 0"))
	must(t, err)
	again, err := engine.Check(r.ctx(), model, options, engine.LTL("G F a == 0"))
	if must(t, err); first.Verdict != engine.Inconclusive || again.Verdict != engine.Violated || again.Resumed != first.States {
		t.Errorf("it is %s at %d states, and then %s from %d", first.Verdict, first.States, again.Verdict, again.Resumed)
	}
}

const endless = "int w; active proctype P() { do :: w = w*3+1 :: w = w*5+2\n:: assert(w != 1)\n:: assert(w != 2)\n:: assert(w != 7)\n od }"

func TestFindingsOutliveTheirWorker(t *testing.T) {
	r := newRig(t)
	r.trial.Tiny = false
	leave := r.hire(1)[0]
	ctx, stop := context.WithCancel(r.ctx())
	defer stop()
	var counts []int
	var replaced sync.WaitGroup
	options := engine.Options{Cluster: r.cluster(1), KeepGoing: true, Store: "exact", NoReduce: true, OnUpdate: func(u engine.Update) {
		if counts = append(counts, u.Report.Violations); len(counts) == 3 {
			replaced.Go(func() { leave(); r.hire(1) })
		} else if len(counts) > 4 {
			stop()
		}
	}}
	_, err := engine.Check(ctx, parse(t, "m.pml", endless), options, engine.Safety())
	replaced.Wait()
	if must(t, err); !slices.IsSorted(counts) || slices.Max(counts) != 3 {
		t.Error("the updates had so many violations:", counts)
	}
}

func TestAHuntGoesOnWithoutAWorkerThatLacksTheMemory(t *testing.T) {
	r := newRig(t)
	r.work(r.trial, engine.Options{Workers: 1, Memory: 16 << 30})
	ctx, stop := context.WithCancel(r.ctx())
	defer stop()
	var once sync.Once
	options := engine.Options{Cluster: r.cluster(0), KeepGoing: true, Bits: 34, Stack: 1 << 20, Progress: func(p engine.Progress) {
		if p.States > 0 {
			once.Do(func() { r.work(r.trial, engine.Options{Workers: 1, Memory: 1 << 30}) })
		}
		if r.heard("going on without it") || p.Elapsed > time.Minute {
			stop()
		}
	}}
	report, err := engine.Hunt(ctx, parse(t, "m.pml", endless), options, engine.Safety())
	if must(t, err); report.Violations != 3 || !r.heard("going on without it") {
		t.Errorf("the report is %+v, after %q", report, r.news)
	}
}
