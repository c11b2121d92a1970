// Package paged holds data in pages, which lie in memory for as long as that lasts, and otherwise in temporary files.
package paged

import (
	"sync"

	"pmc/internal/offheap"
)

// A Pool is the memory of some files. It is safe for concurrent use.
type Pool struct {
	size   int
	folder string

	mu          sync.Mutex
	limit, used int // pages
	free        [][]byte
	slabs       []offheap.Block[byte]
	spareFiles  []*temporary
	onDisk      uint64 // bytes
	mostOnDisk  uint64
}

// slabSize is how much memory a pool maps at a time, unless a page is larger.
const slabSize = 1 << 20

// NewPool returns a pool of at most so many bytes. With an empty folder, its files cannot outgrow that.
func NewPool(pageSize int, bytes uint64, folder string) *Pool {
	return &Pool{size: pageSize, limit: int(bytes / uint64(pageSize)), folder: folder}
}

// PageSize returns the most bytes of a page.
func (p *Pool) PageSize() int { return p.size }

// Spills reports whether pages can go to disk.
func (p *Pool) Spills() bool { return p.folder != "" }

// Free returns the number of pages for which there is still memory.
func (p *Pool) Free() int {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.limit - p.used
}

// Allow sets the limit to so many bytes more than the pool has.
func (p *Pool) Allow(bytes uint64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.limit = p.used + len(p.free) + int(bytes/uint64(p.size))
}

// MostOnDisk returns the peak of the bytes in temporary files.
func (p *Pool) MostOnDisk() uint64 {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.mostOnDisk
}

// take returns the memory for a page, or nil. Where there is a disk, cold pages leave half the pool to the others.
func (p *Pool) take(use Use) []byte {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.used >= p.limit || use == Cold && p.Spills() && 2*p.used >= p.limit {
		return nil
	}
	if len(p.free) == 0 {
		slab := offheap.NewBlock[byte](min(max(slabSize/p.size, 1), p.limit-p.used)*p.size, true)
		p.slabs = append(p.slabs, slab)
		for at := 0; at < len(slab.Items); at += p.size {
			p.free = append(p.free, slab.Items[at:at+p.size:at+p.size])
		}
	}
	page := p.free[len(p.free)-1]
	p.free, p.used = p.free[:len(p.free)-1], p.used+1
	return page
}

func (p *Pool) give(page []byte) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.free, p.used = append(p.free, page[:p.size]), p.used-1
}

func (p *Pool) countOnDisk(pages int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.onDisk += uint64(pages * p.size)
	p.mostOnDisk = max(p.mostOnDisk, p.onDisk)
}

// Close gives back the memory. All files of the pool must have been cleared.
func (p *Pool) Close() {
	for i := range p.slabs {
		p.slabs[i].Free()
	}
	for _, file := range p.spareFiles {
		file.remove()
	}
	p.slabs, p.free, p.spareFiles = nil, nil, nil
}
