package crew

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"os"
	"sync/atomic"
	"testing"

	"pmc/engine/internal/broker"
)

func FuzzAnEnvelopeIsRefusedOrIsTakenAtMostOnce(f *testing.F) {
	f.Add(envelope{from: 1, words: 1, number: 1, payload: make([]byte, 8)}.appendTo(nil))
	f.Add(envelope{from: 1, words: 1, meeting: 7}.appendTo(nil))
	f.Add(envelope{from: 1, payload: []byte(`{"order": "e30=", "meeting": 0}`)}.appendTo(nil))
	f.Add([]byte("short"))
	f.Fuzz(func(t *testing.T, data []byte) {
		e, whole := parseEnvelope(data)
		if !whole || e.from > 1 {
			return
		}
		if again := e.appendTo(nil); !bytes.Equal(again, data) {
			t.Fatalf("%x is written as %x", data, again)
		}
		s, taken := newSession(t.Context(), broker.Mail{}, []share{{}}, 0, nil, new(atomic.Uint64)), 0
		for range 2 {
			s.take(e, func(uint64, int, []byte) error { taken++; return nil })
		}
		if due := e.words > 0 && e.meeting < 2; taken > 1 || due != (taken == 1) {
			t.Fatalf("%+v is taken %d times", e, taken)
		}
		ended, end := context.WithCancel(t.Context())
		end()
		if _, err := s.Next(ended); err == nil && (e.words != 0 || e.number != 0) {
			t.Fatalf("%+v is taken for the first letter", e)
		}
	})
}

func FuzzNoTextGivesAnUnsafeIdentifierOrAnEmptyShare(f *testing.F) {
	id := broker.NewID()
	f.Add(encoded(notice{Call: id, Job: id, Members: []broker.ID{id}}))
	f.Add(encoded(beat{ID: id, Sessions: map[broker.ID]status{id: {Lost: "x"}}}))
	f.Add(encoded(brief{Nodes: []share{{id, 1}}, Log: id}))
	f.Add([]byte(`{"call": "a.>", "nodes": [{"id": "*", "weight": 0}]}`))
	f.Fuzz(func(t *testing.T, text []byte) {
		var n notice
		var b beat
		_, _ = json.Unmarshal(text, &n), json.Unmarshal(text, &b)
		ids := append([]broker.ID{n.Call, n.Job, b.ID}, n.Sessions...)
		if brief, err := parseBrief(text); err == nil {
			for _, node := range brief.Nodes {
				if ids = append(ids, node.ID, brief.Log); node.Weight == 0 {
					t.Fatal("a node has no weight")
				}
			}
		}
		for _, id := range ids {
			if bytes.ContainsAny([]byte(id), ".*> _\t\r\n") {
				t.Fatalf("%q is taken for an identifier", id)
			}
		}
	})
}

func TestTheCheckpointOfEachVersionIsRead(t *testing.T) {
	text, err := os.ReadFile("testdata/checkpoint-1.json")
	if err != nil {
		t.Fatal(err)
	}
	var c checkpoint
	if err := json.Unmarshal(text, &c); err != nil || !c.valid() {
		t.Fatal("it is refused:", err)
	}
	for topic, want := range map[string]bool{"00000000000000a1.2.3": true, "00000000000000a1.0.4": false, "00000000000000b2.0.0": true, "00000000000000c3.0.0": false} {
		if c.counts(topic) != want {
			t.Errorf("the pages of %s count: %v", topic, !want)
		}
	}
}

func TestTheLossesOfASearchAreItsOwnAndEndWithACheckpoint(t *testing.T) {
	c := &Call{Options: Options{Tell: func(string) {}}, job: broker.Job{Conn: &broker.Conn{}}}
	c.ctx, c.end = context.WithCancelCause(t.Context())
	waited := errors.New("it has gone on to wait for the server")
	c.end(waited)
	var first, second Losses
	for i := range 9 {
		if err := c.Recover(t.Context(), ErrLost, &first); errors.Is(err, waited) != (i < 8) {
			t.Fatalf("loss %d gives %v", i+1, err)
		}
	}
	other := c.Recover(t.Context(), ErrLost, &second)
	c.checkpoints.Add(1)
	if again := c.Recover(t.Context(), ErrLost, &first); !errors.Is(other, waited) || !errors.Is(again, waited) {
		t.Error("another search gets", other, "and after a checkpoint the first gets", again)
	}
}
