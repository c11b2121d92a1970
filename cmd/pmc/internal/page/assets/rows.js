// @ts-check
// Making elements, and long lists of them. Text enters the document only as text nodes.

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag @param {string} className @param {...(string | Node)} children
 */
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

/** @param {string} tag @param {Record<string, string | number>} attributes @param {...Node} children */
function shape(tag, attributes, ...children) {
  const made = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...children);
  return made;
}

/** @param {string} id */
const byId = id => /** @type {HTMLElement} */ (document.getElementById(id));

/** @param {string} id */
const inputById = id => /** @type {HTMLInputElement} */ (byId(id));

/** @param {number} n */
const px = n => `${n}px`;

/** @param {number} n @param {number} low @param {number} high */
const clamp = (n, low, high) => Math.max(low, Math.min(n, high));

/** A list of rows of one height, of which only those near the screen exist. */
class Rows {
  body = element('div', '');
  length = 0;
  first = 0;
  end = 0;
  /** @type {Map<number, HTMLElement>} */ made = new Map();
  /** Called when other rows have come to exist. */ moved = () => {};

  /**
   * @param {HTMLElement} scroller
   * @param {number} height of a row
   * @param {number} spare rows that exist on each side of the screen
   * @param {(row: number) => HTMLElement} make
   * @param {(made: HTMLElement, row: number) => void} update brings a row up to date with the step
   */
  constructor(scroller, height, spare, make, update) {
    this.scroller = scroller;
    this.height = height;
    this.spare = spare;
    this.make = make;
    this.update = update;
    scroller.append(this.body);
    scroller.addEventListener('scroll', () => this.fill());
    new ResizeObserver(() => this.fill()).observe(scroller);
  }

  /** Starts again with other rows. @param {number} length */
  reset(length) {
    this.length = length;
    this.first = this.end = 0;
    this.made.clear();
    this.body.replaceChildren();
    this.body.style.height = px(length * this.height);
    this.body.style.paddingTop = '0';
  }

  fill() {
    const {scrollTop, clientHeight} = this.scroller;
    const top = Math.floor(scrollTop / this.height), bottom = Math.ceil((scrollTop + clientHeight) / this.height);
    if (this.first <= top && Math.min(bottom, this.length) <= this.end) return;
    const first = Math.max(top - this.spare, 0), end = Math.min(bottom + this.spare, this.length);
    for (const [row, made] of this.made) {
      if (row < first || row >= end) {
        made.remove();
        this.made.delete(row);
      }
    }
    const firstKept = this.body.firstChild; // rows that stay are not touched, since one may have the focus
    for (let row = first; row < end; row++) {
      if (this.made.has(row)) continue;
      const made = this.make(row);
      this.update(made, row);
      this.made.set(row, made);
      this.body.insertBefore(made, row < this.first ? firstKept : null);
    }
    this.first = first;
    this.end = end;
    this.body.style.paddingTop = px(first * this.height);
    this.moved();
  }

  refresh() {
    this.fill();
    this.made.forEach(this.update);
  }

  /**
   * Scrolls, if need be, so that a row and a few around it show. After a longer way the row is in the middle.
   * @param {number} row @param {number} stride the rows by which the list may slide
   */
  reveal(row, stride) {
    const {scrollTop} = this.scroller, room = this.scroller.clientHeight - this.body.offsetTop;
    const top = row * this.height, margin = Math.min(3 * this.height, room / 3);
    const nearest = clamp(scrollTop, top + this.height + margin - room, top - margin);
    this.scroller.scrollTop = Math.abs(nearest - scrollTop) > stride * this.height ? top - room / 2 : nearest;
  }
}
