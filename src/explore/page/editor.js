// The source: a transparent text area over a highlighted copy, beside a gutter with breakpoints and heat.

import { button, find, highlighted, make } from "./dom.js";

/** @import { Diagnostic, Row } from "./types.js" */

const area = find("text", HTMLTextAreaElement);
const painted = find("painted", HTMLElement);
const gutter = find("gutter", HTMLElement);
const list = find("diagnostics", HTMLElement);

/** @param {Row} row */
const textOf = (row) => row.pieces.map(([, text]) => text).join("");

export class Editor {
  /** @type {Map<string, Row>} The highlighting of each line that the server has seen, by its text. */
  #known = new Map();

  /** @param {{edit: (text: string) => void, select: (line: number) => void, toggle: (line: number) => void}} on */
  constructor(on) {
    area.addEventListener("input", () => {
      this.#paint();
      on.edit(area.value);
    });
    document.addEventListener("selectionchange", () => document.activeElement === area && on.select(this.line));
    gutter.addEventListener("click", ({ target }) => {
      const mark = target instanceof Element && target.closest(".mark");
      if (mark) on.toggle([...gutter.children].indexOf(mark) + 1);
    });
  }

  /** The line that the caret is on. */
  get line() {
    return area.value.slice(0, area.selectionStart).split("\n").length;
  }

  /** @param {string} text */
  show(text) {
    area.value = text;
    area.setSelectionRange(0, 0);
    this.#paint();
  }

  /**
   * @param {number} line
   * @param {number} column In UTF-16 units.
   */
  moveCaret(line, column = 0) {
    const before = area.value.split("\n").slice(0, line - 1);
    const offset = before.reduce((length, text) => length + text.length + 1, column);
    area.setSelectionRange(offset, offset);
  }

  focus() {
    area.focus();
  }

  /**
   * @param {Row[]} rows
   * @param {Diagnostic[]} diagnostics
   */
  annotate(rows, diagnostics) {
    this.#known = new Map(rows.map((row) => [textOf(row), row]));
    this.#paint(rows);
    for (const { line, before, marked, severity } of diagnostics) {
      painted.children[line - 1]?.append(make("div", "underline", before, make("span", severity, marked || " ")));
    }
    list.replaceChildren(...diagnostics.map((diagnostic) => this.#describe(diagnostic)));
  }

  /**
   * Gives a class to exactly some lines, in the text and in the gutter.
   * @param {string} className
   * @param {Iterable<number | null>} lines
   */
  markLines(className, lines) {
    for (const column of [painted, gutter]) {
      column.querySelectorAll(`:scope > .${className}`).forEach((old) => old.classList.remove(className));
      for (const line of lines) column.children[(line ?? 0) - 1]?.classList.add(className);
    }
  }

  /** @param {number} line */
  reveal(line) {
    gutter.children[line - 1]?.scrollIntoView({ block: "nearest" });
  }

  /** @param {Record<number, number>} heat The instructions that each line executes. */
  showHeat(heat) {
    const most = Math.max(1, ...Object.values(heat));
    const compact = new Intl.NumberFormat("en", { notation: "compact" });
    gutter.querySelectorAll(".heat").forEach((cell, index) => {
      const count = heat[index + 1] ?? 0;
      if (!(cell instanceof HTMLElement)) return;
      cell.textContent = count ? compact.format(count) : "";
      cell.title = count ? `Instructions executed in the first million steps: ${count}` : "";
      cell.style.setProperty("--share", `${(100 * count) / most}%`);
    });
  }

  /** @param {Row[]} [rows] The highlighting of each line, if it is known. */
  #paint(rows = []) {
    const lines = area.value.split("\n");
    const paint = (/** @type {string} */ text, /** @type {number} */ index) => {
      const row = rows[index] && textOf(rows[index]) === text ? rows[index] : this.#known.get(text);
      return make("div", "line", ...(row ? highlighted(row) : [text]));
    };
    painted.replaceChildren();
    lines.forEach((text, index) => painted.append(paint(text, index)));
    while (gutter.children.length > lines.length) gutter.lastChild?.remove();
    for (let line = gutter.children.length + 1; line <= lines.length; line++) {
      gutter.append(make("div", "mark", make("span", "heat"), make("span", "origin", String(line))));
    }
  }

  /** @param {Diagnostic} diagnostic */
  #describe({ severity, line, before, message, help }) {
    const goThere = () => {
      this.moveCaret(line, before.length);
      this.focus();
      this.reveal(line);
    };
    const advice = help ? [make("span", "hint", help)] : [];
    return button(`diagnostic ${severity}`, goThere, make("b", "", `${severity}, line ${line}: `), message, ...advice);
  }
}
