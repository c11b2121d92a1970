package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"pmc/cmd/pmc/internal/page"
	"pmc/internal/atomicfile"
)

type reportFlag struct {
	Report string `placeholder:"FILE.html" help:"Write a page with the verdicts, and each counterexample to step through in a browser."`
}

// checkPath refuses a path for the page that cannot be written, or is that of an input or the trace.
func (f *reportFlag) checkPath(inputs []string, trace string) error {
	switch {
	case f.Report == "":
		return nil
	case strings.HasPrefix(f.Report, "-"):
		return fmt.Errorf("--report needs the name of a file, such as out.html, not %q", f.Report)
	case trace != "" && sameFile(f.Report, trace):
		return fmt.Errorf("will not write %s: it is the trace", f.Report)
	}
	return atomicfile.Check(f.Report, inputs)
}

// sameFile reports whether two paths name one file, which need not exist yet.
func sameFile(a, b string) bool {
	same := func(a, b string) bool {
		first, err := os.Stat(a)
		second, other := os.Stat(b)
		return err == nil && other == nil && os.SameFile(first, second)
	}
	return same(a, b) || filepath.Base(a) == filepath.Base(b) && same(filepath.Dir(a), filepath.Dir(b))
}

// writePage writes the page, if one is wanted. Ctrl-C is how a hunt ends, so the first one does not stop it.
func (f *reportFlag) writePage(call *invocation, trace string, build func(context.Context) (*page.Page, error)) error {
	if f.Report == "" {
		return nil
	}
	if err := f.checkPath(nil, trace); err != nil { // a link to the trace can be recognized only once the trace exists
		return err
	}
	if err := call.flush(); err != nil { // the verdict need not wait for the page of a long run
		return err
	}
	p, err := build(context.WithoutCancel(call.ctx))
	if err != nil {
		return err
	}
	return atomicfile.Write(f.Report, p.Write)
}
