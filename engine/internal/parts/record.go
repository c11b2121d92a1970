package parts

import (
	"encoding/binary"
	"math/bits"
)

// A record is some words. Several lie end to end in one slice.

// WordsFor returns the number of words that hold so many bytes.
func WordsFor(bytes int) int { return (bytes + 7) / 8 }

// Put writes a state, whose size is a multiple of 4, to the start of a record.
func Put(record []uint64, state []byte) {
	i := 0
	for ; len(state) >= 8; i, state = i+1, state[8:] {
		record[i] = binary.LittleEndian.Uint64(state)
	}
	if len(state) > 0 {
		record[i] = uint64(binary.LittleEndian.Uint32(state))
	}
}

// AppendState is the inverse of Put.
func AppendState(states []byte, record []uint64, size int) []byte {
	for _, word := range record[:size/8] {
		states = binary.LittleEndian.AppendUint64(states, word)
	}
	if size%8 != 0 {
		states = binary.LittleEndian.AppendUint32(states, uint32(record[size/8]))
	}
	return states
}

// newRecord returns one that has its cache lines to itself, since its worker writes it all the time.
func newRecord(words int) []uint64 {
	const line = 8
	return make([]uint64, words+2*line)[line : line+words]
}

// compare orders a key and the start of a record.
func compare(key, record []uint64) int {
	for i, word := range key {
		if other := record[i]; word < other {
			return -1
		} else if word > other {
			return 1
		}
	}
	return 0
}

// move is copy for one record, which is too short to pay for a call.
func move(to, record []uint64) {
	for i, word := range record { //nolint:staticcheck // see above
		to[i] = word
	}
}

// A record is coded as its exclusive or with the one before it. Each word of that which is not 0 takes a control byte,
// and then its bytes from the first to the last that is not 0.
const (
	lengthBits = 7 << 0 // the number of those bytes, less one
	shiftBits  = 7 << 3 // the bits below them
	moreBit    = 1 << 6 // another word follows
	skipBit    = 1 << 7 // the number of words that are left out before this one comes first, as a varint
)

// slack is how far the code may read and write past its end.
const slack = 8

// mostCoded returns the most bytes that a record takes.
func mostCoded(words int) int { return 9*words + binary.MaxVarintLen32 }

// encode appends a record to some code, which must have the capacity and the slack, and makes it the one before.
func encode(code []byte, before, record []uint64) []byte {
	at, control, next := len(code), -1, 0
	code = code[:cap(code)]
	for i, word := range record {
		differ := word ^ before[i]
		if differ == 0 {
			continue
		}
		if before[i] = word; control >= 0 {
			code[control] |= moreBit
		}
		shift := bits.TrailingZeros64(differ) & shiftBits
		differ >>= shift
		length := (bits.Len64(differ) - 1) >> 3
		control, code[at] = at, byte(shift|length)
		if at++; i > next {
			code[control] |= skipBit
			at += binary.PutUvarint(code[at:], uint64(i-next))
		}
		binary.LittleEndian.PutUint64(code[at:], differ)
		at, next = at+length+1, i+1
	}
	if control < 0 {
		code[at], code[at+1], at = 0, 0, at+2
	}
	return code[:at]
}

// decode turns a record into the next one, whose code starts at an offset. It returns the offset after that, or -1 if the
// code is no record. The code must have the slack.
func decode(code []byte, at int, record []uint64) int {
	for i := uint64(0); at < len(code); i++ {
		control := code[at]
		if at++; control&skipBit != 0 {
			skip, n := binary.Uvarint(code[at:])
			if n <= 0 || skip >= uint64(len(record)) {
				break
			}
			i, at = i+skip, at+n
		}
		if i >= uint64(len(record)) {
			break
		}
		length := control & lengthBits
		record[i] ^= binary.LittleEndian.Uint64(code[at:at+8]) & (^uint64(0) >> (56 - 8*length)) << (control & shiftBits)
		if at += int(length) + 1; control&moreBit == 0 && at <= len(code) {
			return at
		}
	}
	return -1
}

// A coder fills pages with the code of records, each page from a record of zeros.
type coder struct {
	code   []byte
	before []uint64
	_      [64]byte
}

func newCoder(words, pageSize int) coder {
	return coder{code: make([]byte, 0, pageSize), before: newRecord(words)}
}

func (c *coder) full() bool { return len(c.code)+mostCoded(len(c.before))+slack > cap(c.code) }

func (c *coder) add(record []uint64) { c.code = encode(c.code, c.before, record) }

// addMore adds records of so many words while the page has room, and returns the rest. Any further words stay as they were.
func (c *coder) addMore(records []uint64, words int) []uint64 {
	code, before, last := c.code, c.before[:words], cap(c.code)-mostCoded(len(c.before))-slack
	if words == 1 { // as encode does, but in registers
		at, word := len(code), before[0]
		for code = code[:cap(code)]; len(records) > 0 && at <= last; word, records = records[0], records[1:] {
			differ := word ^ records[0]
			shift := bits.TrailingZeros64(differ) & shiftBits
			length := (bits.Len64(differ>>shift|1) - 1) >> 3
			code[at] = byte(shift | length)
			binary.LittleEndian.PutUint64(code[at+1:], differ>>shift)
			at += length + 2
		}
		code, before[0] = code[:at], word
	}
	for ; len(records) > 0 && len(code) <= last; records = records[words:] {
		code = encode(code, before, records[:words])
	}
	c.code = code
	return records
}

func (c *coder) reset() {
	c.code = c.code[:0]
	clear(c.before)
}

// batchSize is how many records are decoded at a time.
const batchSize = 256

// A decoder reads such pages.
type decoder struct {
	record, batch []uint64
}

func newDecoder(words int) decoder {
	return decoder{newRecord(words), make([]uint64, batchSize*words)}
}

// each visits the records of a page in batches, which the visitor may change.
func (d *decoder) each(code []byte, visit func(records []uint64) error) error {
	clear(d.record)
	for at, words := 0, len(d.record); at < len(code); {
		n := 0
		for ; at < len(code) && n < len(d.batch); n += words {
			if at = decode(code, at, d.record); at < 0 {
				return ErrMalformed
			}
			move(d.batch[n:], d.record)
		}
		if err := visit(d.batch[:n]); err != nil {
			return err
		}
	}
	return nil
}
