// The source: a transparent text area over a highlighted copy, beside a gutter with breakpoints, heat and fixes.
//
// The text area does the scrolling, so the browser keeps the caret in view. The other two follow it, and hold only the
// lines that can be seen.

import { button, find, highlighted, make, revealLines, textOf, visibleLines } from "./dom.js";
import { closingBracket, joined, lineAt, newLine, tab } from "./typing.js";

/** @import { Diagnostic, Edit, Row } from "./types.js" */
/** @typedef {{linked: number[], running: number | null, breakpoints: Set<number>, heat: Record<number, number>}} Marks */

const area = find("text", HTMLTextAreaElement);
const painted = find("painted", HTMLElement);
const gutter = find("marks", HTMLElement);
const list = find("diagnostics", HTMLElement);
const compact = new Intl.NumberFormat("en", { notation: "compact" });

export class Editor {
  #lines = [""];
  /** The text that the rows and the diagnostics are about. The user may have typed since. */
  #checkedText = "";
  /** @type {Row[]} */
  #rows = [];
  /** @type {Map<string, Row>} The same rows by their text, for lines that have only moved. */
  #known = new Map();
  /** @type {Diagnostic[]} */
  #diagnostics = [];
  /** @type {Marks} */
  #marks = { linked: [], running: null, breakpoints: new Set(), heat: {} };
  /** After Escape, Tab moves the focus as it does anywhere else. */
  #mayLeave = false;
  #on;

  /** @param {{edit: (text: string, caret: number) => void, select: (line: number) => void, toggle: (line: number) => void}} on */
  constructor(on) {
    this.#on = on;
    // A browser may report each line of one insertion by itself, so the text is taken only once for each frame.
    let frame = 0;
    area.addEventListener("input", () => {
      cancelAnimationFrame(frame);
      frame = requestAnimationFrame(() => this.#takeText());
    });
    area.addEventListener("keydown", (event) => this.#press(event));
    area.addEventListener("blur", () => (this.#mayLeave = false));
    area.addEventListener("scroll", () => this.#paint());
    new ResizeObserver(() => {
      // The list of errors may have grown over the caret.
      if (document.activeElement === area) this.reveal(this.line);
      this.#paint();
    }).observe(area);
    document.addEventListener("restyle", () => this.#paint());
    document.addEventListener("selectionchange", () => document.activeElement === area && on.select(this.line));
    gutter.addEventListener("wheel", (event) => area.scrollBy(0, event.deltaY), { passive: true });
    // The marks are made anew whenever anything changes, so one may be gone before a click on it is complete.
    gutter.addEventListener("pointerdown", (event) => this.#pressGutter(event));
  }

  /** The line that the caret is on. */
  get line() {
    return lineAt(area.value, area.selectionStart);
  }

  /**
   * @param {string} text
   * @param {boolean} isSameProgram
   */
  show(text, isSameProgram) {
    const top = isSameProgram ? area.scrollTop : 0;
    area.value = text;
    area.setSelectionRange(0, 0);
    area.scrollTo(0, top);
    this.#lines = area.value.split("\n");
    this.#paint();
  }

  /**
   * @param {number} line
   * @param {number} column In UTF-16 units.
   */
  moveCaret(line, column = 0) {
    let offset = column;
    for (const text of this.#lines.slice(0, line - 1)) offset += text.length + 1;
    area.setSelectionRange(offset, offset);
    this.reveal(line);
  }

  focus() {
    area.focus();
  }

  /** @param {number} line */
  reveal(line) {
    revealLines(area, line - 1);
  }

  /**
   * @param {Row[]} rows
   * @param {Diagnostic[]} diagnostics
   * @param {HTMLElement[]} advice To go above the diagnostics.
   */
  annotate(rows, diagnostics, advice) {
    this.#checkedText = this.#lines.join("\n");
    this.#rows = rows;
    this.#known = new Map(rows.map((row) => [textOf(row), row]));
    this.#diagnostics = diagnostics;
    list.replaceChildren(...advice, ...diagnostics.map((diagnostic) => this.#describe(diagnostic)));
    this.#paint();
  }

  /** @param {Marks} marks */
  mark(marks) {
    this.#marks = marks;
    this.#paint();
  }

  #takeText() {
    this.#lines = area.value.split("\n");
    this.#on.edit(area.value, area.selectionEnd);
    this.#paint();
  }

  /** @param {KeyboardEvent} event */
  #press(event) {
    const { value, selectionStart: start, selectionEnd: end } = area;
    const hasControl = event.ctrlKey || event.metaKey;
    const mayLeave = this.#mayLeave;
    if (event.key !== "Shift") this.#mayLeave = event.key === "Escape";
    if (event.isComposing) return;

    let edit = null;
    if (event.key === "." && hasControl) edit = this.#fixOf(this.#fixableAt(this.line));
    else if (event.key === "Enter" && !hasControl) edit = newLine(value, start, end);
    else if (event.key === "Tab" && !hasControl && !mayLeave) edit = tab(value, start, end, event.shiftKey);
    else if ((event.key === "}" || event.key === ")") && start === end) edit = closingBracket(value, start, event.key);
    if (!edit) return;

    event.preventDefault();
    this.#make(edit);
    if (event.key === "Tab" && start !== end) area.setSelectionRange(edit.start, edit.start + edit.text.length);
  }

  /** @param {PointerEvent} event */
  #pressGutter(event) {
    if (!(event.target instanceof Element) || event.button !== 0) return;
    const line = Number(event.target.closest(".mark")?.getAttribute("data-line"));
    if (event.target.matches(".fix")) this.#make(this.#fixOf(this.#fixableAt(line)));
    else if (line) this.#on.toggle(line);
    event.preventDefault();
  }

  /** @param {Edit | null} edit */
  #make(edit) {
    if (!edit || area.value.slice(edit.start, edit.end) === edit.text) return;
    area.focus();
    area.setSelectionRange(edit.start, edit.end);
    // This is the only way to make a change that Undo knows of.
    document.execCommand(edit.text ? "insertText" : "delete", false, edit.text);
    this.reveal(this.line);
    if (/\n\s*$/.test(edit.text)) area.scrollLeft = 0;
  }

  /** @param {number} line */
  #fixableAt(line) {
    return this.#diagnostics.find((diagnostic) => diagnostic.line === line && diagnostic.fix);
  }

  /** @param {Diagnostic | undefined} diagnostic */
  #fixOf(diagnostic) {
    if (!diagnostic?.fix || area.value !== this.#checkedText) return null;
    return joined(area.value, diagnostic.fix);
  }

  #paint() {
    const { first, end, top } = visibleLines(area, this.#lines.length);
    const mostHeat = Math.max(1, ...Object.values(this.#marks.heat));
    const lines = [];
    const marks = [];
    for (let line = first + 1; line <= end; line++) {
      lines.push(this.#paintLine(line));
      marks.push(this.#paintMark(line, mostHeat));
    }
    painted.replaceChildren(...lines);
    gutter.replaceChildren(...marks);
    painted.style.translate = `${-area.scrollLeft}px ${top - area.scrollTop}px`;
    painted.style.width = `${area.scrollWidth}px`;
    gutter.style.translate = `0 ${top - area.scrollTop}px`;
    gutter.style.setProperty("--digits", String(String(this.#lines.length).length));
  }

  /** @param {number} line */
  #paintLine(line) {
    const text = this.#lines[line - 1];
    const own = this.#rows[line - 1];
    const isUnchanged = own !== undefined && textOf(own) === text;
    const row = isUnchanged ? own : this.#known.get(text);
    const element = this.#marked(make("div", "line", ...(row ? highlighted(row) : [text])), line);

    const here = isUnchanged ? this.#diagnostics.filter((diagnostic) => diagnostic.line === line) : [];
    for (const { before, marked, severity } of here) {
      element.append(make("div", "underline", before, make("span", severity, marked || " ")));
    }
    if (here.length) element.append(make("span", `remark ${here[0].severity}`, here[0].message));
    return element;
  }

  /**
   * @param {number} line
   * @param {number} mostHeat
   */
  #paintMark(line, mostHeat) {
    const count = this.#marks.heat[line] ?? 0;
    let first = make("span", "heat", count ? compact.format(count) : "");
    first.title = count ? `Instructions executed in the first million steps: ${count}` : "";
    first.style.setProperty("--share", `${(100 * count) / mostHeat}%`);

    const fixable = this.#fixableAt(line);
    if (fixable) {
      first = make("span", `fix ${fixable.severity}`, "Fix");
      first.title = `${fixable.help} (Ctrl+.)`;
    }
    return this.#marked(make("div", "mark", first, make("span", "origin", String(line))), line);
  }

  /**
   * @param {HTMLElement} element
   * @param {number} line
   */
  #marked(element, line) {
    element.dataset.line = String(line);
    element.classList.toggle("linked", this.#marks.linked.includes(line));
    element.classList.toggle("running", this.#marks.running === line);
    element.classList.toggle("breakpoint", this.#marks.breakpoints.has(line));
    return element;
  }

  /** @param {Diagnostic} diagnostic */
  #describe(diagnostic) {
    const { severity, line, before, message, help, fix } = diagnostic;
    const goThere = () => {
      this.focus();
      this.moveCaret(line, before.length);
    };
    const words = button("words", goThere, make("b", "", `${severity}, line ${line}: `), message);
    if (help) words.append(make("span", "hint", help));
    const element = make("div", `diagnostic ${severity}`, words);
    if (fix) element.append(button("", () => this.#make(this.#fixOf(diagnostic)), "Fix"));
    return element;
  }
}
