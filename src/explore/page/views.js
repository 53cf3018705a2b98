// The views that a pane can show, and what each needs.

/** @import { PaneChoice } from "./documents.js" */
/** @import { Build, Counts, Draft, Place, State } from "./types.js" */

/**
 * @typedef {object} View
 * @property {string} field Its name in a build.
 * @property {"whole" | "width"} [fit] For a picture, how much of it is shown at first.
 * @property {boolean} [isOfAssembly] Whether assembly that was not compiled here has it too.
 * @property {string} [legend]
 */

/** @type {Map<string, View>} */
export const VIEWS = new Map([
  ["Source", { field: "source" }],
  ["Tokens", { field: "tokens" }],
  ["Tree", { field: "treePicture", fit: "width" }],
  ["IR", { field: "ir" }],
  ["Passes", { field: "passes" }],
  ["Assembly", { field: "assembly", isOfAssembly: true }],
  [
    "Graph",
    {
      field: "graphPicture",
      fit: "whole",
      isOfAssembly: true,
      legend: "Solid: a branch is taken. Dashed: it runs on.",
    },
  ],
  ["Ranges", { field: "rangesPicture", fit: "width", legend: "Choose an instruction to see what is live there." }],
  // This one comes from the run.
  ["Stack", { field: "", fit: "width", isOfAssembly: true }],
]);

/**
 * The program that the panes show.
 * @typedef {object} Subject
 * @property {Draft} draft As it is run.
 * @property {Build} build
 * @property {string} input
 * @property {boolean} isStale Whether the text has errors now, and this is how it last was without.
 */

/**
 * What the two panes show until the user chooses.
 * @param {Subject} subject
 * @returns {PaneChoice[]}
 */
export function usualPanes({ draft, build }) {
  const pane = (/** @type {string} */ view, target = "") => ({ view, target, level: "" });
  if (!build.isSource && draft.origin) return [pane("Source"), pane("Assembly", build.machine ?? "")];
  if (!build.isSource) return [pane("Graph"), pane("Stack")];
  if (build.language === "upascal") return [pane("Stack"), pane("Assembly")];
  return [pane("IR"), pane("Assembly")];
}

/**
 * What a pane has to build. Beside a student's assembly, that may be the source that it was compiled from.
 * @param {Subject} subject
 * @param {PaneChoice} choice
 * @returns {Draft}
 */
export function draftFor({ draft, build }, choice) {
  const level = choice.level === "" ? draft.level : Number(choice.level);
  if (choice.view === "Stack") return draft;
  if (build.isSource) return { ...draft, target: choice.target || draft.target, level };

  const showsOwnCode = VIEWS.get(choice.view)?.isOfAssembly && !choice.target;
  if (!draft.origin || showsOwnCode) return draft;
  const target = choice.target || (build.machine ?? "");
  return { ...draft.origin, language: "", target, level, keep: draft.keep, origin: null };
}

/**
 * @param {Build} build
 * @param {string} view
 * @param {boolean} isOfOrigin
 */
export function reasonForNone({ hasErrors, isSource, language, diagnostics }, view, isOfOrigin) {
  const error = diagnostics.find(({ severity }) => severity === "error");
  if (hasErrors && isOfOrigin) return `Lancet cannot compile this source. At line ${error?.line}: ${error?.message}`;
  if (hasErrors) return `The compiler stops before this stage. At line ${error?.line}: ${error?.message}`;
  if (view === "Graph" || (isSource && view === "Tree")) return "This program is too large to draw.";
  if (!isSource) return "Assembly is not compiled, so it has only the Assembly, Graph and Stack views.";
  if (language === "upascal") return "uPascal goes from its tree straight to stack code, with no IR and no registers.";
  return "This program is too large to draw.";
}

/** @param {Counts} counts */
export function countsText({ size, registers, executed, ending }) {
  const steps = executed.toLocaleString("en");
  const run = { halted: `${steps} executed`, fault: `a fault after ${steps}` }[ending] ?? `over ${steps} executed`;
  return `size ${size.toLocaleString("en")} · ${registers} registers · ${run}`;
}

/**
 * The indices of the places that pass a test.
 * @param {Place[]} places
 * @param {(place: Place) => unknown} test
 */
export function indicesOf(places, test) {
  const indices = [];
  for (const [index, place] of places.entries()) {
    if (test(place)) indices.push(index);
  }
  return indices;
}

/**
 * The places of the instruction that is about to run, as exactly as can be told. Code that is not the very code that
 * runs has other addresses, but may have come from the same piece of source, or at least from the same line.
 * @param {Place[]} places
 * @param {State} state
 * @param {boolean} isRunningCode
 * @param {number | null} line
 */
export function currentPlaces(places, { address, span }, isRunningCode, line) {
  /** @type {((place: Place) => unknown)[]} */
  const tests = [
    ({ addresses }) => isRunningCode && addresses && addresses[0] <= address && address < addresses[1],
    (place) => line && place.line === line && span && place.span?.[0] === span[0] && place.span[1] === span[1],
    (place) => line && place.line === line,
  ];
  for (const test of tests) {
    const indices = indicesOf(places, test);
    if (indices.length) return indices;
  }
  return [];
}
