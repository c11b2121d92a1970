// Package crew brings a caller and its workers together on a NATS server, and notices when one of them is gone.
//
// The caller announces a notice several times a second: whether it wants more workers, whom it has, and which sessions are
// open. Each worker that it has, or that offers itself, answers with a beat. Both say all there is to say, so one that is lost
// or repeated does no harm. A session is either one partitioned search or one queue of tickets.
//
// Nothing is mended. A search that loses a worker, a message or the server ends with ErrLost, and the caller starts another
// session from the last checkpoint, under a new identifier.
//
// # Files
//
//	protocol.go  notices, beats and briefs
//	call.go      the caller's hold on its job
//	roster.go    the caller's workers
//	worker.go    the life of a worker
//	session.go   the meetings of a partitioned search, and why no batch can be missed
//	envelope.go  its messages
//	journal.go   its log and checkpoints
//	tickets.go   work that one worker does alone
package crew

import (
	"encoding/json"
	"errors"
	"fmt"
	"runtime/debug"
	"time"

	"pmc/engine/internal/broker"
)

// Protocol is the version of all that is sent. Whatever changes, notices and beats keep the fields of a Peer and their Call.
const Protocol = 1

// A Peer says whether two processes can work together.
type Peer struct {
	Protocol int `json:"protocol"`
	// Build is the commit that pmc was built from, if that is known.
	Build string `json:"build,omitempty"`
}

// Self returns the Peer of this program.
func Self() Peer {
	self := Peer{Protocol: Protocol}
	if info, known := debug.ReadBuildInfo(); known {
		for _, setting := range info.Settings {
			if setting.Key == "vcs.revision" {
				self.Build = setting.Value
			}
		}
	}
	return self
}

// differs returns a clause on what is wrong with another, or "".
func (p Peer) differs(other Peer) string {
	switch {
	case p.Protocol != other.Protocol:
		return fmt.Sprintf("speaks protocol %d, not %d", other.Protocol, p.Protocol)
	case p.Build != other.Build && p.Build != "" && other.Build != "":
		return fmt.Sprintf("is a build of commit %.12s, not %.12s", other.Build, p.Build)
	}
	return ""
}

const noticeTopic = "calls"

type notice struct {
	Peer
	Call     broker.ID   `json:"call"`
	Job      broker.ID   `json:"job"`
	Since    int64       `json:"since"` // of two calls that are still gathering, the earlier gets the workers
	Hiring   bool        `json:"hiring"`
	Members  []broker.ID `json:"members"`
	Sessions []broker.ID `json:"sessions"`
	// Declined are the workers that could not do its tickets.
	Declined []broker.ID `json:"declined,omitempty"`
}

func beatTopic(call broker.ID) string { return "beats." + string(call) }

type beat struct {
	Peer
	ID      broker.ID `json:"id"`
	Leaving bool      `json:"leaving,omitempty"`
	Worker
	Sessions map[broker.ID]status `json:"sessions,omitempty"`
}

// A Worker is what a caller knows of one.
type Worker struct {
	Name string `json:"name"`
	// Cores and Bound are the threads and the bytes that it may use, and Memory the bytes that it does.
	Cores  int    `json:"cores"`
	Bound  uint64 `json:"bound"`
	Memory uint64 `json:"memory"`
	// States are those that it holds or has seen. Sent counts the bytes of its batches and of its pages of the log.
	States uint64 `json:"states"`
	Sent   uint64 `json:"sent"`
}

// A status is that of a session on one worker.
type status struct {
	// Waiting is the time since it has had what it needs to go on.
	Waiting time.Duration `json:"waiting_ns,omitempty"`
	// At most one of these is set, once the session has failed: it can be tried again, it has met a limit, or it is a mistake.
	Lost    string `json:"lost,omitempty"`
	Limit   *Limit `json:"limit,omitempty"`
	Refusal string `json:"refusal,omitempty"`
}

// ErrLost is in the error of a session that can be started again.
var ErrLost = errors.New("the search has been cut off")

func lost(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrLost, fmt.Sprintf(format, args...))
}

// A Limit is an error that leaves a search inconclusive.
type Limit struct {
	Reason      string `json:"reason"`
	OutOfMemory bool   `json:"out_of_memory,omitempty"`
}

func (l *Limit) Error() string { return l.Reason }

// LimitOf returns the limit that an error tells of, or nil.
func LimitOf(err error) *Limit {
	if errors.Is(err, broker.ErrFull) {
		return &Limit{Reason: err.Error()}
	}
	limit, _ := errors.AsType[*Limit](err)
	return limit
}

// jobObject is the name of the object that has the model and the properties.
const jobObject = "job"

func briefOf(session broker.ID) string { return "brief-" + string(session) }

// A brief is the object that says what a session is.
type brief struct {
	// These are for a partitioned search, whose Nodes stand by rank. A queue has none of them.
	Task       json.RawMessage `json:"task,omitempty"`
	Nodes      []share         `json:"nodes,omitempty"`
	Log        broker.ID       `json:"log,omitempty"`
	Checkpoint *checkpoint     `json:"checkpoint,omitempty"`
}

// A share is a node of a search, and its weight in mebibytes.
type share struct {
	ID     broker.ID `json:"id"`
	Weight uint32    `json:"weight"`
}

// MostNodes bounds the workers of a call.
const MostNodes = 1 << 10

var errMalformed = errors.New("the job is malformed")

func parseBrief(text []byte) (b brief, _ error) {
	if err := json.Unmarshal(text, &b); err != nil {
		return b, fmt.Errorf("%w: %w", errMalformed, err)
	}
	valid := len(b.Nodes) <= MostNodes && (b.Nodes == nil || b.Log != "") && (b.Checkpoint == nil || b.Checkpoint.valid())
	for _, n := range b.Nodes {
		valid = valid && n.ID != "" && n.Weight > 0
	}
	if !valid {
		return b, errMalformed
	}
	return b, nil
}

// encoded returns a message. All have types that JSON can hold.
func encoded[T any](message T) []byte {
	text, _ := json.Marshal(message)
	return text
}

// beatsInPatience is how often a process speaks before it would count as gone.
const beatsInPatience = 20
