package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"time"

	"pmc/engine"
	"pmc/internal/source"
)

// serverFlags say how to reach a NATS server. A password or a token may also stand in the environment, where other users of
// the machine cannot see it.
type serverFlags struct {
	NATS      *string  `group:"Cluster" name:"nats" placeholder:"URL" help:"The NATS server of the cluster, such as nats://HOST:4222."`
	NATSWait  duration `group:"Cluster" name:"nats-wait" placeholder:"TIME" help:"How long a search waits for workers, and a worker for the server. By default, 20s."`
	NATSCreds string   `group:"Cluster" name:"nats-creds" env:"NATS_CREDS" placeholder:"FILE" help:"A NATS credentials file."`
	NATSNKey  string   `group:"Cluster" name:"nats-nkey" env:"NATS_NKEY" placeholder:"FILE" help:"The seed of an NKey."`
	NATSCert  string   `group:"Cluster" name:"nats-cert" env:"NATS_CERT" placeholder:"FILE" help:"A client certificate for TLS."`
	NATSKey   string   `group:"Cluster" name:"nats-key" env:"NATS_KEY" placeholder:"FILE" help:"The key of that certificate."`
	NATSCA    string   `group:"Cluster" name:"nats-ca" env:"NATS_CA" placeholder:"FILE" help:"The certificates that the server's is checked against."`
}

// cluster returns nil without --nats. Its news go to a function that writes a line.
func (f *serverFlags) cluster(write func(line string)) *engine.Cluster {
	if f.NATS == nil {
		return nil
	}
	return &engine.Cluster{
		URL: *f.NATS, Wait: time.Duration(f.NATSWait), Credentials: f.NATSCreds, NKey: f.NATSNKey, Certificate: f.NATSCert, Key: f.NATSKey,
		Authority: f.NATSCA, User: os.Getenv("NATS_USER"), Password: os.Getenv("NATS_PASSWORD"), Token: os.Getenv("NATS_TOKEN"),
		Notify: func(news string) { write(source.Printable(news)) },
	}
}

// clusterFlags are those of the commands that can run on one.
type clusterFlags struct {
	serverFlags
	Nodes    *int     `group:"Cluster" placeholder:"N" help:"Number of workers to run on. By default, all that are free."`
	NATSKeep duration `group:"Cluster" name:"nats-keep" placeholder:"TIME" help:"How long the server keeps the checkpoint of a search that has stopped. By default, 1h."`
}

// Validate is called by the parser of the flags.
func (f *clusterFlags) Validate() error {
	switch {
	case f.NATS == nil && (f.Nodes != nil || f.NATSKeep != 0 || f.NATSWait != 0):
		return errors.New("--nodes, --nats-wait and --nats-keep are for a cluster; name its server with --nats")
	case f.Nodes != nil && *f.Nodes < 1:
		return fmt.Errorf("--nodes must be at least 1, not %d", *f.Nodes)
	}
	return nil
}

// clusterFor returns the cluster of a search that has begun, or nil.
func (f *clusterFlags) clusterFor(search *searchFlags) *engine.Cluster {
	c := f.cluster(func(line string) { search.meter.Aside(func() { fmt.Fprintln(os.Stderr, "cluster:", line) }) })
	if c != nil {
		if c.Keep = time.Duration(f.NATSKeep); f.Nodes != nil {
			c.Nodes = *f.Nodes
		}
	}
	return c
}

type workerCommand struct {
	serverFlags
	Workers  int      `placeholder:"N" help:"Number of threads that search. By default, one for each core."`
	Memory   byteSize `placeholder:"SIZE" help:"Bound on the memory of the process, such as 4GiB. By default, what the machine has free."`
	StateDir string   `placeholder:"DIR" help:"Keep the states there that do not fit in --memory."`
}

func (*workerCommand) Help() string {
	return `It works for one check, explore or hunt at a time that names the same server, until Ctrl-C or SIGTERM. The model comes
through the server, and the worker reads no file for it.

Examples:

	pmc worker --nats nats://head:4222
	pmc worker --nats tls://head:4222 --nats-creds pmc.creds --memory 60GiB --state-dir /scratch/pmc`
}

func (c *workerCommand) Run(call *invocation) error {
	options := engine.Options{Workers: c.Workers, StateDir: c.StateDir}
	options.Cluster = c.cluster(func(line string) { fmt.Fprintln(os.Stderr, time.Now().Format(time.DateTime), line) })
	ctx, cancel := (&limitFlags{Memory: c.Memory}).limit(call.ctx, &options)
	defer cancel()
	err := engine.Work(ctx, options)
	if err == nil && call.ctx.Err() == nil {
		return context.Cause(ctx) // the system has no more memory
	}
	return err
}

// withoutSecrets returns some arguments without the passwords and tokens in the value of --nats.
func withoutSecrets(args []string) []string {
	args = slices.Clone(args)
	for i, arg := range args {
		if value, joined := strings.CutPrefix(arg, "--nats="); joined || i > 0 && args[i-1] == "--nats" {
			args[i] = arg[:len(arg)-len(value)] + regexp.MustCompile(`(^|,)(\s*\w+://)?[^,]*@`).ReplaceAllString(value, "$1$2***@")
		}
	}
	return args
}

// withoutUsers returns a message about a command line, which may quote an address that stands in the wrong place.
func withoutUsers(message string) string {
	return regexp.MustCompile(`(\w+://)\S*@`).ReplaceAllString(message, "$1***@")
}
