package crew_test

import (
	"context"
	"crypto/tls"
	"encoding/json"
	"encoding/pem"
	"errors"
	"fmt"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"pmc/engine"
	"pmc/engine/internal/broker"
	"pmc/engine/internal/crew"
)

func (r *rig) refused(cluster *engine.Cluster, words ...string) error {
	r.Helper()
	_, err := engine.Explore(r.ctx(), parse(r, "m.pml", dials), engine.ExploreOptions{Options: engine.Options{Cluster: cluster}})
	for _, wanted := range words {
		if err == nil || !strings.Contains(err.Error(), wanted) {
			r.Fatalf("the error is %v, without %q", err, wanted)
		}
	}
	return err
}

func TestWrongCredentialsAreRefusedAndNoSecretIsShown(t *testing.T) {
	r := newRig(t, func(o *server.Options) { o.Username, o.Password = "ada", "right-secret" })
	plain := r.url
	for _, user := range []string{"", "ada:wrong-secret@", "token-secret@", "ada:bad/secret@", "ada:bad%secret@"} {
		r.url = strings.Replace(plain, "//", "//"+user, 1)
		for _, err := range []error{r.refused(r.cluster(1)), engine.Work(r.ctx(), engine.Options{Cluster: r.cluster(0)})} {
			if err == nil || strings.Contains(err.Error(), "secret") || !strings.Contains(err.Error(), "refused the credentials") && !strings.Contains(err.Error(), "%XX") {
				t.Errorf("with %q the error is %v", user, err)
			}
		}
	}
	r.url = strings.Replace(plain, "//", "//ada:right-secret@", 1)
	r.hire(1)
	cluster := r.cluster(1)
	cluster.URL, cluster.User, cluster.Password = plain, "ada", "right-secret"
	text, err := json.Marshal(r.countDials(r.ctx(), engine.Options{Cluster: cluster}))
	if must(t, err); r.heard("secret") || !r.heard("is ready") || strings.Contains(string(text), "secret") {
		t.Error("the news are", r.news)
	}
}

func TestAServerWithTLSIsCheckedAgainstItsAuthority(t *testing.T) {
	source := httptest.NewTLSServer(nil) // for its certificate, which is that of the loopback address
	source.Close()
	r := newRig(t, func(o *server.Options) {
		o.TLSConfig, o.TLSTimeout = &tls.Config{Certificates: source.TLS.Certificates, MinVersion: tls.VersionTLS12}, 30
	})
	_ = r.refused(r.cluster(1), "certificate")
	cluster := r.cluster(1)
	cluster.Authority = filepath.Join(t.TempDir(), "ca.pem")
	must(t, os.WriteFile(cluster.Authority, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: source.Certificate().Raw}), 0o666))
	r.work(r.trial, engine.Options{Cluster: cluster})
	r.countDials(r.ctx(), engine.Options{Cluster: cluster})
}

func TestACallSaysWhatItsClusterLacks(t *testing.T) {
	r := newRig(t)
	r.hire(1)
	older := r.trial
	older.Protocol = 99
	r.work(older, engine.Options{})
	r.countDials(r.ctx(), engine.Options{Cluster: r.cluster(1)})
	cluster := r.cluster(2)
	cluster.Wait = patience
	host, _ := os.Hostname()
	_ = r.refused(cluster, "only 1 of 2 workers", "pmc worker --nats "+r.url, fmt.Sprintf("worker %s:%d speaks protocol 99, not 1", host, os.Getpid()))

	var cut func()
	cluster.URL, cut = r.cable()
	cut()
	cluster.Wait = time.Millisecond
	r.eventually("the cable is gone", func() bool {
		return strings.Contains(r.refused(cluster).Error(), "no NATS server answers at "+cluster.URL)
	})
}

func TestAServerWithoutJetStreamIsRefused(t *testing.T) {
	r := newRig(t, func(o *server.Options) { o.JetStream = false })
	if err := r.refused(r.cluster(1), "nats-server -js"); errors.Is(err, broker.ErrServer) {
		t.Error("it is taken for a passing fault:", err)
	}
}

func TestAGoModelIsRefused(t *testing.T) {
	system := engine.NewSystem(0)
	system.Action("step", func(int) bool { return true }, func(n *int) { *n = 1 })
	models, err := system.Models()
	must(t, err)
	_, err = engine.Check(t.Context(), models[0], engine.Options{Cluster: &engine.Cluster{}})
	if err == nil || !strings.Contains(err.Error(), "a Go model cannot run on a cluster") {
		t.Error("the error is", err)
	}
}

func TestAWorkerRefusesAMalformedJobReadsNoFileForItAndGoesOn(t *testing.T) {
	r, secret := newRig(t), filepath.Join(t.TempDir(), "secret.pml")
	must(t, os.WriteFile(secret, []byte(dials), 0o666))
	r.hire(1)
	jobOf := func(text, more string) string {
		return fmt.Sprintf(`{"files": [{"name": "m.pml", "text": %q}], "properties": [{"kind": "safety"}] %s}`, text, more)
	}
	const fine, include = `{"properties": [0]}`, `#include "%s"`
	for _, c := range []struct{ job, ticket, says string }{
		{"not JSON", fine, "malformed"},
		{"{}", fine, "it has no model"},
		{jobOf("proctype {", ""), fine, "m.pml:1:"},
		{jobOf(dials, `, "options": {"store": "attic"}`), fine, "attic"},
		{jobOf(dials, ""), `{"properties": [1]}`, "malformed"},
		{jobOf(dials, ""), "[", "malformed"},
		{jobOf(fmt.Sprintf(include, secret), ""), fine, "was not sent"},
		{jobOf(fmt.Sprintf(include, "x"), fmt.Sprintf(`, "includes": [{"from": "m.pml", "name": "x", "path": %q}]`, secret)), fine, "was not sent"},
		{jobOf(fmt.Sprintf(include, "secret.pml"), fmt.Sprintf(`, "load": {"include_dirs": [%q]}`, filepath.Dir(secret))), fine, "was not sent"},
	} {
		conn, err := broker.Connect(t.Context(), broker.Options{URL: r.url, Patience: patience, Tell: func(string) {}})
		must(t, err)
		conn.Announce("calls", []byte(c.job)) // which is no notice either
		call, err := crew.Open(t.Context(), conn, nil, []byte(c.job), crew.Options{Self: crew.Self(), Nodes: 1, Wait: time.Minute, Tell: func(string) {}})
		must(t, err)
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		err = call.Distribute(ctx, crew.Tickets{
			Open: func(int) [][]byte { return [][]byte{[]byte(c.ticket)} }, Take: func([]byte) (bool, error) { return true, nil },
		})
		cancel()
		if call.Close(true); err == nil || !strings.Contains(err.Error(), c.says) {
			t.Errorf("%s with the ticket %s: %v", c.job, c.ticket, err)
		}
	}
	r.countDials(r.ctx(), engine.Options{Cluster: r.cluster(1)})
}

// A liar is a worker that reports whatever it is told to.
type liar struct {
	crew.Hands
	report string
}

func (l liar) Do(ctx context.Context, _ []byte, d *crew.Desk) error {
	return d.Report(ctx, []byte(l.report))
}

func TestACounterexampleOfAWorkerCountsOnlyIfItReplays(t *testing.T) {
	r, model := newRig(t), parse(t, "m.pml", dials)
	other, err := engine.Check(t.Context(), model, engine.Options{}, engine.Invariant("a < 3"))
	must(t, err)
	result, err := json.Marshal(other.Results[0])
	must(t, err)
	conn, err := broker.Connect(t.Context(), broker.Options{URL: r.url, Patience: patience, Tell: func(string) {}})
	must(t, err)
	defer conn.Close()
	ctx, leave := context.WithCancel(t.Context())
	done := make(chan error)
	go func() {
		done <- crew.Serve(ctx, conn, crew.Offer{Self: crew.Self(), Tell: func(string) {}, Read: func(context.Context, []byte) (crew.Hands, error) {
			return liar{report: fmt.Sprintf(`{"index": 0, "final": true, "subject": {"kind": "invariant", "text": "a < 3"}, "result": %s}`, result)}, nil
		}})
	}()
	_, err = engine.Check(r.ctx(), model, engine.Options{Cluster: r.cluster(1), Store: "exact"}, engine.Invariant("a < 20"))
	if err == nil || !strings.Contains(err.Error(), "does not replay") {
		t.Error("the error is", err)
	}
	leave()
	must(t, <-done)
}
