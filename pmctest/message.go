package pmctest

import (
	"regexp"
	"slices"
	"strings"

	"pmc/cmd/pmc/output"
	"pmc/engine"
)

// describe returns what the command would print. It starts on a new line, so that its tables stay aligned.
func (s start) describe(r *engine.Report) string {
	shown := *r
	shown.Results = slices.Clone(r.Results)
	for i := range shown.Results {
		shown.Results[i].Reduction = nil // no Go model is ever reduced, so there is no news in it
	}
	var text strings.Builder
	output.Check(&text, s.model.Files()[0], &shown)
	return "\n" + s.which + inGoTerms(strings.TrimRight(text.String(), "\n"))
}

var (
	fairFlag  = regexp.MustCompile(`add --fair (weak|strong)\.`)
	huntFlags = regexp.MustCompile(`hunt with --workers .*`)
	badFair   = regexp.MustCompile(`^--fair (.*?): (.* has no such process)`)
)

// inGoTerms rewrites the advice that is meant for the command line.
func inGoTerms(text string) string {
	text = fairFlag.ReplaceAllString(text, `add .Assuming("$1") to the property.`)
	text = badFair.ReplaceAllString(text, `Assuming("$1"): $2`)
	text = huntFlags.ReplaceAllStringFunc(text, func(advice string) string { return "hunt with " + literal(advice) })
	return strings.NewReplacer(
		"--trace and --json have them all", "the returned report has them all",
		"--json has them all", "the returned report has them all",
		"--ltl:", "LTL:", "--ctl:", "CTL:", "--invariant:", "Invariant:",
		"use --ltl for", "use engine.LTL for",
		"use --ctl for", "use engine.CTL for",
	).Replace(text)
}

// literal writes search flags as the Search that means the same.
func literal(flags string) string {
	names := map[string]string{
		"workers": "Workers", "seed": "Seed", "bits": "Bits", "stack": "Stack", "store": "Store", "hashes": "Hashes",
		"algo": "Algorithm", "no-reduce": "NoReduce", "keep-going": "KeepGoing",
	}
	var fields []string
	for _, flag := range strings.Split(flags, " --")[1:] {
		name, value, hasValue := strings.Cut(flag, " ")
		switch {
		case !hasValue:
			value = "true"
		case name == "store" || name == "algo":
			value = `"` + value + `"`
		case name == "stack":
			value = strings.NewReplacer("MiB", " << 20", "KiB", " << 10").Replace(value)
		}
		fields = append(fields, names[name]+": "+value)
	}
	return "pmctest.Search{" + strings.Join(fields, ", ") + "}"
}
