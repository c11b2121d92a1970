package gomodel

import (
	"fmt"
	"path"
	"path/filepath"
	"runtime"
	"strings"

	"pmc/internal/source"
	"pmc/statespace"
	"pmc/statespace/ir"
)

// A Site is a line of Go source.
type Site struct {
	File string
	Line int
}

// CallSite returns the line that called the function which calls it.
func CallSite() Site {
	_, file, line, _ := runtime.Caller(2)
	return Site{file, line}
}

func (s Site) String() string { return fmt.Sprintf("%s:%d", path.Base(s.File), s.Line) }

// A siteResolver turns sites into positions. It reads no source file: a test binary may run where there is none.
type siteResolver struct {
	base    string          // the folder of the model, from which files are named
	folders map[string]bool // those in which the model declares anything
}

// pos returns a place in a blank file. The file's name starts with "./", so that it is never that of the main
// file, which traces leave out.
func (r *siteResolver) pos(s Site) source.Pos {
	name, err := filepath.Rel(r.base, s.File)
	if err != nil {
		name = path.Base(s.File)
	}
	blank := source.New("./"+filepath.ToSlash(name), strings.Repeat("\n", max(s.Line-1, 0)))
	return blank.Pos(len(blank.Text))
}

// A FailedAssertion is the value of the panic with which user code fails an assertion.
type FailedAssertion struct {
	Message string
	Site    Site
}

func (f FailedAssertion) Error() string { return "assertion failed: " + f.Message }

// faultOf describes a panic in the function declared at a place. The deferred function that recovered it must call it.
func (r *siteResolver) faultOf(cause any, declared source.Pos) *ir.Fault {
	if cause == nil {
		holdExitingGoroutine()
	}
	if failed, ok := cause.(FailedAssertion); ok {
		return &ir.Fault{Kind: statespace.Asserted, Message: failed.Error(), Pos: r.pos(failed.Site)}
	}
	fault := &ir.Fault{Kind: statespace.Faulted, Message: fmt.Sprint("panic: ", cause), Pos: declared}
	var stack [64]uintptr
	frames := runtime.CallersFrames(stack[:runtime.Callers(3, stack[:])])
	for more := true; more; {
		var frame runtime.Frame
		if frame, more = frames.Next(); strings.Contains(frame.Function, "/gomodel.(*caller[") {
			break
		}
		if r.folders[path.Dir(frame.File)] { // the innermost of the user's own lines
			fault.Pos = r.pos(Site{frame.File, frame.Line})
			break
		}
	}
	return fault
}

// holdExitingGoroutine never returns. Nothing can undo runtime.Goexit, which t.Fatal calls, and a search that lost a
// worker might take itself for complete. This way it ends with its context, and is inconclusive.
func holdExitingGoroutine() { select {} }
