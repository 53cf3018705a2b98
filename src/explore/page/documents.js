// The examples and the followed file, with what has been typed into each. The browser keeps that, and never the server.

/** @import { Original } from "./types.js" */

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
   * @param {Original} original
   * @param {boolean} isFile
   */
  constructor(original, isFile) {
    this.name = original.name;
    this.title = original.name.split(/[\\/]/).at(-1) ?? "";
    this.isFile = isFile;
    this.original = original.text;
    const kept = recall(`document ${this.name}`, { text: original.text, base: original.text, input: original.input });
    this.text = kept.text;
    /** The original as it was when the typing began. */
    this.base = kept.base;
    this.input = kept.input;
    /** @type {Set<number>} */
    this.breakpoints = new Set();
    this.follow(original.text);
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
    this.text = this.base = this.original;
  }

  save() {
    return remember(`document ${this.name}`, { text: this.text, base: this.base, input: this.input });
  }
}
