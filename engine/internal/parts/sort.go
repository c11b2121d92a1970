package parts

import (
	"cmp"
	"math/bits"
	"slices"

	"pmc/internal/offheap"
)

// A Join says what becomes of records with one key.
type Join uint8

// Unless it is Same, a record has one word after its key, and those of the records with one key are joined.
const (
	Same Join = iota
	Or
	Sum
)

func (j Join) words(key int) int { return key + min(int(j), 1) }

// add joins a record to the last of some that has the same key.
func (j Join) add(records, record []uint64) {
	switch last, word := &records[len(records)-1], record[len(record)-1]; j {
	case Or:
		*last |= word
	case Sum:
		*last += word
	}
}

// A sorter has the room for a batch, and to sort that. It lies outside the Go heap, and takes memory once it is used.
type sorter struct {
	batch, sorted  offheap.Block[uint64]
	entries, spare offheap.Block[entry]
	seen           offheap.Block[uint32]
}

// newSorter returns one of about so many bytes for keys of so many words, which takes at least a page of records.
func newSorter(bytes, key, pageSize int) sorter {
	n := max(bytes/(16*(key+1)+36), pageSize/8/key)
	return sorter{
		offheap.NewBlock[uint64](n*(key+1), true), offheap.NewBlock[uint64](n*(key+1), true),
		offheap.NewBlock[entry](n, true), offheap.NewBlock[entry](n, true), offheap.NewBlock[uint32](n, true),
	}
}

// room returns an empty batch, with the capacity for records of so many words.
func (s *sorter) room(words int) []uint64 {
	if words == 1 {
		return s.batch.Items[:0]
	}
	return s.batch.Items[: 0 : len(s.entries.Items)*words]
}

func (s *sorter) free() {
	s.batch.Free()
	s.sorted.Free()
	s.entries.Free()
	s.spare.Free()
	s.seen.Free()
}

// An entry stands for a record while those are sorted by one of their words.
type entry struct {
	word uint64
	at   uint32
}

// sort returns the records in order, one for each key. It may overwrite them, and the result is valid until the next call.
func (s *sorter) sort(records []uint64, key int, join Join) []uint64 {
	words, sorted := join.words(key), s.sorted.Items
	if words == 1 {
		records = withoutRepeats(records, sorted)
		return slices.Compact(sortWords(records, sorted[:len(records)]))
	}
	records = s.joinRepeats(records, key, join)
	entries := s.entries.Items[:len(records)/words]
	for i := range entries {
		entries[i].at = uint32(i * words)
	}
	s.order(records, entries, 0, key)
	end := 0
	for _, e := range entries {
		if record := records[e.at:][:words]; end > 0 && compare(record[:key], sorted[end-words:]) == 0 {
			join.add(sorted[:end], record)
		} else {
			move(sorted[end:], record)
			end += words
		}
	}
	return sorted[:end]
}

// withoutRepeats drops most of the words that have come before, which is far quicker than sorting them. It overwrites a
// table that is at least as long.
func withoutRepeats(words, table []uint64) []uint64 {
	if len(words) < fewToCount {
		return words
	}
	shift := 65 - bits.Len(uint(len(words)))
	clear(table[:1<<(64-shift)])
	table[0] = 1 // where 0 would be looked for, and 1 never is
	end := 0
	for _, word := range words {
		seen := &table[word*0x9e3779b97f4a7c15>>(shift&63)]
		if words[end] = word; *seen != word {
			end++
		}
		*seen = word
	}
	return words[:end]
}

// joinRepeats is withoutRepeats for longer records.
func (s *sorter) joinRepeats(records []uint64, key int, join Join) []uint64 {
	words := join.words(key)
	n := len(records) / words
	if n < fewToCount {
		return records
	}
	shift := 65 - bits.Len(uint(n))
	table := s.seen.Items[:1<<(64-shift)]
	clear(table)
	end := 0
	for at := 0; at < len(records); at += words {
		record := records[at : at+words]
		seen := &table[hashOf(record[:key])*0x9e3779b97f4a7c15>>(shift&63)] // where the last record with that hash ends
		if earlier := int(*seen); earlier > 0 && compare(record[:key], records[earlier-words:]) == 0 {
			join.add(records[:earlier], record)
		} else {
			move(records[end:], record)
			end += words
			*seen = uint32(end)
		}
	}
	return records[:end]
}

// fewToCount is the number of items below which comparing them is quicker than counting their digits.
const fewToCount = 256

// order sorts the entries of records that agree before a word.
func (s *sorter) order(records []uint64, entries []entry, word, key int) {
	var differ uint64
	for ; differ == 0; word++ {
		if word == key {
			return
		}
		for i := range entries {
			entries[i].word = records[int(entries[i].at)+word]
			differ |= entries[i].word ^ entries[0].word
		}
	}
	if len(entries) < fewToCount {
		slices.SortFunc(entries, func(x, y entry) int { return cmp.Compare(x.word, y.word) })
	} else {
		copy(entries, sortEntries(entries, s.spare.Items[:len(entries)], differ))
	}
	for first := 0; first < len(entries) && word < key; {
		end := first + 1
		for end < len(entries) && entries[end].word == entries[first].word {
			end++
		}
		if end > first+1 {
			s.order(records, entries[first:end], word, key)
		}
		first = end
	}
}

// The radix sorts go from the lowest digit up, and skip the bits in which no two words differ.
const digitBits, digitMask = 11, 1<<11 - 1

type counts [1 << digitBits]uint32

// toStarts replaces each count by the sum of those before it.
func (c *counts) toStarts() {
	var sum uint32
	for digit, n := range c {
		c[digit], sum = sum, sum+n
	}
}

// sortWords returns one of its two slices.
func sortWords(from, to []uint64) []uint64 {
	if len(from) < fewToCount {
		slices.Sort(from)
		return from
	}
	var differ uint64
	for _, word := range from {
		differ |= word ^ from[0]
	}
	for ; differ != 0; from, to = to, from {
		var c counts
		shift := bits.TrailingZeros64(differ) & 63
		for _, word := range from {
			c[word>>shift&digitMask]++
		}
		c.toStarts()
		for _, word := range from {
			at := &c[word>>shift&digitMask]
			to[*at] = word
			*at++
		}
		differ &^= digitMask << shift
	}
	return from
}

// sortEntries is sortWords for entries, given the bits in which they differ.
func sortEntries(from, to []entry, differ uint64) []entry {
	for ; differ != 0; from, to = to, from {
		var c counts
		shift := bits.TrailingZeros64(differ) & 63
		for i := range from {
			c[from[i].word>>shift&digitMask]++
		}
		c.toStarts()
		for _, e := range from {
			at := &c[e.word>>shift&digitMask]
			to[*at] = e
			*at++
		}
		differ &^= digitMask << shift
	}
	return from
}
