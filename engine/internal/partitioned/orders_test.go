package partitioned

import (
	"context"
	"errors"
	"io"
	"strings"
	"testing"

	"pmc/engine/internal/parts"
)

// script gives its lines as orders.
type script []string

func (*script) Give([]byte) error { return nil }

func (s *script) Next(context.Context) (order []byte, _ error) {
	if len(*s) == 0 {
		return nil, io.EOF
	}
	order, *s = []byte((*s)[0]), (*s)[1:]
	return order, nil
}

func FuzzANodeObeysItsOrdersOrSaysThatItIsOutOfStep(f *testing.F) {
	f.Add(`{"kind": "start"}` + "\n" + `{"kind": "round"}` + "\n" + `{"kind": "path", "spot": {"state": "AQAAAAAAAAA=", "level": 2}}`)
	f.Add(`{"kind": "round"}`)
	f.Add(`{"kind": "start"}` + "\n" + `{"kind": "candidates"}`)
	f.Add(`{"kind": "core", "acceptance": {"visited": [-1]}}`)
	f.Fuzz(func(t *testing.T, lines string) {
		if strings.Contains(strings.ToLower(lines), "commit") || strings.Contains(lines, `\`) { // which needs a journal
			return
		}
		s, err := New(ladder(6), Options{Options: parts.Options{Workers: 1, Memory: 1 << 20, Tiny: true, Turn: func(uint64) {}}, Paths: true})
		if err != nil {
			t.Fatal(err)
		}
		defer s.Close()
		s.orders = new(script(strings.Split(lines, "\n")))
		if err := s.Follow(t.Context(), func() {}); !errors.Is(err, io.EOF) && !errors.Is(err, parts.ErrOutOfStep) && !errors.Is(err, errNoPath) && !errors.Is(err, ErrIncomplete) {
			t.Error(err)
		}
	})
}
