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

/** @param {string} text */
export function hint(text) {
  return make("p", "hint", text);
}

/** @param {Row} row */
export function textOf(row) {
  return row.pieces.map(([, text]) => text).join("");
}

/**
 * The part of a long list of lines that can be seen in a box. Only those lines are put in the page.
 * @param {HTMLElement} box
 * @param {number} count
 */
export function visibleLines(box, count) {
  const height = lineHeight();
  const first = Math.max(0, Math.floor(box.scrollTop / height) - 2);
  const end = Math.min(count, first + Math.ceil(box.clientHeight / height) + 5);
  return { first, end, top: first * height };
}

/**
 * Scrolls as little as will bring some lines into sight, with one to spare. The first of them matters most.
 * @param {HTMLElement} box
 * @param {number} first Counted from 0.
 * @param {number} last
 */
export function revealLines(box, first, last = first) {
  const height = lineHeight();
  const least = (last + 2) * height - box.clientHeight;
  box.scrollTop = Math.min(Math.max(box.scrollTop, least), (first - 1) * height);
}

function lineHeight() {
  return parseFloat(document.documentElement.style.getPropertyValue("--line"));
}
