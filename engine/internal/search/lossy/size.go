package lossy

import (
	"fmt"
	"math/bits"

	"github.com/dustin/go-humanize"

	"pmc/engine/internal/search"
	"pmc/hashing"
	"pmc/hunt"
	"pmc/internal/memory"
	"pmc/swarm"
)

// size divides the memory that is left among some tables and stacks.
func size(o search.Options, tables, stacks int) (hunt.Options, error) {
	const (
		compiler, buffers = 8 << 20, 2 << 20 // the second for each worker
		least, maxStack   = 1 << 20, 1 << 30
	)
	resident := memory.Resident()
	reserved := resident + resident/2 + o.Memory/16 + compiler + uint64(stacks)*buffers // the Go heap needs slack
	free := max(o.Memory-min(reserved, o.Memory), least)
	h := hunt.Options{
		Bits: o.Bits - bits.Len(uint(tables-1)), Grow: o.Bits == 0, Fingerprints: o.Store == search.StoreFingerprint,
		Hashes: o.Hashes, Workers: o.Workers, Seed: o.Seed, Private: o.Sharing == string(swarm.ShareNone),
	}
	if o.Algorithm != search.Auto {
		h.Algorithm = o.Algorithm
	}
	tooMuch := func(what string) error {
		return fmt.Errorf("%s, but the memory bound of %s leaves only %s", what, humanize.IBytes(o.Memory), humanize.IBytes(free))
	}
	if o.Stack > free/uint64(stacks) {
		return h, tooMuch(fmt.Sprintf("--stack asks for %d times %s", stacks, humanize.IBytes(o.Stack)))
	}
	left := free - o.Stack*uint64(stacks)
	if o.Bits == 0 {
		h.Bits = min(bits.Len64(8*min(left, free/3*2)/uint64(tables))-1, hashing.MaxBits)
	} else if uint64(1)<<o.Bits/8 > left {
		return h, tooMuch(fmt.Sprintf("2^%d bits take %s", o.Bits, humanize.IBytes(1<<o.Bits/8)))
	}
	h.Bits, h.Stack = max(h.Bits, hashing.MinBits), int(min(o.Stack, 1<<(bits.UintSize-2)))
	if o.Stack == 0 {
		each := max(min((free-min(uint64(tables)<<h.Bits/8, free))/uint64(stacks), maxStack), 1<<10)
		spare := max(bits.Len64(each)-3, 10) // rounded to a size that is easy to type
		h.Stack = int(each >> spare << spare)
	}
	return h, nil
}
