package crew

import (
	"encoding/binary"
	"hash/crc32"
	"sync"
)

// An envelope is a message between two machines of a search: a batch of records, or else a letter in JSON.
type envelope struct {
	from, to uint16
	// words is the size of a record, or 0 for a letter.
	words uint32
	// meeting is the one that a batch belongs to. Number tells it from the others of its sender and meeting, or counts the
	// letters from one machine to another.
	meeting, number uint64
	payload         []byte
}

const headSize, sumSize = 2 + 2 + 4 + 8 + 8, 4

var castagnoli = sync.OnceValue(func() *crc32.Table { return crc32.MakeTable(crc32.Castagnoli) })

func (e envelope) appendTo(data []byte) []byte {
	order := binary.LittleEndian
	data = order.AppendUint32(order.AppendUint16(order.AppendUint16(data, e.from), e.to), e.words)
	data = append(order.AppendUint64(order.AppendUint64(data, e.meeting), e.number), e.payload...)
	return order.AppendUint32(data, crc32.Checksum(data[len(data)-headSize-len(e.payload):], castagnoli()))
}

// parseEnvelope reports false for a message that is damaged. The payload is a part of the data.
func parseEnvelope(data []byte) (envelope, bool) {
	order, end := binary.LittleEndian, len(data)-sumSize
	if end < headSize || crc32.Checksum(data[:end], castagnoli()) != order.Uint32(data[end:]) {
		return envelope{}, false
	}
	return envelope{order.Uint16(data), order.Uint16(data[2:]), order.Uint32(data[4:]), order.Uint64(data[8:]), order.Uint64(data[16:]), data[headSize:end]}, true
}

// A letter is an order of the leader, a node's word at a meeting, or the leader's answer to that.
type letter struct {
	Order   []byte `json:"order,omitempty"`
	Meeting uint64 `json:"meeting"`
	// Batches has, from a node, how many it has sent to each machine. In an answer it is one number: how many all have sent to
	// the receiver.
	Batches []uint64 `json:"batches,omitempty"`
	Numbers []uint64 `json:"numbers,omitempty"`
	Item    []byte   `json:"item,omitempty"`
}
