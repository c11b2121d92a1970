package checkpoint

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"sync"
)

// Version is that of the format. It stands in each file, after the magic.
const Version = 1

const (
	magic     = "pmc state\n\x00\x00"
	firstAt   = int64(len(magic) + 4) // the offset of the first frame
	headSize  = 5                     // of a frame: the length of its payload, and its kind
	sumSize   = 4
	mostFrame = 1 << 30
)

// A kind says what the payload of a frame is.
type kind byte

const (
	headerFrame kind = 'H'
	pageFrame   kind = 'P'
	markFrame   kind = 'M'
	noteFrame   kind = 'N'
)

// ErrDisk is in each error that comes from reading or writing a file of the folder.
var ErrDisk = errors.New("the state folder cannot be used")

var (
	errDamaged = errors.New("a frame is not as it was written")
	castagnoli = sync.OnceValue(func() *crc32.Table { return crc32.MakeTable(crc32.Castagnoli) })
)

// A File is what frames are written to.
type File interface {
	io.ReaderAt
	io.WriterAt
	io.Closer
	Sync() error
	Truncate(size int64) error
}

// frames is a file to which frames are only ever appended.
//
// The checksum of each goes on from the four bytes before it, which are the checksum of the last or the version. So
// whatever a crash leaves, the frames that are valid from the start on are the first of those that were written.
type frames struct {
	file   File
	listed bool // its name is on the disk

	mu     sync.Mutex
	end    int64
	sum    uint32
	buffer []byte
}

func failure(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%w: %w", ErrDisk, err)
}

// restart empties the file.
func (f *frames) restart() error {
	if err := f.file.Truncate(0); err != nil {
		return failure(err)
	}
	f.end, f.sum = firstAt, Version
	_, err := f.file.WriteAt(binary.LittleEndian.AppendUint32([]byte(magic), Version), 0)
	return failure(err)
}

// add appends a frame whose payload is some parts, and returns its offset. After an error the file ends as it did before.
func (f *frames) add(k kind, parts ...[]byte) (int64, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	frame := f.buffer[:0]
	frame = append(frame, 0, 0, 0, 0, byte(k))
	for _, part := range parts {
		frame = append(frame, part...)
	}
	if len(frame) > mostFrame {
		return 0, failure(errors.New("a record is over 1 GiB"))
	}
	binary.LittleEndian.PutUint32(frame, uint32(len(frame)-headSize))
	sum := crc32.Update(f.sum, castagnoli(), frame)
	f.buffer = binary.LittleEndian.AppendUint32(frame, sum)
	at := f.end
	if _, err := f.file.WriteAt(f.buffer, at); err != nil {
		return 0, failure(err)
	}
	f.end, f.sum = at+int64(len(f.buffer)), sum
	return at, nil
}

// A frame is one that has been read.
type frame struct {
	kind    kind
	payload []byte // with 8 more bytes of capacity
	end     int64
	sum     uint32
}

// read returns the frame at an offset of a file that has so many bytes, in a buffer if that is large enough.
// Its error is errDamaged unless the file could not be read.
func (f *frames) read(at, size int64, buffer []byte) (frame, error) {
	var head [sumSize + headSize]byte
	if at+headSize+sumSize > size {
		return frame{}, errDamaged
	}
	if _, err := f.file.ReadAt(head[:], at-sumSize); err != nil {
		return frame{}, err
	}
	length := int64(binary.LittleEndian.Uint32(head[sumSize:]))
	end := at + headSize + length + sumSize
	if length > mostFrame || end > size {
		return frame{}, errDamaged
	}
	if int64(cap(buffer)) < length+8 {
		buffer = make([]byte, length+8)
	}
	if _, err := f.file.ReadAt(buffer[:length+sumSize], at+headSize); err != nil {
		return frame{}, err
	}
	sum := crc32.Update(crc32.Update(binary.LittleEndian.Uint32(head[:]), castagnoli(), head[sumSize:]), castagnoli(), buffer[:length])
	if sum != binary.LittleEndian.Uint32(buffer[length:length+sumSize]) {
		return frame{}, errDamaged
	}
	return frame{kind(head[len(head)-1]), buffer[:length], end, sum}, nil
}

// scan visits the valid frames of a file of some size, with their offsets, until a visit returns false. It sets the end of
// the file to that of the last for which keep was true, or to 0.
func (f *frames) scan(size int64, visit func(at int64, _ frame) (keep, goOn bool)) error {
	start := make([]byte, firstAt)
	if f.end = 0; size < firstAt {
		return nil
	}
	if _, err := f.file.ReadAt(start, 0); err != nil {
		return failure(err)
	}
	if !bytes.HasPrefix(start, []byte(magic)) {
		return nil
	}
	var buffer []byte
	for at, goOn := firstAt, true; goOn; {
		next, err := f.read(at, size, buffer)
		if errors.Is(err, errDamaged) {
			return nil
		} else if err != nil {
			return failure(err)
		}
		if version := binary.LittleEndian.Uint32(start[len(magic):]); version != Version { // which the checksum has confirmed
			return fmt.Errorf("the state folder has format version %d, and this pmc reads version %d", version, Version)
		}
		var keep bool
		if keep, goOn = visit(at, next); keep {
			f.end, f.sum = next.end, next.sum
		}
		at, buffer = next.end, next.payload
	}
	return nil
}
