package broker

import (
	"bytes"
	"context"
	"errors"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// A Job is the place on the server of one command of a user. Its objects are named texts of any size.
type Job struct {
	*Conn
	Key ID
}

// ErrMissing is the error for an object or a queue that a job does not have.
var ErrMissing = errors.New("the server lacks a part of the job")

func (j Job) name(more ...string) string {
	return strings.Join(append([]string{"PMC", string(j.Key)}, more...), "_")
}

func (j Job) subject(more ...string) string {
	return strings.Join(append([]string{"pmc.job", string(j.Key)}, more...), ".")
}

// Prepare makes the place for the objects, unless it is there.
func (j Job) Prepare(ctx context.Context) error {
	_, err := j.js.CreateOrUpdateObjectStore(ctx, jetstream.ObjectStoreConfig{Bucket: j.name(), Storage: jetstream.FileStorage})
	return j.failure(err)
}

func (j Job) objects(ctx context.Context, use func(jetstream.ObjectStore) error) error {
	store, err := j.js.ObjectStore(ctx, j.name())
	if err == nil {
		err = use(store)
	}
	if errors.Is(err, jetstream.ErrObjectNotFound) {
		return ErrMissing
	}
	return j.failure(err)
}

// Put stores an object, or replaces one. After an error both may be missing.
func (j Job) Put(ctx context.Context, name string, data []byte) error {
	const mostChunk = 128 << 10
	return j.objects(ctx, func(store jetstream.ObjectStore) error {
		meta := jetstream.ObjectMeta{Name: name, Opts: &jetstream.ObjectMetaOptions{ChunkSize: uint32(min(j.MostBytes(), mostChunk))}}
		ctx, cancel := j.timeFor(ctx, uint64(len(data)))
		defer cancel()
		_, err := store.Put(ctx, meta, bytes.NewReader(data))
		return err
	})
}

// Get returns an object, whose digest the library has checked.
func (j Job) Get(ctx context.Context, name string) (data []byte, _ error) {
	err := j.objects(ctx, func(store jetstream.ObjectStore) error {
		info, err := j.whole(ctx, store, name)
		if err == nil {
			ctx, cancel := j.timeFor(ctx, info.Size)
			defer cancel()
			data, err = store.GetBytes(ctx, name)
		}
		return err
	})
	return data, err
}

// whole takes an object that lacks a chunk for missing. The library would wait for that.
func (j Job) whole(ctx context.Context, store jetstream.ObjectStore, name string) (*jetstream.ObjectInfo, error) {
	info, err := store.GetInfo(ctx, name)
	if err != nil {
		return nil, err
	}
	stream, err := j.js.Stream(ctx, "OBJ_"+j.name())
	if err != nil {
		return nil, err
	}
	chunks := "$O." + j.name() + ".C." + info.NUID
	held, err := stream.Info(ctx, jetstream.WithSubjectFilter(chunks))
	if err == nil && held.State.Subjects[chunks] != uint64(info.Chunks) {
		err = jetstream.ErrObjectNotFound
	}
	return info, err
}

// Has reports whether there is an object.
func (j Job) Has(ctx context.Context, name string) bool {
	return j.objects(ctx, func(store jetstream.ObjectStore) error {
		_, err := j.whole(ctx, store, name)
		return err
	}) == nil
}

// Copies returns the names of the two objects that hold a text which must survive a failed Put. If either is whole, the first
// is the later of those.
func (j Job) Copies(ctx context.Context, name string) (copies [2]string, _ error) {
	copies = [2]string{name + "-a", name + "-b"}
	var written [2]time.Time
	err := j.objects(ctx, func(store jetstream.ObjectStore) error {
		for i, name := range copies {
			if info, err := j.whole(ctx, store, name); err == nil {
				written[i] = info.ModTime
			} else if !errors.Is(err, jetstream.ErrObjectNotFound) {
				return err
			}
		}
		return nil
	})
	if written[1].After(written[0]) {
		copies[0], copies[1] = copies[1], copies[0]
	}
	return copies, err
}

// Delete removes an object, if it can. Otherwise that goes with the job.
func (j Job) Delete(ctx context.Context, name string) {
	_ = j.objects(ctx, func(store jetstream.ObjectStore) error { return store.Delete(ctx, name) })
}

// Watch calls a function with the name of each object that starts with a prefix, in the order in which they were put.
// With more it goes on to those that are put later, until ctx ends or the connection breaks.
func (j Job) Watch(ctx context.Context, prefix string, more bool, visit func(name string) error) (failure error) {
	err := j.objects(ctx, func(store jetstream.ObjectStore) error {
		watcher, err := store.Watch(ctx, jetstream.IgnoreDeletes())
		if err != nil {
			return err
		}
		defer func() { _ = watcher.Stop() }()
		for since, tick := j.Since(), time.Tick(j.Patience/10); failure == nil; {
			select {
			case <-tick:
				if !j.Since().Equal(since) {
					return errors.New("the connection has broken")
				}
			case <-ctx.Done():
				return ctx.Err()
			case info, open := <-watcher.Updates():
				switch {
				case !open:
					return errors.New("the watch has ended")
				case info == nil && !more:
					return nil
				case info != nil && strings.HasPrefix(info.Name, prefix):
					failure = visit(info.Name)
				}
			}
		}
		return nil
	})
	return errors.Join(failure, err)
}

// timeFor returns a context in which to move so many bytes, at a megabyte a second.
func (c *Conn) timeFor(ctx context.Context, bytes uint64) (context.Context, context.CancelFunc) {
	return context.WithTimeout(ctx, c.Patience+time.Duration(bytes>>20)*time.Second)
}
