package paged

import (
	"fmt"
	"os"
)

// A temporary is a file without a name, so it is gone when the process is, however that ends.
type temporary struct {
	*os.File
	named bool // the system did not let it be removed while it is open
}

// A deep search has a new file of a page or two for each level. To make one costs far more than to write it, so a pool keeps
// some that have had few slots.
const mostSpareFiles, fewSlots = 128, 4

func (p *Pool) takeFile() (*temporary, error) {
	p.mu.Lock()
	if n := len(p.spareFiles); n > 0 {
		defer p.mu.Unlock()
		file := p.spareFiles[n-1]
		p.spareFiles = p.spareFiles[:n-1]
		return file, nil
	}
	p.mu.Unlock()
	file, err := os.CreateTemp(p.folder, "pages-*")
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrDisk, err)
	}
	return &temporary{file, os.Remove(file.Name()) != nil}, nil
}

func (p *Pool) giveFile(file *temporary, slots int) {
	p.mu.Lock()
	spare := slots <= fewSlots && len(p.spareFiles) < mostSpareFiles
	if spare {
		p.spareFiles = append(p.spareFiles, file)
	}
	if p.mu.Unlock(); !spare {
		file.remove()
	}
}

func (t *temporary) remove() {
	if _ = t.Close(); t.named { // nothing in it is needed any more
		_ = os.Remove(t.Name())
	}
}
