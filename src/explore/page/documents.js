// A program with all that has been typed and chosen for it. The browser keeps that, and never a server.

import { movedLines } from "./typing.js";

/** @import { NamedText, Original } from "./types.js" */

/** @typedef {{view: string, target: string, level: string}} PaneChoice An empty target or level is that of the run. */
/** @typedef {{target: string, level: number, keep: boolean, panes: PaneChoice[]}} Layout No panes means the usual. */

/**
 * @typedef {object} Kept
 * @property {string} text
 * @property {string} base
 * @property {string} input
 * @property {string} baseInput
 * @property {string} language
 * @property {NamedText | null} origin
 * @property {number[]} breakpoints
 * @property {Layout} layout
 */

/**
 * @template Value
 * @param {string} key
 * @param {Value} fallback
 * @returns {Value}
 */
export function recall(key, fallback) {
  try {
    return JSON.parse(localStorage.getItem(key) ?? "null") ?? fallback;
  } catch {
    return fallback;
  }
}

/**
 * @param {string} key
 * @param {unknown} value
 * @returns {boolean} Whether the browser had room for it.
 */
export function remember(key, value) {
  try {
    localStorage.setItem(key, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}

export class Document {
  /**
   * @param {Original} original One of the user's own has an empty text.
   * @param {"example" | "file" | "own"} kind
   */
  constructor(original, kind) {
    this.name = original.name;
    this.title = titleOf(original.name);
    this.kind = kind;
    this.original = original.text;

    // Earlier releases kept only the text, the base and the input.
    const kept = recall(`document ${this.name}`, /** @type {Partial<Kept>} */ ({}));
    this.text = kept.text ?? original.text;
    /** The original as it was when the typing began. */
    this.base = kept.base ?? original.text;
    /** An input that was never changed here follows that of the original. */
    this.baseInput = original.input;
    const untouched = kept.baseInput ?? (kind === "file" ? "" : original.input);
    this.input = kept.input === undefined || kept.input === untouched ? original.input : kept.input;
    this.language = kept.language ?? "";
    this.origin = (kind === "own" ? kept.origin : original.origin) ?? null;
    this.breakpoints = new Set(kept.breakpoints);
    this.layout = checkedLayout(kept.layout);
    this.follow(original.text);
  }

  /**
   * @param {string} text
   * @param {number} [caret] Where the edit ended, if that is known.
   */
  edit(text, caret) {
    this.breakpoints = new Set(movedLines(this.breakpoints, this.text, text, caret));
    this.text = text;
  }

  /**
   * Takes a new original, unless that would lose something typed.
   * @param {string} original
   */
  follow(original) {
    this.original = original;
    if (this.text === this.base || this.text === original) this.revert();
  }

  revert() {
    this.edit(this.original);
    this.base = this.original;
  }

  save() {
    const { text, base, input, baseInput, language, layout } = this;
    const origin = this.kind === "own" ? this.origin : null;
    /** @type {Kept} */
    const kept = { text, base, input, baseInput, language, layout, origin, breakpoints: [...this.breakpoints] };
    return remember(`document ${this.name}`, kept);
  }
}

/**
 * A file's name without its folder.
 * @param {string} name
 */
export function titleOf(name) {
  return name.split(/[\\/]/).at(-1) ?? "";
}

/**
 * A layout may come from a link, which anyone can have made.
 * @param {any} given
 * @returns {Layout}
 */
export function checkedLayout(given) {
  const oneOf = (/** @type {any[]} */ choices, /** @type {unknown} */ value) =>
    choices.includes(value) ? value : choices[0];
  const targets = ["", "mace", "rv32", "jouette", "umachine"];
  /** @type {Layout["panes"]} */
  const panes = [];
  for (const pane of Array.isArray(given?.panes) ? given.panes.slice(0, 2) : []) {
    const level = oneOf(["", "0", "1", "2"], pane?.level);
    panes.push({ view: String(pane?.view), target: oneOf(targets, pane?.target), level });
  }
  const level = oneOf([0, 1, 2], given?.level);
  return { target: oneOf(targets, given?.target), level, keep: given?.keep !== false, panes };
}
