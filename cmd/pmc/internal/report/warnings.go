package report

import (
	"fmt"
	"io"
	"path/filepath"

	"pmc/engine"
	"pmc/internal/source"
)

// shownWarnings is how many warnings of each kind the text shows for a result.
const shownWarnings = 5

// warnings writes the warnings of a result, a line each. One about the model starts with its position in the text,
// and one about a property starts with the name of the property.
func warnings(w io.Writer, model string, result *engine.Result) {
	counts := map[engine.WarningKind]int{}
	hidden, label := 0, paint(w, yellow, "warning:")
	for _, warning := range result.Warnings {
		if counts[warning.Kind]++; counts[warning.Kind] > shownWarnings {
			hidden++
			continue
		}
		subject := "in " + clip(result.Property) + ": "
		if warning.Line > 0 || warning.Kind == engine.UnexecutedStatement {
			subject = located(model, warning.Place)
		}
		fmt.Fprintf(w, "%s %s\n", label, source.Printable(subject+warning.Message))
	}
	if hidden > 0 {
		fmt.Fprintf(w, "%s and %s more; --json has them all\n", label, number(hidden))
	}
}

// located returns "file:line:column: ", or nothing for no place.
func located(model string, place engine.Place) string {
	if place.Line == 0 {
		return ""
	}
	if place.File != "" {
		model = filepath.Join(filepath.Dir(model), place.File)
	}
	return fmt.Sprintf("%s:%d:%d: ", model, place.Line, place.Column)
}
