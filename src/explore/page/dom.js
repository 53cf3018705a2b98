// Making and finding elements. Text only ever enters the page as text nodes, never as markup.

/** @import { Row } from "./types.js" */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {(Node | string)[]} children
 */
export function make(tag, className, ...children) {
  const element = document.createElement(tag);
  element.className = className;
  element.append(...children);
  return element;
}

/**
 * @template {HTMLElement} Type
 * @param {string} id
 * @param {new () => Type} type
 */
export function find(id, type) {
  const element = document.getElementById(id);
  if (!(element instanceof type)) throw new Error(`the page has no #${id}`);
  return element;
}

/**
 * @param {string} className
 * @param {() => void} onClick
 * @param {(Node | string)[]} children
 */
export function button(className, onClick, ...children) {
  const element = make("button", className, ...children);
  element.addEventListener("click", onClick);
  return element;
}

/** @param {Row} row */
export function highlighted(row) {
  return row.pieces.map(([className, text]) => (className ? make("span", className, text) : text));
}

/**
 * A row of a view, which shows the number of the source line that it is linked to.
 * @param {number | null} line
 * @param {(Node | string)[]} children
 */
export function linkedRow(line, ...children) {
  const element = make("div", "row", make("span", "origin", String(line ?? "")), ...children);
  element.role = "option";
  if (line) element.dataset.line = String(line);
  return element;
}

/** @param {Row} row */
export function codeRow(row) {
  if (row.change === "=") return make("h4", "", ...highlighted(row));
  const element = linkedRow(row.line, make("span", "code", ...highlighted(row)));
  if (row.change) element.classList.add(row.change === "+" ? "added" : "removed");
  return element;
}
