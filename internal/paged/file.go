package paged

import (
	"errors"
	"fmt"
	"hash/crc32"
	"sync"

	"pmc/internal/memory"
)

// A Use says how often the pages of a file are read.
type Use bool

// The uses.
const (
	Hot  Use = false
	Cold Use = true
)

// ErrDisk is in each error that comes from a temporary file.
var ErrDisk = errors.New("the disk has failed")

var castagnoli = sync.OnceValue(func() *crc32.Table { return crc32.MakeTable(crc32.Castagnoli) })

// A File is a list of pages. Any number of goroutines may append to it at once, or use different pages at once.
type File struct {
	pool *Pool
	use  Use

	mu    sync.Mutex // while pages are appended
	pages []page
	disk  *temporary // taken when it is first needed
	slots int        // of that
}

// A page lies in memory, or else in a slot of the temporary file.
type page struct {
	data         []byte
	slot, length uint32
	sum          uint32
}

// NewFile returns an empty file, which the caller must Clear.
func (p *Pool) NewFile(use Use) *File { return &File{pool: p, use: use} }

// Len returns the number of pages.
func (f *File) Len() int { return len(f.pages) }

// Append adds a copy of some data as a page, and returns its number. Its error is memory.ErrBound if there is no room.
func (f *File) Append(data []byte) (int, error) {
	p := page{length: uint32(len(data))}
	if room := f.pool.take(f.use); room != nil {
		p.data = room[:copy(room, data)]
	} else if err := f.spill(&p, data); err != nil {
		return 0, err
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	f.pages = append(f.pages, p)
	return len(f.pages) - 1, nil
}

func (f *File) spill(p *page, data []byte) error {
	if !f.pool.Spills() {
		return memory.ErrBound
	}
	f.mu.Lock()
	var err error
	if f.disk == nil {
		f.disk, err = f.pool.takeFile()
	}
	if err == nil {
		p.slot, f.slots = uint32(f.slots), f.slots+1
		f.pool.countOnDisk(1)
	}
	f.mu.Unlock()
	if err != nil {
		return err
	}
	return f.store(p, data)
}

func (f *File) store(p *page, data []byte) error {
	p.sum = crc32.Checksum(data, castagnoli())
	if _, err := f.disk.WriteAt(data, int64(p.slot)*int64(f.pool.size)); err != nil {
		return fmt.Errorf("%w: %w", ErrDisk, err)
	}
	return nil
}

// Read returns a page: the file's own memory, or the start of a buffer of the size of a page. Either has that capacity.
func (f *File) Read(number int, buffer []byte) ([]byte, error) {
	p := &f.pages[number]
	if p.data != nil {
		return p.data, nil
	}
	buffer = buffer[:p.length]
	if _, err := f.disk.ReadAt(buffer, int64(p.slot)*int64(f.pool.size)); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrDisk, err)
	}
	if crc32.Checksum(buffer, castagnoli()) != p.sum {
		return nil, fmt.Errorf("%w: a page is not as it was written", ErrDisk)
	}
	return buffer, nil
}

// Update keeps the changes to what Read has returned.
func (f *File) Update(number int, data []byte) error {
	if p := &f.pages[number]; p.data == nil {
		return f.store(p, data)
	}
	return nil
}

// Drop gives back the memory of a page that will not be read again.
func (f *File) Drop(number int) {
	if p := &f.pages[number]; p.data != nil {
		f.pool.give(p.data)
		p.data = nil
	}
}

// Clear drops all the pages.
func (f *File) Clear() {
	for number := range f.pages {
		f.Drop(number)
	}
	if f.pages = f.pages[:0]; f.disk == nil {
		return
	}
	f.pool.giveFile(f.disk, f.slots)
	f.pool.countOnDisk(-f.slots)
	f.disk, f.slots = nil, 0
}
