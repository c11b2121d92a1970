package main

import (
	"fmt"

	"github.com/dustin/go-humanize"

	"pmc/engine"
)

type lossyFlags struct {
	Bits   int       `group:"Search" placeholder:"N" help:"Give the tables of a lossy search 2^N bits in all. By default, memory decides."`
	Hashes int       `group:"Search" placeholder:"K" help:"Bits that stand for a state in the bitstate store. By default, the search decides."`
	Stack  stackSize `group:"Search" placeholder:"SIZE" help:"Memory for the stacks and queues of each worker in a lossy search. By default, --memory decides."`
}

func (f *lossyFlags) apply(o *engine.Options) {
	o.Bits, o.Hashes, o.Stack = f.Bits, f.Hashes, uint64(f.Stack)
}

type stackSize uint64

func (s *stackSize) UnmarshalText(text []byte) error {
	n, err := humanize.ParseBytes(string(text))
	if err != nil || n == 0 {
		return fmt.Errorf("%q is not a size such as 16MiB or 1GiB", text)
	}
	*s = stackSize(n)
	return nil
}
