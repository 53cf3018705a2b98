// The run panel. A run goes on by short requests, one after another, so the page never waits long and can always stop it.

import { button, find, hint, make } from "./dom.js";
import { ask, messageOf, oneAtATime } from "./engine.js";

/** @import { Cause, Cells, Draft, State } from "./types.js" */
/** @typedef {{motion?: string, time?: number, why?: string}} Wish */

const go = find("go", HTMLButtonElement);
const timeline = find("timeline", HTMLInputElement);
const address = find("address", HTMLInputElement);
const format = find("format", HTMLSelectElement);
const output = find("output", HTMLElement);
const status = find("status", HTMLElement);
const why = find("why", HTMLElement);

/** A run starts again only once the typing has paused for this long. */
const PAUSE_MS = 200;

export class RunPanel {
  /** @type {State | null} */
  #state = null;
  /** @type {Wish[]} */
  #wishes = [];
  /** Counts the changes of program, so that an answer about an old one is not shown. */
  #edition = 0;
  #isRunning = false;
  #timer = 0;
  #subject;
  #onState;

  /**
   * @param {() => {draft: Draft, input: string, breakpoints: number[], stack: boolean}} subject
   * @param {(state: State | null) => void} onState
   */
  constructor(subject, onState) {
    this.#subject = subject;
    this.#onState = onState;
    go.addEventListener("click", () => this.runOrStop());
    find("restart", HTMLElement).addEventListener("click", () => this.goTo(0));
    timeline.addEventListener("input", () => this.goTo(timeline.valueAsNumber));
    address.addEventListener("input", () => this.refresh());
    format.addEventListener("change", () => this.refresh());
    for (const each of document.querySelectorAll("[data-motion]")) {
      each.addEventListener("click", () => this.move(each.getAttribute("data-motion") ?? ""));
    }
  }

  /** Starts again, since the program or its input has changed. */
  reset() {
    this.#edition++;
    this.#state = null;
    this.#wishes = [];
    this.#isRunning = false;
    go.textContent = "Run";
    status.textContent = "";
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.goTo(0), PAUSE_MS);
  }

  /** Shows the same step again, since something else about it is wanted. A run that is under way will show that. */
  refresh() {
    if (!this.#isRunning) this.#wish({});
  }

  /** @param {number} time */
  goTo(time) {
    this.#wishes = [];
    this.#wish({ time });
  }

  /** @param {string} motion */
  move(motion) {
    this.#wish({ motion });
  }

  runOrStop() {
    const hasEnded = ["halted", "fault", "limit"].includes(this.#state?.status ?? "");
    this.#wish(this.#isRunning ? {} : { motion: "continue", time: hasEnded ? 0 : undefined });
  }

  /** @param {Wish} wish */
  #wish(wish) {
    clearTimeout(this.#timer);
    this.#wishes.push(wish);
    this.#work();
  }

  #work = oneAtATime(async () => {
    for (let wish; (wish = this.#wishes.shift());) {
      const edition = this.#edition;
      const time = wish.time ?? this.#state?.time ?? 0;
      const order = { ...this.#subject(), ...wish, time, memory: address.value, format: format.value };
      try {
        const state = /** @type {State} */ (await ask("run", order));
        if (edition !== this.#edition) continue;
        this.#isRunning = state.status === "running" && this.#wishes.length === 0;
        if (this.#isRunning) this.#wishes.push({ motion: wish.motion });
        if (state.why) why.replaceChildren(state.why.Ok ? this.#explain(state.why.Ok) : hint(state.why.Err ?? ""));
        else this.#show(state);
      } catch (error) {
        if (edition !== this.#edition) continue;
        this.#isRunning = false;
        this.#clear(messageOf(error));
      }
      go.textContent = this.#isRunning ? "Stop" : "Run";
    }
  });

  /** @param {State} state */
  #show(state) {
    const before = this.#state;
    this.#state = state;
    timeline.max = String(state.end);
    if (!timeline.matches(":active")) timeline.value = String(state.time);
    find("time", HTMLElement).textContent =
      `step ${state.time.toLocaleString("en")} of ${state.end.toLocaleString("en")}`;
    output.textContent = (state.hiddenBytes ? `(after ${state.hiddenBytes} earlier bytes)\n` : "") + state.output;
    output.scrollTop = output.scrollHeight;
    const origin = state.origin ? ` (${state.origin})` : "";
    const next = `Next: ${state.instruction ?? "no instruction"}${state.line ? `, from line ${state.line}` : ""}${origin}`;
    // A message names the followed file with its folder, which takes too much room here.
    const folder = this.#subject().draft.name.replace(/[^\\/]*$/, "");
    status.textContent = [
      state.message?.replaceAll(folder, ""),
      state.status === "stopped" || !state.message ? next : null,
    ]
      .filter(Boolean)
      .join("\n");
    status.className = state.status;
    this.#showCells("variables", state.variables, before?.variables);
    this.#showCells("registers", state.registers, before?.registers);
    this.#showCells("memory", state.memory.Ok ?? [], before?.memory.Ok, state.memory.Err);
    why.replaceChildren(hint("Choose a variable, register or cell to see where its value came from."));
    this.#onState(state);
  }

  /** @param {string} reason */
  #clear(reason) {
    this.#state = null;
    for (const id of ["time", "output", "variables", "registers", "memory", "why"])
      find(id, HTMLElement).replaceChildren();
    Object.assign(status, { textContent: reason, className: "limit" });
    timeline.max = "0";
    this.#onState(null);
  }

  /**
   * @param {string} id
   * @param {Cells} cells
   * @param {Cells} [before]
   * @param {string} [ifEmpty]
   */
  #showCells(id, cells, before = [], ifEmpty = "None here.") {
    const old = new Map(before);
    const cell = (/** @type {[string, string]} */ [name, value]) => {
      const hasChanged = old.has(name) && old.get(name) !== value;
      // A variable may have the name of a register.
      const askWhy = () => this.#wish({ why: id === "registers" ? `$${name}` : name });
      const element = button("cell", askWhy, make("span", "hint", name), make("span", "", value));
      element.classList.toggle("changed", hasChanged);
      element.classList.toggle("wide", name.length + value.length > 11);
      element.classList.toggle("whole", name.length + value.length > 24);
      element.title = hasChanged ? `It was ${old.get(name)}` : "";
      return element;
    };
    find(id, HTMLElement).replaceChildren(...(cells.length ? cells.map(cell) : [hint(ifEmpty)]));
  }

  /**
   * @param {Cause} cause
   * @returns {HTMLElement}
   */
  #explain({ place, value, writer, is_from_start }) {
    const fact = make("b", "", `${place.replace(/^\$/, "")} = ${value}`);
    if (!writer) return make("div", "cause", fact, is_from_start ? " from the start" : " from too long ago to find");
    const step = button("link", () => this.goTo(writer.time), `step ${writer.time}`);
    const operands = writer.operands.map((operand) => this.#explain(operand));
    const line = [writer.lineName, writer.origin].map((part) => (part ? `, ${part}` : "")).join("") + ", ";
    return make("div", "cause", fact, " by ", make("code", "instruction", writer.instruction), line, step, ...operands);
  }
}
