package source

import (
	"fmt"
	"strings"

	"github.com/agnivade/levenshtein"
)

// Suggest returns `; did you mean "x"?` for the known name nearest to a misspelt one, or "" if none is near.
// Of names that are equally near it takes the first in the alphabet, so known may come in any order.
func Suggest(name string, known []string) string {
	const longest = 200
	best, least := "", (len(name)+1)/3+1
	for _, candidate := range known {
		if candidate == name || len(candidate) > longest || len(name) > longest {
			continue
		}
		distance := editDistance(strings.ToLower(name), strings.ToLower(candidate))
		if distance < least || distance == least && best != "" && candidate < best {
			best, least = candidate, distance
		}
	}
	if best == "" {
		return ""
	}
	return fmt.Sprintf("; did you mean %q?", best)
}

// editDistance is the Levenshtein distance, but 1 for a single swap of neighbours.
func editDistance(a, b string) int {
	for i := 0; len(a) == len(b) && i+1 < len(a); i++ {
		if a[i] != b[i] {
			if a[i] == b[i+1] && a[i+1] == b[i] && a[i+2:] == b[i+2:] {
				return 1
			}
			break
		}
	}
	return levenshtein.ComputeDistance(a, b)
}

// Unknown returns the error for a name that is none of the choices.
func Unknown(what, name string, choices []string) error {
	return fmt.Errorf("unknown %s %q (the choices are %s)%s", what, name, strings.Join(choices, ", "), Suggest(name, choices))
}
