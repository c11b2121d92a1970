package language

import (
	"testing"

	"pmc/internal/source"
	"pmc/statespace/pnml"
)

func TestAPumpingSequenceIsShortAndHasPositions(t *testing.T) {
	file := source.New("nets/n.pnml", "a\nb\np")
	a, b, p := pnml.Node{Name: "a", Pos: file.Pos(0)}, pnml.Node{Name: "b", Pos: file.Pos(2)}, pnml.Node{Name: "p", Pos: file.Pos(4)}
	pumping := &pnml.Pumping{Growing: []pnml.Node{p}}
	for range 500 {
		pumping.Prefix, pumping.Pumped = append(pumping.Prefix, a), append(pumping.Pumped, a, b)
	}
	const want = "the net is unbounded: after a (n.pnml:1:1) 500 times, the sequence a (n.pnml:1:1), b (n.pnml:2:1), a, b, a, b, " +
		"... (1000 firings in all) can repeat for ever, and adds tokens to p (n.pnml:3:1)"
	if got := describePumping(pumping); got != want {
		t.Errorf("got %s", got)
	}
}
