// A pane of tabs, each with one view of the build. Its rows are linked to the lines of the source.

import { recall, remember } from "./documents.js";
import { button, codeRow, linkedRow, make } from "./dom.js";
import { drawGraph } from "./graph.js";

/** @import { Build, LiveRange } from "./types.js" */

/** @param {string} text */
const legend = (text) => make("p", "hint legend", text);

/** @param {LiveRange[]} ranges */
function drawRanges(ranges) {
  const length = Math.max(1, ...ranges.map(({ to }) => to + 1));
  const rows = ranges.map(({ register, variable, from, to, place, isSpilled, line }) => {
    const bar = make("span", isSpilled ? "range spilled" : "range");
    bar.style.marginLeft = `${(100 * from) / length}%`;
    bar.style.width = `${(100 * (to - from + 1)) / length}%`;
    const name = make("span", "holder", register, " ", make("b", "", variable));
    const home = make("span", `home ${isSpilled ? "label" : "register"}`, isSpilled ? "spilled" : place);
    const row = linkedRow(line, name, home, make("span", "track", bar));
    row.title = `${register} ${variable} is live from instruction ${from} to ${to}, in ${place}`;
    return row;
  });
  return [
    legend(
      "Each virtual register, the place that it got, and the instructions over which it is live. " +
        "While variables are kept, they are live to the end.",
    ),
    ...rows,
  ];
}

/** @type {Record<string, (build: Build) => HTMLElement[] | null | undefined>} */
const VIEWS = {
  Tokens: ({ tokens }) => tokens?.map(codeRow),
  Tree: ({ tree }) => tree?.map(codeRow),
  IR: ({ ir }) => ir?.map(codeRow),
  Passes: ({ passes }) =>
    passes?.length === 0 ? [legend("No pass runs at -O0. Choose a higher level.")] : passes?.map(codeRow),
  Assembly: ({ assembly }) => assembly?.map(codeRow),
  Graph: ({ graph }) =>
    graph && [legend("A solid edge is a branch that is taken. A dashed one runs on."), drawGraph(graph)],
  Ranges: ({ ranges }) => ranges && drawRanges(ranges),
};

/**
 * @param {Build} build
 * @param {string} view
 */
function reasonForNone({ hasErrors, isSource, assembly }, view) {
  if (hasErrors) return "The errors stop the compiler before this stage.";
  if (view === "Graph" && assembly) return "This program is too large to draw.";
  if (isSource) return "uPascal goes from its tree straight to stack code, with no IR and no registers to allocate.";
  return "Assembly is not compiled, so it has only the Assembly and Graph views.";
}

export class Pane {
  /** @type {Build | null} */
  #build = null;
  #tabs = make("div", "bar tabs");
  #body = make("div", "view");
  #key;
  #view;

  /**
   * @param {HTMLElement} card
   * @param {string} firstView
   * @param {{select: (line: number) => void, enter: () => void, redraw: () => void}} on
   */
  constructor(card, firstView, on) {
    this.#key = `view ${card.id}`;
    this.#view = recall(this.#key, firstView);
    for (const name of Object.keys(VIEWS)) {
      const choose = () => {
        remember(this.#key, (this.#view = name));
        this.#draw();
        on.redraw();
      };
      this.#tabs.append(button("", choose, name));
    }
    Object.assign(this.#body, { tabIndex: 0, role: "listbox" });
    card.append(this.#tabs, this.#body);

    const pick = (/** @type {Element | null | undefined} */ row) => {
      if (!(row instanceof HTMLElement)) return;
      this.#body.querySelector(".cursor")?.classList.remove("cursor");
      row.classList.add("cursor");
      row.scrollIntoView({ block: "nearest" });
      on.select(Number(row.dataset.line));
    };
    this.#body.addEventListener(
      "click",
      ({ target }) => target instanceof Element && pick(target.closest("[data-line]")),
    );
    this.#body.addEventListener("keydown", (event) => {
      const rows = [...this.#body.querySelectorAll("[data-line]")];
      const cursor = this.#body.querySelector(".cursor.linked") ?? this.#body.querySelector(".linked");
      const at = cursor ? rows.indexOf(cursor) : -1;
      const index = { ArrowDown: at + 1, ArrowUp: at - 1, Home: 0, End: rows.length - 1 }[event.key];
      if (index !== undefined) pick(rows[index]);
      else if (event.key === "Enter" && !event.ctrlKey && !event.metaKey) on.enter();
      else return;
      event.preventDefault();
    });
  }

  /** @param {Build} build */
  show(build) {
    this.#build = build;
    this.#draw();
  }

  /**
   * Marks the rows that were made from a line.
   * @param {number | null} line
   * @param {boolean} shouldReveal
   */
  link(line, shouldReveal) {
    const rows = [...this.#body.querySelectorAll(`[data-line="${line}"]`)];
    for (const row of [...this.#body.querySelectorAll(".linked"), ...rows]) {
      row.ariaSelected = String(row.classList.toggle("linked", rows.includes(row)));
    }
    if (!shouldReveal || document.activeElement === this.#body) return;
    // As many as will fit, from the first.
    for (const row of [rows.slice(0, 8).at(-1), rows[0]]) row?.scrollIntoView({ block: "nearest" });
  }

  #draw() {
    for (const tab of this.#tabs.children) tab.ariaPressed = String(tab.textContent === this.#view);
    this.#body.ariaLabel = this.#view;
    if (!this.#build) return;
    this.#body.replaceChildren(
      ...(VIEWS[this.#view]?.(this.#build) ?? [legend(reasonForNone(this.#build, this.#view))]),
    );
  }
}
