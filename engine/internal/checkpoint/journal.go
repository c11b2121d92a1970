package checkpoint

import (
	"bytes"
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"

	"pmc/engine/internal/parts"
)

// A Journal is the file of one search. It is the shelf of that search's log, so it has every state that was found.
// A checkpoint is a mark after those pages, which says how far the search had come.
type Journal struct {
	frames
	pages []parts.Page
	mark  []byte

	folder *Folder
	path   string
}

// Last returns the mark of the last checkpoint of an earlier run, and the pages before it. The mark is nil if there was none.
func (j *Journal) Last() (mark []byte, _ []parts.Page) { return j.mark, j.pages }

const labelSize = 4 + 8 + 8

// mostLanes bounds the lane of a page.
const mostLanes = 1 << 16

func (f *Folder) open(path string, flags int) (_ *Journal, size int64, _ error) {
	file, err := os.OpenFile(path, flags, 0o666)
	if err != nil {
		return nil, 0, failure(err)
	}
	j := &Journal{folder: f, path: path}
	if j.file, size, err = f.wrapped(file); err != nil {
		return nil, 0, errors.Join(err, file.Close())
	}
	return j, size, nil
}

// OpenJournal returns the journal of a search, as of its last checkpoint. It is empty if there was none, or if the search had
// another description. The caller must Close it.
func (f *Folder) OpenJournal(ctx context.Context, search string, description json.RawMessage) (*Journal, error) {
	j, size, err := f.open(f.pathOf(search), os.O_RDWR|os.O_CREATE)
	if err != nil {
		return nil, err
	}
	if err = j.recover(ctx, size, description); err != nil {
		j.Close()
		return nil, err
	}
	return j, nil
}

func (j *Journal) recover(ctx context.Context, size int64, description json.RawMessage) error {
	var pages []parts.Page
	earlier, err := j.folder.scan(&j.frames, size, func(at int64, next frame) (keep, goOn bool) {
		switch p := next.payload; {
		case next.kind == markFrame:
			j.pages, j.mark = pages, slices.Clone(p)
			return true, true
		case next.kind != pageFrame || len(p) < labelSize || binary.LittleEndian.Uint32(p) >= mostLanes:
			return false, false
		default:
			label := parts.Label{Lane: int(binary.LittleEndian.Uint32(p)), Lowest: binary.LittleEndian.Uint64(p[4:]), Highest: binary.LittleEndian.Uint64(p[12:])}
			pages = append(pages, parts.Page{Label: label, Place: at})
			return false, ctx.Err() == nil
		}
	})
	switch {
	case err != nil || ctx.Err() != nil:
		return errors.Join(err, ctx.Err())
	case j.mark != nil && bytes.Equal(earlier, description):
		return failure(j.file.Truncate(j.end))
	}
	j.pages, j.mark = nil, nil
	return j.folder.begin(&j.frames, description)
}

// Append implements parts.Shelf.
func (j *Journal) Append(page []byte, l parts.Label) (int64, error) {
	label := binary.LittleEndian.AppendUint32(make([]byte, 0, labelSize), uint32(l.Lane))
	return j.add(pageFrame, binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(label, l.Lowest), l.Highest), page)
}

// Read implements parts.Shelf.
func (j *Journal) Read(place int64, buffer []byte) ([]byte, error) {
	page, err := j.read(place, int64(j.Size()), buffer)
	if err != nil {
		return nil, failure(fmt.Errorf("%s: %w", j.path, err))
	}
	return page.payload[labelSize:], nil
}

// Size returns the bytes of the journal.
func (j *Journal) Size() uint64 {
	j.mu.Lock()
	defer j.mu.Unlock()
	return uint64(j.end)
}

// Commit adds a mark, and returns once all is on the disk.
func (j *Journal) Commit(mark []byte) error {
	if _, err := j.add(markFrame, mark); err != nil {
		return err
	}
	return j.folder.sync(&j.frames)
}

// Close ends the use of the journal. What was added since the last Commit may be lost.
func (j *Journal) Close() { _ = j.file.Close() }
