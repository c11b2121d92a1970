package crew_test

import (
	"context"
	"fmt"
	"io"
	"net"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"pmc/engine"
	"pmc/engine/internal/search"
)

const patience = 2 * time.Second

// A rig is a real server on the loopback address, with workers in this process.
type rig struct {
	*testing.T
	options server.Options
	server  *server.Server
	url     string
	trial   search.Trial

	mu   sync.Mutex
	news []string
}

func newRig(t *testing.T, change ...func(*server.Options)) *rig {
	t.Parallel()
	r := &rig{T: t, trial: search.Trial{Patience: patience, Tiny: true}}
	r.options = server.Options{Host: "127.0.0.1", Port: server.RANDOM_PORT, JetStream: true, StoreDir: t.TempDir(), NoLog: true, NoSigs: true}
	for _, do := range change {
		do(&r.options)
	}
	r.start()
	t.Cleanup(r.stop)
	r.options.Port = r.server.Addr().(*net.TCPAddr).Port
	r.url = fmt.Sprint("nats://127.0.0.1:", r.options.Port)
	return r
}

func (r *rig) start() {
	s, err := server.NewServer(r.options.Clone())
	if err != nil {
		r.Error(err)
		return
	}
	if s.Start(); !s.ReadyForConnections(time.Minute) {
		r.Error("the server has not started")
	}
	r.server = s
}

func (r *rig) stop() {
	r.server.Shutdown()
	r.server.WaitForShutdown()
}

func (r *rig) cluster(nodes int) *engine.Cluster {
	return &engine.Cluster{URL: r.url, Nodes: nodes, Wait: time.Minute, Notify: func(news string) {
		r.mu.Lock()
		defer r.mu.Unlock()
		r.news = append(r.news, news)
	}}
}

func (r *rig) heard(words string) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.ContainsFunc(r.news, func(news string) bool { return strings.Contains(news, words) })
}

func (r *rig) ctx() context.Context { return r.trial.In(r.Context()) }

// work starts a worker, and returns the function that ends it.
func (r *rig) work(trial search.Trial, options engine.Options) (leave func()) {
	if options.Cluster == nil {
		options.Cluster = r.cluster(0)
	}
	ctx, cancel := context.WithCancel(trial.In(r.Context()))
	done := make(chan struct{})
	go func() {
		defer close(done)
		if err := engine.Work(ctx, options); err != nil {
			r.Error("a worker has ended:", err)
		}
	}()
	leave = func() { cancel(); <-done }
	r.Cleanup(leave)
	return leave
}

// hire starts so many, which differ in their threads, their memory and their disks.
func (r *rig) hire(n int) (leave []func()) {
	for i := range n {
		options := engine.Options{Workers: 1 + i%2, Memory: uint64(8+4*i) << 30}
		if i%3 == 2 {
			options.StateDir = r.TempDir()
		}
		leave = append(leave, r.work(r.trial, options))
	}
	return leave
}

func (r *rig) jetStream() jetstream.JetStream {
	conn, err := nats.Connect(r.url)
	must(r, err)
	r.Cleanup(conn.Close)
	js, err := jetstream.New(conn)
	must(r, err)
	return js
}

func (r *rig) streams() (names []string) {
	for name := range r.jetStream().StreamNames(r.Context()).Name() {
		names = append(names, name)
	}
	return names
}

func (r *rig) eventually(what string, holds func() bool) {
	r.Helper()
	for end := time.Now().Add(time.Minute); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(end) {
			r.Fatal("it has not come about that", what)
		}
	}
}

// cable returns another address of the server, and the function that cuts it without a word.
func (r *rig) cable() (url string, cut func()) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(r, err)
	ctx, cut := context.WithCancel(r.Context())
	context.AfterFunc(ctx, func() { _ = listener.Close() })
	go func() {
		for {
			near, err := listener.Accept()
			if err != nil {
				return
			}
			if far, err := net.Dial("tcp", strings.TrimPrefix(r.url, "nats://")); err == nil {
				context.AfterFunc(ctx, func() { _, _ = near.Close(), far.Close() })
				go func() { _, _ = io.Copy(near, far) }()
				go func() { _, _ = io.Copy(far, near) }()
			}
		}
	}()
	return "nats://" + listener.Addr().String(), cut
}

func must(t testing.TB, err error) {
	if t.Helper(); err != nil {
		t.Fatal(err)
	}
}

func parse(t testing.TB, name, text string) *engine.Model {
	t.Helper()
	model, err := engine.Parse(name, text, engine.LoadOptions{})
	must(t, err)
	return model
}

// dials has 8,000 states in 58 levels, and three steps from each.
const dials = `byte a, b, c;
	active proctype P() { do :: a = (a + 1) % 20 :: b = (b + 1) % 20 :: c = (c + 1) % 20 od }`

func (r *rig) countDials(ctx context.Context, options engine.Options) *engine.Exploration {
	r.Helper()
	x, err := engine.Explore(ctx, parse(r, "dials.pml", dials), engine.ExploreOptions{Options: options})
	if must(r, err); !x.Complete || x.States != 8000 || x.Transitions != 24000 {
		r.Fatalf("the count is %+v, after %q", x, r.news)
	}
	return x
}

// after returns the context of a call that does something once it has sent so many messages.
func (r *rig) after(ctx context.Context, messages int, do func()) context.Context {
	var mu sync.Mutex
	trial := r.trial
	trial.Meddle = func(data []byte, post func([]byte) error) error {
		mu.Lock()
		messages--
		due := messages == 0
		if mu.Unlock(); due {
			do()
		}
		return post(data)
	}
	return trial.In(ctx)
}
