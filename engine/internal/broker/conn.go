// Package broker is all that pmc asks of a NATS server. It knows nothing of searches.
//
// Notices that are repeated anyway go over plain NATS. All else goes through JetStream, which acknowledges what it has stored
// and delivers it again until it is taken. The streams of a job have names that start with PMC_ and the job's key.
//
// # Files
//
//	conn.go     the connection, and plain messages
//	secrets.go  addresses without their passwords
//	job.go      the objects of a job
//	lease.go    who has a job, and the removal of one that nobody has
//	mail.go     messages between the machines of one search
//	log.go      the pages of a checkpoint
//	queue.go    tickets, each of which one worker takes
package broker

import (
	"context"
	"crypto/rand"
	"encoding/hex"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// Options say how to reach a server.
type Options struct {
	// URL has one or more addresses, with commas between them. Each may have a user and a password, or a token.
	URL string
	// These are the paths of a credentials file, of the seed of an NKey, of a client's certificate and its key, and of the
	// certificates of authorities.
	Credentials, NKey, Certificate, Key, Authority string
	User, Password, Token                          string
	// Wait is how long to try for a first connection.
	Wait time.Duration
	// Patience is the silence after which a process counts as gone. All processes of a cluster must have the same.
	Patience time.Duration
	// Tell is given a sentence for the user whenever the connection changes.
	Tell func(string)
}

// ErrServer is in each error that may pass once the server is there again.
var ErrServer = errors.New("the NATS server has not done what was asked")

// ErrFull is in each error that comes from a limit of the server or of its account.
var ErrFull = errors.New("the NATS server has no room")

// A Conn is a connection that restores itself. It is safe for concurrent use.
type Conn struct {
	// Address is that of the server, without its secrets.
	Address  string
	Patience time.Duration

	nats    *nats.Conn
	js      jetstream.JetStream
	secrets *strings.Replacer
	since   atomic.Pointer[time.Time]
}

// Connect connects to a server that has JetStream. The caller must Close the result.
func Connect(ctx context.Context, o Options) (*Conn, error) {
	address, secrets, err := split(o)
	if err != nil {
		return nil, err
	}
	c := &Conn{Address: address, Patience: o.Patience, secrets: secrets}
	options, err := c.optionsOf(o)
	if err != nil {
		return nil, err
	}
	for end, told := time.Now().Add(o.Wait), false; ; told = true {
		if c.nats, err = nats.Connect(o.URL, options...); err == nil {
			break
		}
		if err = c.refusal(err); !errors.Is(err, errAbsent) || time.Now().After(end) {
			return nil, err
		} else if !told {
			o.Tell("waiting for a NATS server at " + address)
		}
		if err := Sleep(ctx, 250*time.Millisecond); err != nil {
			return nil, err
		}
	}
	c.since.Store(new(time.Now()))
	if c.js, err = jetstream.New(c.nats, jetstream.WithDefaultTimeout(o.Patience)); err == nil {
		_, err = c.js.AccountInfo(ctx)
	}
	switch {
	case errors.Is(err, jetstream.ErrJetStreamNotEnabled), errors.Is(err, jetstream.ErrJetStreamNotEnabledForAccount), errors.Is(err, nats.ErrNoResponders):
		err = fmt.Errorf("the NATS server at %s has no JetStream for this account; start it with nats-server -js", address)
	case err == nil && c.MostBytes() < leastPayload:
		err = fmt.Errorf("the NATS server at %s has too small a max_payload; pmc needs %d bytes, and is quickest with 1 MB", address, leastPayload+headroom)
	case err == nil:
		return c, nil
	default:
		err = c.failure(err)
	}
	c.nats.Close()
	return nil, err
}

func (c *Conn) optionsOf(o Options) ([]nats.Option, error) {
	options := []nats.Option{
		nats.Name("pmc"), nats.MaxReconnects(-1), nats.ReconnectWait(o.Patience / 20), nats.NoCallbacksAfterClientClose(),
		nats.PingInterval(o.Patience), nats.Timeout(o.Patience / 2),
		nats.ReconnectBufSize(-1), // what is sent late is of no use, since a search starts again from its checkpoint
		nats.DisconnectErrHandler(func(*nats.Conn, error) { o.Tell("the connection to " + c.Address + " is lost; trying again") }),
		nats.ReconnectHandler(func(*nats.Conn) {
			c.since.Store(new(time.Now()))
			o.Tell("connected to " + c.Address + " again")
		}),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { // the default one prints
			if errors.Is(err, nats.ErrPermissionViolation) || errors.Is(err, nats.ErrAuthorization) {
				o.Tell("the NATS server refuses: " + c.secrets.Replace(err.Error()))
			}
		}),
		nats.UserInfo(o.User, o.Password), nats.Token(o.Token),
	}
	if o.Credentials != "" {
		options = append(options, nats.UserCredentials(o.Credentials))
	}
	if o.NKey != "" {
		option, err := nats.NkeyOptionFromSeed(o.NKey)
		if err != nil {
			return nil, fmt.Errorf("%s holds no seed of an NKey: %w", o.NKey, err)
		}
		options = append(options, option)
	}
	if (o.Certificate == "") != (o.Key == "") {
		return nil, errors.New("a certificate for the NATS server and its key must be given together")
	} else if o.Key != "" {
		options = append(options, nats.ClientCert(o.Certificate, o.Key))
	}
	if o.Authority != "" {
		options = append(options, nats.RootCAs(o.Authority))
	}
	return options, nil
}

var errAbsent = errors.New("no NATS server answers")

// refusal says why a first connection has failed, and what to do.
func (c *Conn) refusal(err error) error {
	text := c.secrets.Replace(err.Error())
	switch lower := strings.ToLower(text); {
	case errors.Is(err, nats.ErrAuthorization), strings.Contains(lower, "authorization violation"):
		return fmt.Errorf("the NATS server at %s has refused the credentials; give them in the URL, or with --nats-creds or --nats-nkey", c.Address)
	case errors.Is(err, nats.ErrNoServers), strings.HasPrefix(lower, "dial "), strings.Contains(lower, "i/o timeout"):
		return fmt.Errorf("%w at %s; start one with nats-server -js, or correct --nats", errAbsent, c.Address)
	}
	return fmt.Errorf("cannot connect to the NATS server at %s: %s", c.Address, text)
}

// The codes with which JetStream tells of a limit.
const (
	accountExhausted jetstream.ErrorCode = 10002
	serverExhausted  jetstream.ErrorCode = 10023
	tooManyConsumers jetstream.ErrorCode = 10026
	tooManyStreams   jetstream.ErrorCode = 10027
	memoryExhausted  jetstream.ErrorCode = 10028
	storageExhausted jetstream.ErrorCode = 10047
	storeFailed      jetstream.ErrorCode = 10077 // also for a stream that has its most bytes
	needsMaxBytes    jetstream.ErrorCode = 10113
	streamTooLarge   jetstream.ErrorCode = 10122
	tooManyRequests  jetstream.ErrorCode = 10167
)

func codeOf(err error) jetstream.ErrorCode {
	if refusal, ok := errors.AsType[*jetstream.APIError](err); ok {
		return refusal.ErrorCode
	}
	return 0
}

// failure returns an error of the library as one of this package.
func (c *Conn) failure(err error) error {
	if err == nil || errors.Is(err, context.Canceled) || errors.Is(err, ErrServer) || errors.Is(err, ErrFull) {
		return err
	}
	switch text := c.secrets.Replace(err.Error()); codeOf(err) {
	case accountExhausted, serverExhausted, tooManyConsumers, tooManyStreams, memoryExhausted, storageExhausted, storeFailed, needsMaxBytes, streamTooLarge:
		return fmt.Errorf("%w (%s); raise its limits, such as max_file_store", ErrFull, text)
	default:
		return fmt.Errorf("%w: %s", ErrServer, text)
	}
}

// Close ends the connection, after what has been announced is on its way.
func (c *Conn) Close() {
	_ = c.nats.FlushTimeout(time.Second) // nothing rests on those
	c.nats.Close()
}

// Since returns when the present connection was made, or the zero time if there is none.
func (c *Conn) Since() time.Time {
	if !c.nats.IsConnected() {
		return time.Time{}
	}
	return *c.since.Load()
}

// Closed reports whether the server has refused the connection for good.
func (c *Conn) Closed() bool { return c.nats.IsClosed() }

// headroom is what a message leaves of the server's max_payload for its headers.
const headroom, leastPayload = 1 << 10, 15 << 10

// MostBytes bounds the data of a message. Larger ones than this would only hold up others.
func (c *Conn) MostBytes() int { return min(int(c.nats.MaxPayload())-headroom, 1<<20) }

// Announce sends a message to those that listen just now. It may be lost.
func (c *Conn) Announce(topic string, data []byte) { _ = c.nats.Publish("pmc."+topic, data) }

// Listen calls a function with each message on a topic, one at a time. Messages are dropped while a few megabytes wait.
func (c *Conn) Listen(topic string, hear func(data []byte)) (stop func(), _ error) {
	const mostMessages, mostBytes = 1 << 14, 4 << 20
	s, err := c.nats.Subscribe("pmc."+topic, func(m *nats.Msg) { hear(m.Data) })
	if err != nil {
		return nil, c.failure(err)
	}
	return func() { _ = s.Unsubscribe() }, c.failure(s.SetPendingLimits(mostMessages, mostBytes))
}

// store returns once a stream has a message. It waits for as long as that is full, if the stream is one that drains.
func (c *Conn) store(ctx context.Context, m *nats.Msg, drains bool) (sequence uint64, _ error) {
	for pause := time.Millisecond; ; pause = min(2*pause, 100*time.Millisecond) {
		ack, err := c.js.PublishMsg(ctx, m)
		if err == nil {
			return ack.Sequence, nil
		}
		if code := codeOf(err); code != tooManyRequests && (code != storeFailed || !drains) {
			return 0, c.failure(err)
		}
		if err := Sleep(ctx, pause); err != nil {
			return 0, err
		}
	}
}

// An ID names a job, a process or a search on the server. It is safe in subjects and in the names of streams.
type ID string

// NewID returns a random one.
func NewID() ID {
	var random [8]byte
	_, _ = rand.Read(random[:]) // which cannot fail
	return IDOf(random)
}

// IDOf returns the one for some bytes.
func IDOf(bytes [8]byte) ID { return ID(hex.EncodeToString(bytes[:])) }

// UnmarshalText refuses any other text.
func (id *ID) UnmarshalText(text []byte) error {
	if len(text) != 16 || strings.Trim(string(text), "0123456789abcdef") != "" {
		return fmt.Errorf("%q is no identifier", text)
	}
	*id = ID(text)
	return nil
}

// Sleep returns after some time, or once ctx has ended.
func Sleep(ctx context.Context, d time.Duration) error {
	timer := time.NewTimer(d)
	defer timer.Stop()
	select {
	case <-timer.C:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
