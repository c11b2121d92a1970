package browser

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

// relay has one run, up to the order of its first steps: a buffered message, a rendezvous, then a cycle.
var relay = map[string]string{
	"relay.pml": `#include "tick.h"
chan box = [1] of { byte };
chan hand = [0] of { byte };
byte got, lamp;
active proctype a() {
  box!7;
  hand?got
}
active proctype b() {
  byte v;
  box?v;
  hand!v + 1;
  do
  :: tick()
  od
}
`,
	"tick.h": "inline tick() {\n  lamp = 1;\n  lamp = 0\n}\n",
}

func TestKeysStepThroughSourceStateAndAtoms(t *testing.T) {
	b := open(t, relay, "check", "relay.pml", "--ltl", "F G (got == 8 && lamp == 0)")
	b.isAt("0")
	b.shows(".lanes > div", "a", "b")
	b.shows(".line.lit")
	b.shows("#atoms .name", "got == 8", "lamp == 0")
	b.shows(".truth", "false", "true")

	b.press(kb.ArrowLeft, kb.ArrowRight)
	b.isAt("1")
	b.shows(".line.lit .code", "box!7;")
	b.shows(".entry.changed", "box[] → [7]")
	b.press("m")
	b.isAt("2")
	b.press("j")
	b.shows(".line.lit .ordinal", "7", "12")
	b.shows(".entry.changed", "got0 → 8")
	b.shows(".truth", "true", "true")
	b.mentions("#now", "got == 8 is now true")

	b.press("a")
	b.isAt("4")
	b.shows(`#files [aria-pressed="true"]`, "tick.h")
	b.shows(".line.lit .code", "lamp = 1;")
	b.shows(".truth", "true", "false")
	b.press("k", "k")
	b.shows(`#files [aria-pressed="true"]`, "relay.pml")
	b.shows(".entry.changed .name", "b.v", "box")
	b.press(kb.Home)
	b.shows(".entry.changed")
	b.click(`#state button[title^="got"]`)
	b.isAt("3")
}

func TestTheCycleIsSetApartAndGoesRound(t *testing.T) {
	b := open(t, relay, "check", "relay.pml", "--ltl", "F G lamp == 0")
	inCycle := strings.Split(b.value(texts(".step.cycle .ordinal")), "|")
	if len(inCycle) != 2 {
		t.Fatalf("the steps of the cycle are %q", inCycle)
	}
	b.press("c")
	b.isAt(inCycle[0])
	b.shows("#phase", "In the cycle")
	b.press(kb.End)
	b.isAt(inCycle[1])
	b.press(kb.ArrowRight)
	b.isAt(inCycle[0])
	b.press(kb.ArrowLeft)
	b.shows("#phase", "In the prefix")
}

func TestArrowsEndAtTheReceive(t *testing.T) {
	b := open(t, relay, "check", "relay.pml", "--invariant", "lamp == 0")
	b.expect(`[...document.querySelectorAll('.arrow')].map(arrow => {
		const head = arrow.querySelector('.head').getBoundingClientRect();
		const box = [...document.querySelectorAll('.box')].find(box => {
			const r = box.getBoundingClientRect();
			return r.top < head.top && head.bottom < r.bottom && r.left - 4 < head.right && head.left < r.right + 4;
		});
		return (arrow.matches('.buffered') ? 'buffered ' : 'rendezvous ') + box?.textContent;
	}).sort().join()`, "buffered box?7,rendezvous hand?got")
}

func TestEveryRunCanBeOpened(t *testing.T) {
	model := "byte x;\nactive proctype p() {\n  if\n  :: x = 1; assert(x != 1)\n  :: x = 2; assert(x != 2)\n  :: x = 3; x == 0\n  fi\n}\n"
	b := open(t, map[string]string{"m.pml": model}, "check", "m.pml", "--safety", "--keep-going", "--ctl", "EF x == 3")
	b.shows("#results a", "Counterexample 1", "Counterexample 2", "Counterexample 3", "Witness")
	var endings string
	for range 3 {
		b.press(kb.End)
		endings += b.value(texts(".banner.failure, .line.failed .ordinal, .entry.waits")) + "\n"
		b.press("]")
	}
	for _, want := range []string{"x != 1|4\n", "x != 2|5\n", "no process can move|waits for x == 0\n"} {
		if !strings.Contains(endings, want) {
			t.Errorf("no run ends in %q:\n%s", want, endings)
		}
	}
	b.shows("#title", "Witness to EF x == 3")
	b.press("a")
	b.shows(".truth", "true")
	b.click(`a[data-run="2"]`)
	b.shows("#title", "Counterexample 2 to safety")
	b.value(`new Promise(done => { addEventListener('hashchange', done); location.hash = 'run=4&step=1' })`)
	b.shows("#title", "Witness to EF x == 3")
	b.isAt("1")
}

// counter has a run of four steps a round, the last of which counts, and then two that fail.
func counter(rounds int) map[string]string {
	return map[string]string{"count.pml": fmt.Sprintf(`int n;
chan c = [1] of { int };
active proctype p() {
  do
  :: n < %d ->
     c!n;
     c?_;
     n++
  :: else -> assert(false)
  od
}
`, rounds)}
}

func TestTenThousandStepsAreAllThereButFewAreDrawn(t *testing.T) {
	b := open(t, counter(2500), "check", "count.pml")
	b.shows("#length", "of 10,002")
	b.press(kb.End)
	b.isAt("10,002")
	b.inView(".line.failed")
	b.press("g", "5000", kb.Enter)
	b.isAt("5,000")
	b.shows(".entry.changed", "n1249 → 1250")
	b.press(strings.Repeat(kb.ArrowRight, 40), kb.PageDown)
	b.isAt("5,060")
	b.shows(".entry.changed", "n1264 → 1265")
	if n, err := strconv.Atoi(b.value(number("*"))); err != nil || n > 1500 {
		t.Errorf("the page has %d elements: %v", n, err)
	}
	b.value(`new Promise(done => { const chart = document.getElementById('chart'); chart.onscroll = done; chart.scrollTop = 28 * 8000 })`)
	b.inView("#frame-8005")
	b.click("#frame-8005")
	b.isAt("8,005")
}

func TestAVeryLongRunKeepsItsEnds(t *testing.T) {
	b := open(t, counter(15000), "check", "count.pml")
	b.press("g", "5000", kb.Enter, kb.ArrowRight)
	b.isAt("55,002")
	b.mentions(".banner.gap", "50,002 steps left out")
	b.mentions("#state", "n13750")
	b.shows(".entry.changed")
	b.press(kb.ArrowRight, kb.ArrowRight)
	b.shows(".entry.changed", "n13750 → 13751")
}

func TestHostileTextStaysText(t *testing.T) {
	const markup = `</script></title><!--<script>hacked=1</script><img src=x onerror=hacked=1>&lt;{{.}}`
	const main, included = `"'><img src=x onerror=hacked=1>.pml`, `<svg onload=hacked=1>.h`
	b := open(t, map[string]string{
		main:     "/* " + markup + " \u202e */\n#include \"" + included + "\"\n",
		included: "active proctype __proto__() {\n  byte constructor;\n  printf(\"" + markup + "\");\n  constructor++;\n  assert(!constructor)\n}\n",
	}, "check", main)
	b.shows("h1", main)
	b.expect("document.title", main+": violated")
	b.shows("#files button", main, included)
	b.press(kb.ArrowRight)
	b.mentions("#now .string", markup)
	b.mentions(".box", markup)
	b.mentions(".line.lit", markup)
	b.shows("#state .name", "__proto__", "__proto__.constructor")
	b.click("#files button")
	b.mentions("#source", markup+" \ufffd")
	b.isUnharmed()

	name := strings.NewReplacer("&", "&amp;", "<", "&lt;").Replace(markup)
	b = open(t, map[string]string{"net.pnml": `<pnml><net id="n" type="http://www.pnml.org/version-2009/grammar/ptnet"><page id="g">
<place id="p` + name + `"><initialMarking><text>1</text></initialMarking></place><transition id="t` + name + `"/>
<arc id="a" source="p` + name + `" target="t` + name + `"/></page></net></pnml>`}, "check", "net.pnml")
	b.press(kb.End)
	b.mentions(".box", markup)
	b.mentions(".entry.changed", markup)
	b.isUnharmed()
}

func (b *tab) isUnharmed() {
	b.Helper()
	b.expect("typeof hacked", "undefined")
	b.expect(number("img, [onload], [onerror], script"), "2")
}

func TestThePolicyRefusesMarkupAndLoads(t *testing.T) {
	b := open(t, nil, "check", example(t, "peterson.pml"))
	b.shows("#results .verdict", "holds", "holds", "holds")
	b.expect(`(() => { try { document.body.innerHTML = '<b>x</b>' } catch (e) { return e.name } })()`, "TypeError")
	b.expect(`fetch('data:,x').then(() => 'loaded', () => 'refused')`, "refused")
	b.value("0")
	if complaints := b.takeComplaints(); !strings.Contains(complaints, "Content Security Policy") {
		t.Errorf("the browser did not name the policy: %q", complaints)
	}
}

func TestTextHasContrastInLightAndDark(t *testing.T) {
	b := open(t, relay, "check", "relay.pml", "--deadlock", "--ltl", "F G lamp == 0")
	b.press(kb.ArrowRight)
	const tooFaint = `(() => {
		const light = colour => colour.match(/[\d.]+/g).slice(0, 3).map(c => colour.startsWith('color') ? +c : c / 255)
			.map(c => c <= 0.04045 ? c / 12.92 : ((c + 0.055) / 1.055) ** 2.4).reduce((sum, c, i) => sum + c * [0.2126, 0.7152, 0.0722][i], 0.05);
		const ground = e => (c => c === 'rgba(0, 0, 0, 0)' ? ground(e.parentElement) : c)(getComputedStyle(e).backgroundColor);
		return [...document.querySelectorAll('header *, main *')].filter(e => {
			const ratio = light(getComputedStyle(e).color) / light(ground(e));
			return [...e.childNodes].some(n => n.nodeType === Node.TEXT_NODE && n.data.trim()) && Math.max(ratio, 1 / ratio) < 4.5;
		}).map(e => e.outerHTML).join();
	})()`
	const ground = "getComputedStyle(document.body).backgroundColor"
	first := b.value(ground)
	b.expect(tooFaint, "")
	b.click("#theme")
	if b.value(ground) == first {
		t.Errorf("the page is still %s", first)
	}
	b.expect(tooFaint, "")
}

func TestANarrowScreenNeedsNoSidewaysScrolling(t *testing.T) {
	b := open(t, nil, "check", example(t, "philosophers.pml"))
	b.do(chromedp.EmulateViewport(400, 800))
	b.press(kb.End)
	b.isAt("17")
	b.expect("document.documentElement.scrollWidth <= innerWidth", "true")
}
