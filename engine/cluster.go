package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"pmc/engine/internal/broker"
	"pmc/engine/internal/checkpoint"
	"pmc/engine/internal/crew"
	"pmc/engine/internal/search"
	"pmc/internal/jsontext"
)

// A Cluster is a NATS server with JetStream, and the machines that [Work] for it. Check, Hunt and Explore then search on those.
// The server keeps their checkpoints, and the same call goes on from the last.
type Cluster struct {
	// URL is that of the server, or several with commas between them. It may have a user and a password, or a token.
	URL string
	// Nodes is the number of workers to use. By default it is all that are free.
	Nodes int
	// Wait is how long a call waits for workers, and a worker for the server; by default, 20 seconds.
	Wait time.Duration
	// Keep is how long a checkpoint stays on the server after its call has gone; by default, an hour.
	Keep time.Duration
	// These are the paths of a NATS credentials file, of the seed of an NKey, of a client certificate and its key, and of the
	// certificates that the server's is checked against.
	Credentials, NKey, Certificate, Key, Authority string
	// These may stand here in place of the URL.
	User, Password, Token string
	// Notify, if set, is given a sentence whenever something befalls the cluster. Several goroutines may call it at once.
	Notify func(string)
}

// ClusterProgress is the state of the workers of a call.
type ClusterProgress struct {
	Workers []WorkerProgress
}

// WorkerProgress is that of one.
type WorkerProgress struct {
	Name string `json:"name"` // its host and process
	// Cores and Bound are the threads and the bytes that it may use, and Memory the bytes that it does.
	Cores  int    `json:"cores"`
	Bound  uint64 `json:"bound"`
	Memory uint64 `json:"memory"`
	// States are those that it holds, or has seen in a search of its own. Sent counts the bytes of states that it has sent.
	States uint64 `json:"states"`
	Sent   uint64 `json:"sent"`
}

const (
	defaultWait = 20 * time.Second
	defaultKeep = time.Hour
	patience    = 10 * time.Second
)

func (c *Cluster) tell(news string) {
	if c.Notify != nil {
		c.Notify(news)
	}
}

func (c *Cluster) connect(ctx context.Context, wait time.Duration) (*broker.Conn, error) {
	if c.Nodes < 0 || c.Nodes > crew.MostNodes {
		return nil, fmt.Errorf("--nodes must be from 1 to %d, not %d", crew.MostNodes, c.Nodes)
	}
	return broker.Connect(ctx, broker.Options{
		URL: c.URL, Credentials: c.Credentials, NKey: c.NKey, Certificate: c.Certificate, Key: c.Key, Authority: c.Authority,
		User: c.User, Password: c.Password, Token: c.Token, Wait: wait, Patience: cmp.Or(search.TrialOf(ctx).Patience, patience), Tell: c.tell,
	})
}

func peerOf(ctx context.Context) crew.Peer {
	self := crew.Self()
	self.Protocol = cmp.Or(search.TrialOf(ctx).Protocol, self.Protocol)
	return self
}

// openCluster starts a call on the cluster of some options, and adds it to the options of the searches.
func (m *Model) openCluster(ctx context.Context, options Options, o *search.Options, id checkpoint.Identity, j job) error {
	const serverWait = 2 * time.Second // it should be there already
	c := options.Cluster
	switch {
	case m.options.Language == "go":
		return errors.New("a Go model cannot run on a cluster, since its functions cannot be sent there")
	case options.StateDir != "":
		return errors.New("with --nats the server keeps the checkpoints; give --state-dir to the workers, for the states that do not fit")
	}
	wait := cmp.Or(c.Wait, defaultWait)
	conn, err := c.connect(ctx, min(wait, serverWait))
	if err == nil {
		o.Cluster, err = crew.Open(ctx, conn, jsontext.Append(nil, id), jsontext.Append(nil, j), crew.Options{
			Self: peerOf(ctx), Nodes: c.Nodes, Wait: wait, Keep: cmp.Or(c.Keep, defaultKeep), Tell: c.tell, Meddle: search.TrialOf(ctx).Meddle,
			Every: cmp.Or(options.CheckpointEvery, defaultCheckpointEvery), Asked: options.CheckpointEvery != 0,
		})
	}
	if cut, limited := search.CutShort(ctx, *o, err); limited {
		return &Stopped{cut.Reason}
	} else if err != nil {
		return err
	}
	if call := o.Cluster; options.Progress != nil {
		o.Progress = func(p search.Progress) {
			progress := progressOf(p)
			progress.Cluster = &ClusterProgress{convert(call.Workers(), func(w crew.Worker) WorkerProgress { return WorkerProgress(w) })}
			options.Progress(progress)
		}
	}
	return nil
}
