// The look of the whole page: the size of its text, its theme, and how the panes share the room.

import { recall, remember } from "./documents.js";
import { button, find } from "./dom.js";

/**
 * @typedef {object} Frame
 * @property {Record<string, number>} shares How much room each part has, beside its neighbours.
 * @property {string} maximised The id of a card, or nothing.
 * @property {boolean | null} hasBoth Whether there are two views. Null leaves that to the width.
 */

const USUAL_SHARES = { source: 36, left: 32, right: 32, panes: 70, run: 30 };
const CARDS = ["source", "left", "right", "run"];
/** The page needs so many times the size of its text to have two views by itself. */
const WIDTH_FOR_BOTH = 72;
const LEAST_SHARE = 8;

const root = document.documentElement;
const both = find("both", HTMLButtonElement);
let frame = checkedFrame(recall("frame", {}));

export function currentFrame() {
  return frame;
}

/** @param {unknown} given It may come from a link. */
export function setFrame(given) {
  frame = checkedFrame(given);
  arrange();
}

/**
 * @param {any} given
 * @returns {Frame}
 */
function checkedFrame(given) {
  /** @type {Record<string, number>} */
  const shares = {};
  for (const [id, usual] of Object.entries(USUAL_SHARES)) {
    shares[id] = Math.min(100, Math.max(LEAST_SHARE, Number(given?.shares?.[id]) || usual));
  }
  const maximised = CARDS.includes(given?.maximised) ? given.maximised : "";
  return { shares, maximised, hasBoth: typeof given?.hasBoth === "boolean" ? given.hasBoth : null };
}

/** @param {Partial<Frame>} change */
function rearrange(change) {
  frame = { ...frame, ...change };
  remember("frame", frame);
  arrange();
}

function arrange() {
  for (const [id, share] of Object.entries(frame.shares))
    find(id, HTMLElement).style.setProperty("--share", `${share}`);
  const isStacked = matchMedia("(max-width: 700px)").matches;
  const hasRoom = innerWidth >= WIDTH_FOR_BOTH * parseFloat(root.style.fontSize);
  const hasBoth = frame.hasBoth ?? (hasRoom || isStacked);
  both.ariaPressed = String(hasBoth);
  root.dataset.views = hasBoth ? "two" : "one";
  root.dataset.maximised = frame.maximised;
  for (const id of CARDS) {
    find(id, HTMLElement)
      .querySelector(".maximise")
      ?.setAttribute("aria-pressed", String(frame.maximised === id));
  }
}

/**
 * Moves a splitter, between the nearest parts that can be seen.
 * @param {Element} splitter
 * @param {number} pixels
 */
function shift(splitter, pixels) {
  const parts = [...(splitter.parentElement?.children ?? [])].filter((part) => part.clientWidth > 0);
  const before = parts[parts.indexOf(splitter) - 1];
  const after = parts[parts.indexOf(splitter) + 1];
  const size = splitter.ariaOrientation === "vertical" ? "clientWidth" : "clientHeight";

  const total = frame.shares[before.id] + frame.shares[after.id];
  const wanted = frame.shares[before.id] + (total * pixels) / (before[size] + after[size]);
  const share = Math.min(total - LEAST_SHARE, Math.max(LEAST_SHARE, wanted));
  rearrange({ shares: { ...frame.shares, [before.id]: share, [after.id]: total - share } });
}

/** @param {HTMLElement} splitter */
function makeDraggable(splitter) {
  const isUpright = splitter.ariaOrientation === "vertical";
  splitter.addEventListener("pointerdown", (event) => {
    splitter.setPointerCapture(event.pointerId);
    event.preventDefault();
  });
  splitter.addEventListener("pointermove", (event) => {
    if (!splitter.hasPointerCapture(event.pointerId)) return;
    const { left, top, width, height } = splitter.getBoundingClientRect();
    shift(splitter, isUpright ? event.clientX - left - width / 2 : event.clientY - top - height / 2);
  });
  splitter.addEventListener("keydown", (event) => {
    const direction = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 }[event.key];
    if (direction) shift(splitter, 30 * direction);
  });
}

/** @param {{theme?: string, size?: number}} change */
function restyle(change) {
  const look = { ...recall("look", { theme: "", size: 14 }), ...change };
  remember("look", look);
  root.style.colorScheme = look.theme;
  root.style.fontSize = `${look.size}px`;
  // A whole number of pixels keeps the text area and its highlighted copy in step.
  root.style.setProperty("--line", `${Math.round(look.size * 1.36)}px`);
  arrange();
  document.dispatchEvent(new Event("restyle"));
}

/** @param {number} step */
function resize(step) {
  restyle({ size: Math.min(32, Math.max(10, parseFloat(root.style.fontSize) + step)) });
}

function switchTheme() {
  const theme = root.style.colorScheme;
  const isDark = theme ? theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  restyle({ theme: isDark ? "light" : "dark" });
}

/** Call this once the cards have their bars. */
export function setUpFrame() {
  for (const id of CARDS) {
    const toggle = () => rearrange({ maximised: frame.maximised === id ? "" : id });
    const control = Object.assign(button("maximise", toggle, "⤢"), { title: "Maximise", ariaLabel: "Maximise" });
    find(id, HTMLElement).querySelector(".bar")?.append(control);
  }
  for (const splitter of document.querySelectorAll(".splitter")) {
    if (splitter instanceof HTMLElement) makeDraggable(splitter);
  }
  both.addEventListener("click", () => rearrange({ hasBoth: both.ariaPressed !== "true" }));
  find("larger", HTMLElement).addEventListener("click", () => resize(2));
  find("smaller", HTMLElement).addEventListener("click", () => resize(-2));
  find("theme", HTMLElement).addEventListener("click", switchTheme);
  addEventListener("resize", arrange);
  restyle({});
}
