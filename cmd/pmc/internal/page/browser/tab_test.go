package browser

import (
	"context"
	"errors"
	"fmt"
	"log"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	cdplog "github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
)

const root = "../../../../.."

var (
	pmc     string
	browser context.Context
)

// TestMain builds pmc and starts the browser that $CHROME names, or else one that chromedp finds.
func TestMain(m *testing.M) {
	if err := runTests(m); err != nil {
		log.Fatal(err)
	}
}

func runTests(m *testing.M) error {
	folder, err := os.MkdirTemp("", "pmc-browser")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(folder) }()
	pmc = filepath.Join(folder, "pmc.exe")
	if out, err := exec.Command("go", "build", "-C", root, "-o", pmc, "./cmd/pmc").CombinedOutput(); err != nil {
		return fmt.Errorf("%w\n%s", err, out)
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.DisableGPU, chromedp.WSURLReadTimeout(2*time.Minute),
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.Flag("no-sandbox", os.Geteuid() == 0))
	if path := os.Getenv("CHROME"); path != "" {
		options = append(options, chromedp.ExecPath(path))
	}
	allocator, stop := chromedp.NewExecAllocator(context.Background(), options...)
	defer stop()
	browser, stop = chromedp.NewContext(allocator)
	defer stop()
	if err := chromedp.Do(browser, chromedp.Navigate("about:blank")); err != nil {
		return fmt.Errorf("cannot start a browser; install Chromium, or set CHROME to its path: %w", err)
	}
	m.Run()
	return nil
}

// A tab shows a report. When the test ends, the page must have had no error and asked for nothing.
type tab struct {
	*testing.T
	ctx context.Context

	mu         sync.Mutex
	complaints []string
}

// open writes files to a new folder, runs pmc there with --report, and shows the page.
func open(t *testing.T, files map[string]string, args ...string) *tab {
	t.Helper()
	folder := t.TempDir()
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	command := exec.Command(pmc, append(args, "--workers", "1", "--report", "out.html")...)
	command.Dir = folder
	out, err := command.CombinedOutput()
	if exit, ok := errors.AsType[*exec.ExitError](err); err != nil && (!ok || exit.ExitCode()%2 == 0) {
		t.Fatalf("%v\n%s", err, out)
	}
	ctx, closeTab := chromedp.NewContext(browser)
	b := &tab{T: t, ctx: ctx}
	t.Cleanup(func() {
		closeTab()
		if complaints := b.takeComplaints(); complaints != "" {
			t.Error(complaints)
		}
	})
	b.do(chromedp.EmulateViewport(1360, 800))
	address := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(folder), "/") + "/out.html"}
	if err := chromedp.Listen(ctx, b.hear); err != nil {
		t.Fatal(err)
	}
	b.do(chromedp.Navigate(address.String()))
	return b
}

func (b *tab) hear(event any) {
	b.mu.Lock()
	defer b.mu.Unlock()
	switch e := event.(type) {
	case *runtime.EventExceptionThrown:
		b.complaints = append(b.complaints, fmt.Sprintf("%s %+v", e.ExceptionDetails.Text, e.ExceptionDetails.Exception))
	case *cdplog.EventEntryAdded:
		b.complaints = append(b.complaints, e.Entry.Text)
	case *network.EventRequestWillBeSent:
		if !strings.HasSuffix(e.Request.URL, "/out.html") {
			b.complaints = append(b.complaints, "a request for "+e.Request.URL)
		}
	}
}

func (b *tab) takeComplaints() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	text := strings.Join(b.complaints, "\n")
	b.complaints = nil
	return text
}

func example(t *testing.T, name string) string {
	path, err := filepath.Abs(filepath.Join(root, "examples", name))
	if err != nil {
		t.Fatal(err)
	}
	return path
}

func (b *tab) do(actions ...chromedp.Action[chromedp.Void]) {
	b.Helper()
	ctx, cancel := context.WithCancel(b.ctx)
	b.Cleanup(cancel)
	defer time.AfterFunc(2*time.Minute, cancel).Stop() // the tab lives as long as the context of its first action
	if err := chromedp.Do(ctx, actions...); err != nil {
		b.Fatal(err)
	}
}

func (b *tab) press(keys ...string) {
	b.Helper()
	b.do(chromedp.KeyEvent(strings.Join(keys, "")))
}

func (b *tab) click(selector string) {
	b.Helper()
	b.do(chromedp.Click(chromedp.CSS(selector)))
}

// value returns that of an expression as text, once the page has been drawn.
func (b *tab) value(expression string) string {
	b.Helper()
	script := "new Promise(requestAnimationFrame).then(async () => String(await (" + expression + ")))"
	text, err := chromedp.Run(b.ctx, chromedp.Evaluate[string](script, chromedp.EvalAwaitPromise))
	if err != nil {
		b.Fatalf("%s: %v", expression, err)
	}
	return text
}

func (b *tab) expect(expression, want string) {
	b.Helper()
	if got := b.value(expression); got != want {
		b.Errorf("%s is %q, want %q", expression, got, want)
	}
}

func texts(selector string) string {
	return fmt.Sprintf("[...document.querySelectorAll(%q)].map(e => e.textContent.trim()).join('|')", selector)
}

func number(selector string) string {
	return fmt.Sprintf("document.querySelectorAll(%q).length", selector)
}

// shows checks the texts of all the elements that a selector finds.
func (b *tab) shows(selector string, want ...string) {
	b.Helper()
	b.expect(texts(selector), strings.Join(want, "|"))
}

func (b *tab) mentions(selector, want string) {
	b.Helper()
	if got := b.value(texts(selector)); !strings.Contains(got, want) {
		b.Errorf("%s reads %q, without %q", selector, got, want)
	}
}

// isAt checks the current step, and that its row is on the screen.
func (b *tab) isAt(step string) {
	b.Helper()
	b.shows(`[aria-selected="true"] .ordinal`, step)
	b.inView(`[aria-selected="true"]`)
}

func (b *tab) inView(selector string) {
	b.Helper()
	b.expect(fmt.Sprintf(`(e => {
		const row = e.getBoundingClientRect(), pane = e.closest('.scroll').getBoundingClientRect();
		return row.top >= pane.top && row.bottom <= pane.bottom + 1;
	})(document.querySelector(%q))`, selector), "true")
}
