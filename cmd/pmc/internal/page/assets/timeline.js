// @ts-check
// The whole run at a glance: its prefix and cycle, and where each atom is true.

/** @type {Record<string, string>} */
const TRUTH = {'1': 'true', '0': 'false', '?': 'undefined'};

class Timeline {
  slider = inputById('slider');
  /** @type {HTMLElement[]} */ truths = [];

  /** @param {Run} run @param {(frame: number) => void} go @param {(signals: Signal<string>[], back: boolean) => void} seek */
  constructor(run, go, seek) {
    this.run = run;
    this.go = go;
    this.seek = seek;
    this.slider.oninput = () => go(this.slider.valueAsNumber);
    this.scrub(byId('phases'));
  }

  /** Lets the pointer pick a frame on a plot. @param {HTMLElement} plot */
  scrub(plot) {
    const pick = (/** @type {PointerEvent} */ event) => {
      const {left, width} = plot.getBoundingClientRect();
      this.go(Math.floor((event.clientX - left) / width * this.run.frames.length));
    };
    plot.onpointerdown = event => {
      plot.setPointerCapture(event.pointerId);
      pick(event);
    };
    plot.onpointermove = event => plot.hasPointerCapture(event.pointerId) && pick(event);
    return plot;
  }

  /** @param {Run} run */
  open(run) {
    this.run = run;
    const {atoms} = run.data;
    this.slider.max = String(run.last);
    const longest = atoms.reduce((most, name) => Math.max(most, name.length), 6);
    byId('timeline').style.setProperty('--names', `min(${px(Math.ceil(longest * 8))}, 30%)`);
    byId('bands').replaceChildren(...this.bands());
    this.truths = atoms.map(() => element('span', 'truth'));
    byId('atoms').hidden = atoms.length === 0;
    byId('atoms').replaceChildren(...atoms.map((text, atom) => {
      const name = element('button', 'name', text);
      name.title = `${text}: go to its next change`;
      name.onclick = event => this.seek([run.atoms[atom]], event.shiftKey);
      const track = element('div', 'track', name, this.truths[atom], this.scrub(element('div', 'plot', this.wave(run.atoms[atom]))));
      track.setAttribute('role', 'listitem');
      return track;
    }));
  }

  bands() {
    const {run} = this, {prefix, length} = run.data, entry = run.frameOf(prefix) + 1;
    const band = (/** @type {string} */ kind, /** @type {string} */ text, /** @type {number} */ frames) => {
      const made = element('div', kind, text);
      made.style.flex = `${frames} 0 0`;
      return made;
    };
    const bands = [band('', length > prefix ? `prefix, ${steps(prefix)}` : steps(prefix), entry)];
    if (length > prefix) bands.push(band('cycle', run.ends ? '↻ ended' : `↻ cycle, ${steps(length - prefix)}`, run.frames.length - entry));
    run.frames.forEach((_, frame) => {
      if (run.gap(frame) === 0) return;
      const gap = element('div', 'gap');
      gap.style.left = `${100 * frame / run.frames.length}%`;
      bands.push(gap);
    });
    return bands;
  }

  /** @param {Signal<string>} atom */
  wave({frames, values}) {
    const {length} = this.run.frames;
    const stretches = (/** @type {string} */ truth) => shape('path', {
      class: TRUTH[truth],
      d: frames.map((from, k) => values[k] === truth ? `M${from} 0H${frames[k + 1] ?? length}V1H${from}z` : '').join(''),
    });
    return shape('svg', {viewBox: `0 0 ${length} 1`, preserveAspectRatio: 'none', 'aria-hidden': 'true'}, stretches('1'), stretches('?'));
  }

  /** @param {number} frame */
  show(frame) {
    const {run} = this, {step, unseen} = run.frames[frame];
    this.slider.valueAsNumber = frame;
    this.slider.setAttribute('aria-valuetext', `step ${step}`);
    byId('timeline').style.setProperty('--cursor', `${100 * (frame + 0.5) / run.frames.length}%`);
    byId('phase').textContent = run.inCycle(frame) ? (run.ends ? 'At the end' : 'In the cycle') : run.data.length > run.data.prefix ? 'In the prefix' : 'Run';
    run.atoms.forEach((atom, k) => {
      const now = atom.at(frame) ?? '?', changed = run.follows(frame) && now !== atom.at(frame - 1);
      this.truths[k].textContent = unseen ? `(${TRUTH[now]})` : TRUTH[now];
      this.truths[k].className = `truth ${TRUTH[now]} ${changed ? 'changed' : ''} ${unseen ? 'unseen' : ''}`;
      this.truths[k].title = unseen ? 'The property does not see this state. This is the value that it saw last.' : '';
    });
  }
}
