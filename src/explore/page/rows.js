// A view that is lines of text. Only those that can be seen are in the page, so it may be very long.

import { highlighted, make, revealLines, textOf, visibleLines } from "./dom.js";

/** @import { Row } from "./types.js" */

export class RowList {
  #window = make("div", "window");
  #sheet = make("div", "rows", this.#window);
  element = make("div", "view", this.#sheet);
  /** @type {Row[]} */
  places = [];
  /** @type {Record<string, Set<number>>} For each class, the indices of the rows that have it. */
  #marks = {};

  constructor() {
    this.element.addEventListener("scroll", () => this.#paint());
    new ResizeObserver(() => this.#paint()).observe(this.element);
    document.addEventListener("restyle", () => this.#paint());
  }

  /** @param {Row[]} rows */
  show(rows) {
    let longest = 0;
    for (const row of rows) longest = Math.max(longest, textOf(row).length);
    this.places = rows;
    this.#sheet.style.height = `calc(${rows.length + 1} * var(--line))`;
    this.#sheet.style.minWidth = `calc(${longest}ch + 4.5rem)`;
    this.#paint();
  }

  /** @param {Record<string, Set<number>>} marks */
  mark(marks) {
    this.#marks = marks;
    this.#paint();
  }

  /** @param {number[]} indices */
  reveal(indices) {
    revealLines(this.element, indices[0], indices.slice(0, 8).at(-1));
  }

  #paint() {
    const { first, end, top } = visibleLines(this.element, this.places.length);
    const elements = [];
    for (let index = first; index < end; index++) elements.push(this.#paintRow(index));
    this.#window.replaceChildren(...elements);
    this.#window.style.translate = `0 ${top}px`;
  }

  /** @param {number} index */
  #paintRow(index) {
    const row = this.places[index];
    if (row.change === "=") return make("h4", "row", textOf(row));

    const origin = make("span", "origin", String(row.line ?? ""));
    const element = make("div", "row", origin, make("span", "code", ...highlighted(row)));
    element.dataset.index = String(index);
    if (row.change) element.classList.add(row.change === "+" ? "added" : "removed");
    for (const [name, indices] of Object.entries(this.#marks)) element.classList.toggle(name, indices.has(index));
    element.role = "option";
    element.ariaSelected = String(element.classList.contains("linked"));
    return element;
  }
}
