package parts

import (
	"encoding/binary"

	"pmc/internal/paged"
)

// A run is different keys in ascending order.
//
// A page of it has groups of keys. The first key of a group stands whole in a directory at the end of the page, with the
// offset of the code of the others. The last four bytes count the keys. So a look-up decodes one group at most.
type run struct {
	pages  *paged.File
	firsts []uint64 // the first key of each page
	ranks  []uint64 // the number of keys before each page
	n      uint64
	sieve  *sieve // or nil
}

func (r *run) clear() {
	if r.pages.Clear(); r.sieve != nil {
		r.sieve.free()
		r.sieve = nil
	}
}

const groupSize = 32

// hotKeys is the size up to which a run is soon merged with another.
const hotKeys = 1 << 15

// A runWriter makes one run after another.
type runWriter struct {
	*run
	coder
	directory []byte
	inPage    int
}

// begin starts a run of about so many keys.
func (w *runWriter) begin(pool *paged.Pool, keys uint64) {
	w.run, w.directory, w.inPage = &run{pages: pool.NewFile(keys > hotKeys)}, w.directory[:0], 0
	w.reset()
}

func (w *runWriter) add(key []uint64) error {
	if len(w.code)+len(w.directory)+mostCoded(len(key))+4+slack > cap(w.code) {
		if err := w.flush(); err != nil {
			return err
		}
	}
	if w.sieve != nil {
		w.sieve.add(key)
	}
	if w.inPage++; w.inPage%groupSize != 1 {
		w.code = encode(w.code, w.before, key)
		return nil
	}
	if w.inPage == 1 {
		w.firsts, w.ranks = append(w.firsts, key...), append(w.ranks, w.n)
	}
	for _, word := range key {
		w.directory = binary.LittleEndian.AppendUint64(w.directory, word)
	}
	w.directory = binary.LittleEndian.AppendUint32(w.directory, uint32(len(w.code)))
	move(w.before, key)
	return nil
}

func (w *runWriter) flush() error {
	if w.inPage == 0 {
		return nil
	}
	_, err := w.pages.Append(binary.LittleEndian.AppendUint32(append(w.code, w.directory...), uint32(w.inPage)))
	w.n, w.inPage, w.code, w.directory = w.n+uint64(w.inPage), 0, w.code[:0], w.directory[:0]
	return err
}

// end returns the run, unless there has been an error.
func (w *runWriter) end(err error) (*run, error) {
	if err == nil {
		err = w.flush()
	}
	if err != nil {
		w.clear()
		return nil, err
	}
	return w.run, nil
}

// A cursor reads a run from front to back.
type cursor struct {
	*run
	buffer []byte
	key    []uint64 // the one at which it stands

	page      int // or -1 before the first
	data      []byte
	inPage    int
	directory []uint64 // the first key of each group
	offsets   []byte   // those of the groups, with the keys between them
	index     int      // of key in the page
	at        int      // the offset of the code of the next
	_         [64]byte
}

func (c *cursor) open(r *run) { c.run, c.page, c.index, c.inPage = r, -1, 0, 0 }

func (c *cursor) load(page int) (err error) {
	if c.data, err = c.pages.Read(page, c.buffer); err != nil {
		return err
	}
	end, size := len(c.data)-4, 8*len(c.key)+4
	c.page, c.inPage = page, int(binary.LittleEndian.Uint32(c.data[end:]))
	c.offsets, c.directory = c.data[end-(c.inPage+groupSize-1)/groupSize*size:end], c.directory[:0]
	for at := 0; at < len(c.offsets); at += size {
		for i := range c.key {
			c.directory = append(c.directory, binary.LittleEndian.Uint64(c.offsets[at+8*i:]))
		}
	}
	c.enter(0)
	return nil
}

func (c *cursor) enter(group int) {
	words := len(c.key)
	move(c.key, c.directory[group*words:][:words])
	c.index, c.at = group*groupSize, int(binary.LittleEndian.Uint32(c.offsets[group*(8*words+4)+8*words:]))
}

// next goes on to the next key, and reports whether there is one.
func (c *cursor) next() (bool, error) {
	switch c.index++; {
	case c.index >= c.inPage && c.page+1 == len(c.ranks):
		return false, nil
	case c.index >= c.inPage:
		return true, c.load(c.page + 1)
	case c.index%groupSize == 0:
		c.enter(c.index / groupSize)
	default:
		c.at = decode(c.data, c.at, c.key)
	}
	return true, nil
}

// seek reports whether the run has a key, which must not be smaller than the last one sought.
func (c *cursor) seek(key []uint64) (bool, error) {
	words := len(key)
	if next := (c.index/groupSize + 1) * words; c.page < 0 || next >= len(c.directory) || compare(key, c.directory[next:]) >= 0 {
		if page := lastUpTo(key, c.firsts, c.page); page < 0 {
			return false, nil
		} else if page != c.page {
			if err := c.load(page); err != nil {
				return false, err
			}
		}
		if group := lastUpTo(key, c.directory, c.index/groupSize); group != c.index/groupSize {
			c.enter(group)
		}
	}
	last := min(c.index|(groupSize-1), c.inPage-1)
	if words == 1 {
		return c.seekWord(key[0], last), nil
	}
	order := compare(key, c.key)
	for ; order > 0 && c.index < last; order = compare(key, c.key) {
		c.index, c.at = c.index+1, decode(c.data, c.at, c.key)
	}
	return order == 0, nil
}

// seekWord is the end of seek for keys of one word, which it keeps in a register.
func (c *cursor) seekWord(key uint64, last int) bool {
	word, index, at, code := c.key[0], c.index, c.at, c.data[:cap(c.data)]
	for ; word < key && index < last; index++ {
		control := code[at]
		length := control & lengthBits
		word ^= binary.LittleEndian.Uint64(code[at+1:]) & (^uint64(0) >> ((56 - 8*length) & 63)) << (control & shiftBits)
		at += int(length) + 2
	}
	c.key[0], c.index, c.at = word, index, at
	return word == key
}

// rank returns the number of keys before that of the cursor.
func (c *cursor) rank() uint64 { return c.ranks[c.page] + uint64(c.index) }

// lastUpTo returns the index of the last of some ascending keys that is not above a key, given one that is not, or -1.
// It is quick if the two are near.
func lastUpTo(key, keys []uint64, known int) int {
	words, step := len(key), 1
	for ; (known+step)*words < len(keys) && compare(key, keys[(known+step)*words:]) >= 0; step *= 2 {
		known += step
	}
	for step /= 2; step > 0; step /= 2 {
		if (known+step)*words < len(keys) && compare(key, keys[(known+step)*words:]) >= 0 {
			known += step
		}
	}
	return known
}
