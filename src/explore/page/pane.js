// A pane of tabs, each with one view. It has a target and a level of its own, and is linked to the source and the run.

import { titleOf } from "./documents.js";
import { button, find, hint, make } from "./dom.js";
import { ask, messageOf, oneAtATime } from "./engine.js";
import { Picture } from "./picture.js";
import { RowList } from "./rows.js";
import { VIEWS, countsText, currentPlaces, draftFor, indicesOf, reasonForNone } from "./views.js";

/** @import { PaneChoice } from "./documents.js" */
/** @import { Build, Row, State } from "./types.js" */
/** @import { Subject } from "./views.js" */

export class Pane {
  /** @type {PaneChoice} */
  choice = { view: "IR", target: "", level: "" };
  /** @type {Subject | null} */
  #subject = null;
  /** @type {State | null} */
  #state = null;
  /** @type {number | null} */
  #linkedLine = null;
  /** @type {number | null} The index of the place that the user chose here. */
  #cursor = null;
  /** The last request that was answered, so that the same is not asked again. */
  #answered = "";

  #tabs = make("div", "tabs");
  #target = menuLike("target", "Same machine");
  #level = menuLike("level", "Same level");
  #counts = make("span", "counts hint");
  #rows = new RowList();
  #picture = new Picture();
  #reason = make("div", "view reason");
  #note = make("p", "note");
  /** @type {RowList | Picture | null} */
  #shown = null;
  #card;
  #on;

  /**
   * @param {HTMLElement} card
   * @param {{choose: () => void, select: (line: number) => void, enter: () => void}} on
   */
  constructor(card, on) {
    this.#card = card;
    this.#on = on;
    for (const view of VIEWS.keys()) this.#tabs.append(button("", () => this.#choose({ view }), view));
    this.#target.addEventListener("change", () => this.#choose({ target: this.#target.value }));
    this.#level.addEventListener("change", () => this.#choose({ level: this.#level.value }));

    const settings = make("div", "bar settings", this.#target, this.#level, this.#picture.tools, this.#counts);
    const bodies = [this.#rows.element, this.#picture.element];
    card.append(make("div", "bar top", this.#tabs), settings, ...bodies, this.#reason, this.#note);
    for (const body of bodies) {
      Object.assign(body, { tabIndex: 0, role: "listbox" });
      body.addEventListener("click", ({ target }) => {
        const index = target instanceof Element && target.closest("[data-index]")?.getAttribute("data-index");
        if (index) this.#pick(Number(index));
      });
      body.addEventListener("keydown", (event) => this.#press(event));
    }
    this.#display(null);
  }

  /**
   * @param {Subject} subject
   * @param {PaneChoice} choice
   */
  show(subject, choice) {
    const hasOrigin = !subject.build.isSource && subject.draft.origin !== null;
    const isThere = VIEWS.has(choice.view) && (choice.view !== "Source" || hasOrigin);
    this.#subject = subject;
    this.choice = isThere ? choice : { ...choice, view: "Assembly" };

    const { view, target, level } = this.choice;
    for (const tab of this.#tabs.querySelectorAll("button")) {
      tab.ariaPressed = String(tab.textContent === view);
      tab.hidden = tab.textContent === "Source" && !hasOrigin;
    }
    const isCompiled = (subject.build.isSource || hasOrigin) && !["Source", "Tokens", "Tree", "Stack"].includes(view);
    const ownCode = VIEWS.get(view)?.isOfAssembly ? "Your assembly" : "Your machine";
    this.#target.options[0].text = hasOrigin ? ownCode : "Same machine";
    Object.assign(this.#target, { value: target, hidden: !isCompiled });
    Object.assign(this.#level, { value: level, hidden: !isCompiled || (hasOrigin && this.#isRunningCode()) });
    this.#card.classList.toggle("stale", subject.isStale);
    this.#rows.element.ariaLabel = this.#picture.element.ariaLabel = view;
    this.#fetch();
  }

  /** @param {State | null} state */
  showState(state) {
    if (state?.time !== (this.#state?.time ?? 0)) this.#cursor = null;
    this.#state = state;
    if (this.choice.view === "Stack") this.#showStack();
    this.#mark(Boolean(state?.time));
  }

  /** @param {number | null} line */
  link(line) {
    this.#linkedLine = line;
    if (this.#cursor !== null && this.#shown?.places[this.#cursor]?.line !== line) this.#cursor = null;
    const { linked } = this.#mark(false);
    if (linked.length && !this.#card.contains(document.activeElement)) this.#shown?.reveal(linked);
  }

  /** @param {Partial<PaneChoice>} change */
  #choose(change) {
    this.choice = { ...this.choice, ...change };
    this.#on.choose();
  }

  #fetch = oneAtATime(async () => {
    const subject = this.#subject;
    const choice = this.choice;
    const view = VIEWS.get(choice.view);
    if (!subject || !view) return;
    const draft = draftFor(subject, choice);
    const hasCounts = ["Assembly", "Graph", "Ranges", "IR"].includes(choice.view);
    const request = { ...draft, views: hasCounts ? [view.field, "counts"] : [view.field], input: subject.input };
    const wanted = JSON.stringify(request);
    if (wanted === this.#answered) return void this.#mark(false);

    this.#answered = "";
    if (choice.view === "Stack") return this.#showStack();
    try {
      const build = /** @type {Build & Record<string, Row[] | string | null>} */ (await ask("build", request));
      if (choice.view !== this.choice.view) return;
      const isOfOrigin = draft.name !== subject.draft.name;
      const content = build[view.field];
      this.#counts.textContent = build.counts ? countsText(build.counts) : "";
      if (!content) this.#display(reasonForNone(build, choice.view, isOfOrigin));
      else if (content.length === 0) this.#display(choice.view === "Passes" ? "No pass runs at -O0." : "Nothing.");
      else this.#draw(content);
      this.#answered = wanted;
    } catch (error) {
      this.#display(messageOf(error));
    }
  });

  #showStack() {
    this.#counts.textContent = "";
    const state = this.#state;
    if (state?.stack) this.#draw(state.stack);
    else if (state?.stack === null) this.#display("This program has no stack at this step.");
    else if (!this.#subject?.isStale || !this.#shown) this.#display("The stack is drawn whenever the run stops.");
  }

  /** @param {Row[] | string} content */
  #draw(content) {
    this.#cursor = null;
    if (typeof content === "string") {
      const stem = titleOf(this.#subject?.draft.name ?? "").replace(/\.\w+$/, "");
      this.#display(this.#picture);
      this.#picture.show(
        content,
        `${stem}-${this.choice.view.toLowerCase()}`,
        VIEWS.get(this.choice.view)?.fit ?? "whole",
      );
    } else {
      this.#display(this.#rows);
      this.#rows.show(content);
    }
    const { linked } = this.#mark(Boolean(this.#state?.time));
    if (linked.length && !this.#state?.time) this.#shown?.reveal(linked);
  }

  /** @param {RowList | Picture | string | null} what A text is the reason why there is nothing to show. */
  #display(what) {
    this.#shown = typeof what === "string" ? null : what;
    this.#rows.element.hidden = what !== this.#rows;
    this.#picture.element.hidden = this.#picture.tools.hidden = what !== this.#picture;
    this.#reason.hidden = this.#shown !== null;
    this.#reason.replaceChildren(hint(typeof what === "string" ? what : ""));
    if (!this.#shown) this.#note.textContent = "";
  }

  /** Whether the addresses in this view are those of the run. */
  #isRunningCode() {
    if (!this.#subject || this.#subject.isStale) return false;
    const { draft, build } = this.#subject;
    const own = draftFor(this.#subject, this.choice);
    const isSameTarget = own.target === draft.target || own.target === build.machine;
    return own.name === draft.name && own.level === draft.level && isSameTarget;
  }

  /** Assembly that does not say where it came from cannot be linked to its source. */
  #isLinked() {
    if (!this.#subject) return false;
    const { draft, build } = this.#subject;
    return build.hasOrigin || draftFor(this.#subject, this.choice).name === draft.name;
  }

  /** @param {boolean} revealsCurrent */
  #mark(revealsCurrent) {
    const places = this.#shown?.places ?? [];
    const state = this.#state;
    const isLinked = this.#isLinked();
    const linked = indicesOf(places, ({ line }) => isLinked && line && line === this.#linkedLine);
    const lineOfRun = this.#subject?.build.hasOrigin ? state?.originLine : state?.line;
    const current = state ? currentPlaces(places, state, this.#isRunningCode(), (isLinked && lineOfRun) || null) : [];
    const cursor = this.#cursor === null ? [] : [this.#cursor];
    this.#shown?.mark({ linked: new Set(linked), running: new Set(current), cursor: new Set(cursor) });
    if (revealsCurrent && current.length) this.#shown?.reveal(current);
    if (this.#shown) this.#note.textContent = this.#noteOn(cursor[0] ?? current[0]);
    return { linked };
  }

  /** @param {number | undefined} index */
  #noteOn(index) {
    if (this.#subject?.isStale) return "As it was before the errors.";
    if (!this.#isLinked())
      return "The assembly names no lines of its source. A comment `line 6` marks the code of line 6.";
    const note = this.#shown === this.#picture ? this.#picture.places[index ?? -1]?.note : "";
    return note || (VIEWS.get(this.choice.view)?.legend ?? "");
  }

  /** @param {number} index */
  #pick(index) {
    const line = this.#shown?.places[index].line;
    this.#cursor = index;
    if (line && this.#isLinked()) this.#on.select(line);
    this.#mark(false);
  }

  /** @param {KeyboardEvent} event */
  #press(event) {
    if (event.key === "Enter" && !event.ctrlKey && !event.metaKey) {
      event.preventDefault();
      return this.#on.enter();
    }
    const places = this.#shown?.places ?? [];
    const choosable = indicesOf(places, ({ line }) => line);
    const from = this.#cursor ?? places.findIndex(({ line }) => line && line === this.#linkedLine);
    const index = {
      ArrowDown: choosable.find((own) => own > from),
      ArrowUp: choosable.findLast((own) => own < from),
      Home: choosable.at(0),
      End: choosable.at(-1),
    }[event.key];
    if (index === undefined) return;
    event.preventDefault();
    this.#pick(index);
    this.#shown?.reveal([index]);
  }
}

/**
 * A copy of one of the header's menus, with a first choice that follows that one.
 * @param {string} id
 * @param {string} first
 */
function menuLike(id, first) {
  const menu = make("select", id, new Option(first, ""));
  menu.ariaLabel = `This view's ${id}`;
  for (const { text, value } of find(id, HTMLSelectElement).options) {
    if (value) menu.append(new Option(text, value));
  }
  return menu;
}
