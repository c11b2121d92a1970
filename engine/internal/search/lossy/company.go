package lossy

// The hunts of a cluster tell each other of their rare states, and of the causes that they have reported.

import (
	"fmt"

	"github.com/cespare/xxhash/v2"

	"pmc/engine/internal/search"
	"pmc/hunt"
)

func foundSubject(t *search.Task) string { return fmt.Sprint("found-", t.Questions[0].Index) }

// shareRareStates joins a hunt to those of the same program, until the function that it returns is called.
func shareRareStates(t *search.Task, target *hunt.Problem) (stop func()) {
	const waiting = 64
	company, hints := t.Options.Company, make(chan []byte, waiting)
	subject := fmt.Sprintf("rare-%d-%x", t.Questions[0].Index, xxhash.Sum64String(fmt.Sprint(t.Problem.Request.Needs)))
	target.Hints, target.Offer = hints, func(hint []byte) { company.Offer(subject, hint) }
	return company.Listen(subject, func(hint []byte) {
		select {
		case hints <- hint:
		default:
		}
	})
}
