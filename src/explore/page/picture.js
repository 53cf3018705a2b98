// A view that is a picture, which Lancet has drawn as SVG. It opens fitted, and can be zoomed and dragged.

import { button, make } from "./dom.js";
import { download } from "./files.js";

/** @import { Place } from "./types.js" */

/** The size of the text in every picture, in pixels. */
const DRAWN_TEXT_SIZE = 13.3;
const ZOOM_STEP = 1.3;
/** A picture that is read from top to bottom is not shrunk below this, however wide it is. */
const LEAST_READABLE = 0.6;

export class Picture {
  element = make("div", "view picture");
  tools = make(
    "span",
    "group",
    tool("Fit", "Show all of it (0)", () => this.#fitWhole()),
    tool("−", "Zoom out (-)", () => this.#zoom(1 / ZOOM_STEP)),
    tool("+", "Zoom in (+)", () => this.#zoom(ZOOM_STEP)),
    tool("SVG", "Save the picture", () => download(`${this.#name}.svg`, this.#text, "image/svg+xml")),
  );
  /** @type {(Place & {note?: string})[]} */
  places = [];
  /** @type {SVGElement[]} */
  #spots = [];
  /** @type {SVGElement | null} */
  #drawing = null;
  #text = "";
  #name = "";
  #size = { width: 1, height: 1 };
  #scale = 1;
  /** @type {"whole" | "width" | null} Null once the user has zoomed. */
  #fit = "whole";

  constructor() {
    new ResizeObserver(() => this.#refit()).observe(this.element);
    document.addEventListener("restyle", () => this.#refit());
    this.element.addEventListener("wheel", (event) => {
      // A pinch on a touchpad comes as this too.
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      this.#zoom(event.deltaY < 0 ? 1.15 : 1 / 1.15, event);
    });
    this.element.addEventListener("dblclick", (event) => {
      this.#zoom(Math.max(ZOOM_STEP, fullScale() / this.#scale), event);
    });
    let last = { x: 0, y: 0 };
    this.element.addEventListener("pointermove", ({ buttons, pointerType, clientX: x, clientY: y }) => {
      // A finger scrolls it already.
      if (buttons === 1 && pointerType === "mouse") this.element.scrollBy(last.x - x, last.y - y);
      last = { x, y };
    });
    this.element.addEventListener("keydown", (event) => {
      if (event.ctrlKey || event.metaKey) return;
      if (event.key === "+" || event.key === "=") this.#zoom(ZOOM_STEP);
      else if (event.key === "-") this.#zoom(1 / ZOOM_STEP);
      else if (event.key === "0") this.#fitWhole();
    });
  }

  /**
   * A new version of the same picture keeps its zoom.
   * @param {string} text
   * @param {string} name
   * @param {"whole" | "width"} fit
   */
  show(text, name, fit) {
    if (name !== this.#name) {
      this.#fit = fit;
      this.element.scrollTo(0, 0);
    }
    this.#name = name;
    this.#text = text;

    // Lancet has escaped all of the user's text in it.
    const drawing = new DOMParser().parseFromString(text, "image/svg+xml").documentElement;
    if (!(drawing instanceof SVGElement)) return;
    this.#drawing = drawing;
    this.#size = { width: Number(drawing.getAttribute("width")), height: Number(drawing.getAttribute("height")) };
    this.#spots = [.../** @type {NodeListOf<SVGElement>} */ (drawing.querySelectorAll(".spot"))];
    this.places = [];
    for (const spot of this.#spots) {
      spot.dataset.index = String(this.places.length);
      const { line, span, addresses, note } = spot.dataset;
      this.places.push({ line: line ? Number(line) : null, span: numbers(span), addresses: numbers(addresses), note });
    }
    this.#setScale(this.#scale);
    this.element.replaceChildren(drawing);
    this.#refit();
  }

  /** @param {Record<string, Set<number>>} marks */
  mark(marks) {
    for (const [name, indices] of Object.entries(marks)) {
      for (const old of this.element.querySelectorAll(`.${name}`)) old.classList.remove(name);
      for (const index of indices) this.#spots[index]?.classList.add(name);
    }
  }

  /** @param {number[]} indices */
  reveal(indices) {
    const spot = this.#spots[indices[0]].getBoundingClientRect();
    const frame = this.element.getBoundingClientRect();
    const isBeside = spot.right < frame.left || spot.left > frame.right;
    if (isBeside) this.element.scrollLeft += spot.left - frame.left - frame.width / 4;
    if (spot.top < frame.top || spot.bottom > frame.bottom - spot.height) {
      this.element.scrollTop += spot.top - frame.top - frame.height / 3;
    }
  }

  #fitWhole() {
    this.#fit = "whole";
    this.#refit();
  }

  #refit() {
    const { offsetWidth, offsetHeight } = this.element;
    if (!this.#fit || !offsetWidth) return;
    const scrollbar = 14;
    const toWidth = Math.min(fullScale(), (offsetWidth - scrollbar) / this.#size.width);
    if (this.#fit === "width") this.#setScale(Math.max(toWidth, LEAST_READABLE * fullScale()));
    else this.#setScale(Math.min(toWidth, (offsetHeight - 2) / this.#size.height));
  }

  /**
   * Whatever is under the pointer, or else in the middle, stays there.
   * @param {number} factor
   * @param {MouseEvent} [pointer]
   */
  #zoom(factor, pointer) {
    if (!this.#drawing) return;
    const frame = this.element.getBoundingClientRect();
    const x = pointer?.clientX ?? frame.left + frame.width / 2;
    const y = pointer?.clientY ?? frame.top + frame.height / 2;
    const before = this.#drawing.getBoundingClientRect();

    this.#fit = null;
    this.#setScale(Math.min(6, Math.max(0.005, this.#scale * factor)));
    const after = this.#drawing.getBoundingClientRect();
    const growth = after.width / before.width;
    this.element.scrollBy(after.left + (x - before.left) * growth - x, after.top + (y - before.top) * growth - y);
  }

  /** @param {number} scale */
  #setScale(scale) {
    this.#scale = scale;
    this.#drawing?.setAttribute("width", String(this.#size.width * scale));
    this.#drawing?.setAttribute("height", String(this.#size.height * scale));
  }
}

/** The scale at which a picture's text is as large as the page's. */
function fullScale() {
  return parseFloat(document.documentElement.style.fontSize) / DRAWN_TEXT_SIZE;
}

/** @param {string | undefined} list */
function numbers(list) {
  return list?.split(",").map(Number);
}

/**
 * @param {string} label
 * @param {string} title
 * @param {() => void} onClick
 */
function tool(label, title, onClick) {
  return Object.assign(button("", onClick, label), { title });
}
