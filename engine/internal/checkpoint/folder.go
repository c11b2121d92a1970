// Package checkpoint keeps what a run has achieved in a folder, so that the same command can go on from there.
//
// The folder has a file for the run, with its identity and its verdicts, and a journal for each search that is under way.
// All are lists of frames with checksums, to which frames are only appended. The manual describes the format.
package checkpoint

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"sync/atomic"
	"time"
)

// An Identity is what two runs must have in common for one to go on from the other.
type Identity struct {
	Command    string   `json:"command"`
	Model      string   `json:"model"` // a digest of its files and definitions
	Properties []string `json:"properties"`
	Reduction  string   `json:"reduction"` // the options that change which states are searched, or what is reported of them
}

// differsFrom returns what another run has that this one has not, or "".
func (id Identity) differsFrom(other Identity) string {
	switch {
	case id.Command != other.Command:
		return "another command, " + other.Command
	case id.Model != other.Model:
		return "another model"
	case !slices.Equal(id.Properties, other.Properties):
		return "other properties"
	case id.Reduction != other.Reduction:
		return "other options (" + other.Reduction + ")"
	}
	return ""
}

// A header is the first frame of each file.
type header struct {
	Identity
	Search json.RawMessage `json:"search,omitempty"`
}

const runFile = "run.pmcstate"

var journalName = regexp.MustCompile(`^search-[0-9a-f]{16}\.pmcstate$`)

// A Folder belongs to one process. It is safe for concurrent use.
type Folder struct {
	Path string
	// Every is the time between two checkpoints of a search.
	Every time.Duration
	// Notes are those that earlier runs have made.
	Notes [][]byte

	identity Identity
	wrap     func(File) File
	run      frames
	saving   atomic.Int32
}

// Open makes a folder for a run, or opens that of an earlier one. It refuses the folder of another run, and one that is in
// use. Wrap, if it is not nil, stands between the folder and each of its files.
func Open(path string, id Identity, every time.Duration, wrap func(File) File) (_ *Folder, err error) {
	f := &Folder{Path: path, Every: every, identity: id, wrap: wrap}
	defer func() {
		if err != nil {
			err = fmt.Errorf("%s: %w", path, err)
		}
	}()
	if err := os.MkdirAll(path, 0o777); err != nil {
		return nil, failure(err)
	}
	file, err := os.OpenFile(filepath.Join(path, runFile), os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return nil, failure(err)
	}
	if err = lock(file); err == nil {
		err = f.start(file)
	}
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return f, nil
}

var errInUse = errors.New("another pmc is using this state folder")

func (f *Folder) wrapped(file *os.File) (_ File, size int64, _ error) {
	info, err := file.Stat()
	if err != nil {
		return nil, 0, failure(err)
	}
	if f.wrap == nil {
		return file, info.Size(), nil
	}
	return f.wrap(file), info.Size(), nil
}

func (f *Folder) start(file *os.File) (err error) {
	var size int64
	if f.run.file, size, err = f.wrapped(file); err != nil {
		return err
	}
	if _, err = f.scan(&f.run, size, func(_ int64, next frame) (keep, goOn bool) {
		if next.kind == noteFrame {
			f.Notes = append(f.Notes, slices.Clone(next.payload))
		}
		return true, true
	}); err != nil {
		return err
	}
	if f.run.end > 0 {
		return failure(f.run.file.Truncate(f.run.end))
	}
	// The run's own file is new or damaged. The journals tell as well whose folder it is.
	if err := f.eachJournal(func(path string) error { _, err := f.headerOf(path); return err }); err != nil {
		return err
	}
	if err := f.begin(&f.run, nil); err != nil {
		return err
	}
	return f.sync(&f.run)
}

// scan is that of some frames, but for their header. It returns what that says of the search, if there is one.
func (f *Folder) scan(file *frames, size int64, visit func(int64, frame) (keep, goOn bool)) (search json.RawMessage, refusal error) {
	err := file.scan(size, func(at int64, next frame) (keep, goOn bool) {
		if at != firstAt {
			return visit(at, next)
		}
		var h header
		if next.kind != headerFrame || json.Unmarshal(next.payload, &h) != nil {
			return false, false
		}
		if what := f.identity.differsFrom(h.Identity); what != "" {
			refusal = fmt.Errorf("this state folder belongs to a run with %s; name another folder, or remove this one", what)
		}
		search = h.Search
		return true, refusal == nil
	})
	return search, errors.Join(err, refusal)
}

// begin empties some frames, but for a header.
func (f *Folder) begin(file *frames, search json.RawMessage) error {
	text, err := json.Marshal(header{f.identity, search})
	if err == nil {
		err = file.restart()
	}
	if err == nil {
		_, err = file.add(headerFrame, text)
	}
	return err
}

// sync waits until some frames, and the name of their file, are on the disk.
func (f *Folder) sync(file *frames) error {
	if err := file.file.Sync(); err != nil {
		return failure(err)
	}
	if file.listed {
		return nil
	}
	if folder, err := os.Open(f.Path); err == nil {
		file.listed = true
		_, _ = folder.Sync(), folder.Close() // not every system can sync a folder
	}
	return nil
}

// Note keeps a verdict or a finding for later runs.
func (f *Folder) Note(note []byte) error {
	if _, err := f.run.add(noteFrame, note); err != nil {
		return err
	}
	return failure(f.run.file.Sync())
}

// Saving says that a checkpoint is being written, until the function that it returns is called.
func (f *Folder) Saving() (done func()) {
	f.saving.Add(1)
	return func() { f.saving.Add(-1) }
}

// Busy reports whether one is. A nil folder never is.
func (f *Folder) Busy() bool { return f != nil && f.saving.Load() > 0 }

func (f *Folder) pathOf(search string) string {
	sum := sha256.Sum256([]byte(search))
	return filepath.Join(f.Path, "search-"+hex.EncodeToString(sum[:8])+".pmcstate")
}

// Describe returns what the journal of a search says of that, or nil if there is none.
func (f *Folder) Describe(search string) (json.RawMessage, error) {
	return f.headerOf(f.pathOf(search))
}

func (f *Folder) headerOf(path string) (json.RawMessage, error) {
	j, size, err := f.open(path, os.O_RDONLY)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	defer j.Close()
	return f.scan(&j.frames, size, func(int64, frame) (keep, goOn bool) { return false, false })
}

func (f *Folder) eachJournal(visit func(path string) error) error {
	entries, err := os.ReadDir(f.Path)
	err = failure(err)
	for i := 0; i < len(entries) && err == nil; i++ {
		if name := entries[i].Name(); journalName.MatchString(name) && entries[i].Type().IsRegular() {
			err = visit(filepath.Join(f.Path, name))
		}
	}
	return err
}

// RemoveJournals removes those of all the run's searches, once none has anything left to do.
func (f *Folder) RemoveJournals() error {
	return f.eachJournal(func(path string) error {
		if search, err := f.headerOf(path); search == nil {
			return err
		}
		return failure(os.Remove(path))
	})
}

// Close gives the folder up.
func (f *Folder) Close() error { return failure(f.run.file.Close()) }
