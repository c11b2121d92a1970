// @ts-check
// The processes and variables of a state, with what the step changed.

/** @typedef {{group?: string, variable?: number, process?: string, waits?: string}} Entry One of the four is set. */

/** Says where a spot is, and in which file unless that is the main one. @param {SourceFile[]} files @param {Spot} spot */
const where = (files, spot) => spot.file < 0 ? '' : spot.file > 0 ? `${files[spot.file].name}:${spot.line}` : `line ${spot.line}`;

class State {
  filter = inputById('filter');
  /** @type {Entry[]} */ entries = [];
  /** @type {Map<string, Standing>} */ standings = new Map();
  frame = 0;
  stuck = false;

  /** @param {Run} run @param {SourceFile[]} files @param {(signals: Signal<string>[], back: boolean) => void} seek */
  constructor(run, files, seek) {
    this.run = run;
    this.files = files;
    this.seek = seek;
    this.rows = new Rows(byId('state'), 24, 60, row => this.make(row), (made, row) => this.update(made, row));
    this.filter.oninput = () => {
      this.list();
      this.rows.refresh();
    };
  }

  /** @param {Run} run */
  open(run) {
    this.run = run;
    this.stuck = false;
    this.list();
  }

  list() {
    const {lanes, variables, stuck, net} = this.run.data;
    const wanted = (/** @type {string} */ name) => name.toLowerCase().includes(this.filter.value.trim().toLowerCase());
    const group = (/** @type {string} */ name, /** @type {Entry[]} */ entries) => entries.length > 0 ? [{group: name}, ...entries] : [];
    const processes = this.stuck
      ? stuck.filter(s => wanted(s.process)).flatMap(({process, waits, end}) => waits && !end ? [{process}, {waits}] : [{process}])
      : lanes.filter((name, lane) => this.run.places[lane].frames.length > 0 && wanted(name)).map(process => ({process}));
    const values = variables.flatMap((name, variable) => wanted(name) ? {variable} : []);
    this.entries = net
      ? [...group('Places', values), ...group('Transitions', processes)]
      : [...group('Processes', processes), ...group('Variables', values)];
    this.rows.reset(this.entries.length);
  }

  /** @param {number} frame */
  show(frame) {
    const {run} = this, standings = run.standings(frame);
    this.frame = frame;
    this.standings = new Map(standings.map(standing => [standing.process, standing]));
    if (this.stuck !== (standings === run.data.stuck)) {
      this.stuck = !this.stuck;
      this.list();
    }
    const changed = run.follows(frame) ? run.frames[frame].set?.[0] : undefined;
    const row = changed === undefined ? -1 : this.entries.findIndex(entry => entry.variable === changed);
    if (row >= 0 && !this.stuck && !this.rows.scroller.contains(document.activeElement)) this.rows.reveal(row, 0);
    this.rows.refresh();
  }

  /** @param {number} row */
  make(row) {
    const {group, variable, process, waits} = this.entries[row];
    if (group) return element('div', 'entry group', group);
    if (waits) {
      const made = element('div', 'entry waits', element('span', 'value', `waits for ${waits}`));
      made.title = waits;
      return made;
    }
    const name = variable === undefined ? element('span', 'name', process ?? '') : element('button', 'name', this.run.data.variables[variable]);
    name.title = name.textContent ?? '';
    if (variable !== undefined) {
      name.title += ': go to its next change';
      name.onclick = event => this.seek([this.run.variables[variable]], event.shiftKey);
    }
    return element('div', 'entry', name, element('span', 'value'));
  }

  /** @param {HTMLElement} made @param {number} row */
  update(made, row) {
    const {run, frame} = this, {variable, process} = this.entries[row], value = /** @type {HTMLElement} */ (made.lastChild);
    if (variable !== undefined) {
      const now = run.variables[variable].at(frame), before = run.follows(frame) ? run.variables[variable].at(frame - 1) : now;
      const changed = now !== null && now !== before;
      made.classList.toggle('changed', changed);
      made.classList.toggle('absent', now === null);
      value.title = now ?? 'its process does not exist here';
      if (!changed) value.textContent = now ?? '–';
      else value.replaceChildren(before === null || before.length + now.length > 20 ? '' : element('span', 'before', `${before} → `), element('ins', '', now));
    } else if (process !== undefined) {
      const standing = this.standings.get(process);
      made.classList.toggle('moved', run.moves(frame).some(move => run.data.lanes[move.lane] === process));
      made.classList.toggle('absent', !standing);
      value.title = value.textContent = !standing ? 'not running'
        : [standing.location, where(this.files, standing), this.stuck && standing.end ? 'a valid end' : ''].filter(Boolean).join(', ');
    }
  }
}
