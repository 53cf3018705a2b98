// Joins the parts of the page: the library of programs, the editor, two panes of views, and the run panel.

import { button, find, make } from "./dom.js";
import { Editor } from "./editor.js";
import { ask, messageOf, oneAtATime } from "./engine.js";
import { download, readText, sortOut } from "./files.js";
import { currentFrame, setFrame, setUpFrame } from "./frame.js";
import { Library } from "./library.js";
import { contentOf, linkTo } from "./link.js";
import { Pane } from "./pane.js";
import { RunPanel } from "./run.js";
import { indicesOf, usualPanes } from "./views.js";

/** @import { Build, Draft, Original, State } from "./types.js" */
/** @import { Subject } from "./views.js" */

const FOLLOW_INTERVAL_MS = 700;
/** The views are made again only once the typing has paused for this long. */
const PAUSE_MS = 150;
/** @type {Record<string, string>} */
const EXTENSIONS = { lance: "src", while: "w", upascal: "mp", mace: "asm", rv32: "s", jouette: "ass", ucode: "uc" };

const target = find("target", HTMLSelectElement);
const level = find("level", HTMLSelectElement);
const language = find("language", HTMLSelectElement);
const keep = find("keep", HTMLInputElement);
const input = find("input", HTMLTextAreaElement);
const revert = find("revert", HTMLButtonElement);
const notice = find("notice", HTMLElement);
const chooser = find("chooser", HTMLInputElement);

/** @type {Subject | null} What the panes show. */
let subject = null;
/** @type {State | null} */
let state = null;
/** @type {number | null} A line of the source. Beside a student's assembly, that is not what the editor shows. */
let linkedLine = null;
let checkTimer = 0;
let viewTimer = 0;

const editor = new Editor({ edit, select: selectInEditor, toggle: toggleBreakpoint });
const panes = ["left", "right"].map(
  (id) => new Pane(find(id, HTMLElement), { choose: keepPanes, select: selectInPane, enter: () => editor.focus() }),
);
const run = new RunPanel(order, showState);
setUpFrame();

const examples = /** @type {Original[]} */ (await ask("examples").catch(giveUp));
const library = new Library(await readFile().catch(() => null), examples, showCurrent);

/** @param {unknown} error */
function giveUp(error) {
  tell(error);
  throw error;
}

/** @param {unknown} problem */
function tell(problem) {
  notice.textContent = messageOf(problem);
}

async function readFile() {
  return /** @type {Original | null} */ (await ask("file"));
}

/** @returns {Draft} */
function draft() {
  const { name, text, language, origin, layout } = library.current;
  return { name, text, language, origin, target: layout.target, level: layout.level, keep: layout.keep };
}

function order() {
  const { input, breakpoints } = library.current;
  const stack = panes.some((pane) => pane.choice.view === "Stack");
  return { draft: draft(), input, breakpoints: [...breakpoints], stack };
}

// Building.

/** Finds the errors and the colours of the text. While there are errors, the panes keep what they have. */
const check = oneAtATime(async () => {
  const sent = draft();
  try {
    const build = /** @type {Build} */ (await ask("build", { ...sent, views: ["source"] }));
    if (sent.text !== library.current.text || sent.name !== library.current.name) return;
    const isFirst = subject?.draft.name !== sent.name;
    if (subject && !isFirst && build.hasErrors && !subject.build.hasErrors) subject = { ...subject, isStale: true };
    else subject = { draft: sent, build, input: library.current.input, isStale: false };

    target.disabled = level.disabled = !build.isSource;
    keep.disabled = !build.isSource || build.language === "upascal" || sent.level > 0;
    language.options[0].text = sent.language ? "Detect the language" : `${nameOfLanguage(build.language)} (detected)`;
    editor.annotate(build.source ?? [], build.diagnostics, build.looksLike ? [offerLanguage(build.looksLike)] : []);
    clearTimeout(viewTimer);
    viewTimer = setTimeout(showPanes, isFirst ? 0 : PAUSE_MS);
  } catch (error) {
    tell(error);
  }
});

function showPanes() {
  if (!subject) return;
  const hadStack = order().stack;
  const chosen = library.current.layout.panes;
  for (const [index, pane] of panes.entries()) pane.show(subject, chosen[index] ?? usualPanes(subject)[index]);
  if (order().stack && !hadStack) run.refresh();
  markEditor();
}

function keepPanes() {
  library.current.layout.panes = panes.map((pane) => pane.choice);
  save();
  showPanes();
  if (order().stack) run.refresh();
}

/** @param {string} value */
function nameOfLanguage(value) {
  return [...language.options].find((option) => option.value === value)?.text ?? value;
}

/** @param {string} value */
function offerLanguage(value) {
  const name = nameOfLanguage(value);
  const take = () => {
    language.value = value;
    takeChoices();
  };
  const words = make("span", "words", `This looks like ${name}.`);
  return make("div", "diagnostic warning", words, button("", take, `Read it as ${name}`));
}

// Changes to the current program.

function save() {
  const current = library.current;
  const isOutdated = current.base !== current.original;
  tell(isOutdated ? `${current.title} has changed on disk since you edited it here.` : "");
  if (!current.save()) tell("The browser cannot keep this text, so save it before you leave.");
  revert.hidden = current.kind !== "own" && current.text === current.original;
  revert.textContent = current.kind === "own" ? "Delete" : "Drop my edits";
}

function changed() {
  save();
  // Taking in the colours of a long text would hold up the typing.
  clearTimeout(checkTimer);
  checkTimer = setTimeout(check, Math.min(PAUSE_MS, library.current.text.length / 100));
  run.reset();
  markEditor();
}

/**
 * @param {string} text
 * @param {number} caret
 */
function edit(text, caret) {
  library.current.edit(text, caret);
  changed();
}

function takeChoices() {
  const current = library.current;
  current.language = language.value;
  current.input = input.value;
  Object.assign(current.layout, { target: target.value, level: Number(level.value), keep: keep.checked });
  changed();
}

function showCurrent() {
  const current = library.current;
  const isSame = subject?.draft.name === current.name;
  if (!isSame) {
    showState(null);
    link(null);
  }
  target.value = current.layout.target;
  level.value = String(current.layout.level);
  keep.checked = current.layout.keep;
  language.value = current.language;
  input.value = current.input;
  editor.show(current.text, isSame);
  changed();
}

/** @param {number} line */
function toggleBreakpoint(line) {
  const { breakpoints } = library.current;
  if (!breakpoints.delete(line)) breakpoints.add(line);
  save();
  markEditor();
}

// The links between lines.

/** @param {number | null} line */
function link(line) {
  if (line === linkedLine) return;
  linkedLine = line;
  markEditor();
  for (const pane of panes) pane.link(line);
}

/** The lines in the editor that are the linked line, or that were compiled from it. */
function linkedInEditor() {
  if (!linkedLine) return [];
  if (!subject?.build.hasOrigin) return [linkedLine];
  return indicesOf(subject.build.source ?? [], ({ line }) => line === linkedLine).map((index) => index + 1);
}

function markEditor() {
  const { breakpoints } = library.current;
  editor.mark({ linked: linkedInEditor(), running: state?.line ?? null, breakpoints, heat: state?.heat ?? {} });
}

/** @param {number} line */
function selectInEditor(line) {
  link(subject?.build.hasOrigin ? (subject.build.source?.[line - 1]?.line ?? null) : line);
}

/** @param {number} line */
function selectInPane(line) {
  link(line);
  const [first] = linkedInEditor();
  if (first) editor.moveCaret(first);
}

/** @param {State | null} next */
function showState(next) {
  state = next;
  if (state?.time && state.line) {
    editor.reveal(state.line);
    selectInEditor(state.line);
  }
  markEditor();
  for (const pane of panes) pane.showState(state);
}

// Files and links.

/** @param {string} problem What was wrong the last time. */
async function followFile(problem = "") {
  const followed = library.followed;
  if (!followed) return;
  try {
    const file = await readFile();
    const origin = file?.origin ?? null;
    if (file && (file.text !== followed.original || origin?.text !== followed.origin?.text || problem)) {
      const before = followed.text;
      followed.follow(file.text);
      followed.origin = origin;
      if (followed === library.current && before === followed.text) changed();
      else if (followed === library.current) showCurrent();
    }
    problem = "";
  } catch (error) {
    problem = messageOf(error);
    tell(problem);
  }
  setTimeout(followFile, FOLLOW_INTERVAL_MS, problem);
}

/** @param {Iterable<File>} files */
async function openFiles(files) {
  const { title, text, input } = library.current;
  const sorted = sortOut(await Promise.all([...files].map(readText)), { name: title, text, input });
  if (!sorted.programs.length && sorted.input === undefined) throw new Error("None of those is a program or an input.");
  for (const program of sorted.programs) library.add(program);
  if (!sorted.programs.length) library.current.input = sorted.input ?? "";
  showCurrent();
}

function saveAsFile() {
  const { title, text } = library.current;
  const extension = title.includes(".") ? "" : `.${EXTENSIONS[subject?.build.language ?? "lance"]}`;
  download(title + extension, text, "application/octet-stream");
}

async function share() {
  const field = find("link", HTMLInputElement);
  field.value = await linkTo(library.current, currentFrame());
  find("sharing", HTMLDialogElement).showModal();
  field.select();
}

async function openLink() {
  const content = await contentOf(location.hash);
  if (!content) return;
  library.add(content);
  const { language, layout, breakpoints } = content;
  Object.assign(library.current, { language, layout, breakpoints: new Set(breakpoints) });
  setFrame(content.frame);
  // From here on the program is the user's, and a reload must show their edits.
  history.replaceState(null, "", location.pathname + location.search);
  showCurrent();
}

function dropEdits() {
  const current = library.current;
  const isOwn = current.kind === "own";
  if (!confirm(isOwn ? `Delete ${current.title} from this browser?` : `Drop what you typed into ${current.title}?`))
    return;
  if (isOwn) library.removeCurrent();
  else current.revert();
  showCurrent();
}

function startNew() {
  library.add({ name: "untitled", text: "", input: "" });
  showCurrent();
  editor.focus();
}

/** @param {KeyboardEvent} event */
function press(event) {
  const direction = event.shiftKey ? "back-" : "";
  const hasControl = event.ctrlKey || event.metaKey;
  if (event.key === "Enter" && hasControl) run.runOrStop();
  else if (event.key === "s" && hasControl) saveAsFile();
  else if (event.key === "F8") run.move(`${direction}instruction`);
  else if (event.key === "F9") toggleBreakpoint(editor.line);
  else if (event.key === "F10") run.move(`${direction}line`);
  else return;
  event.preventDefault();
}

for (const choice of [target, level, language, keep]) choice.addEventListener("change", takeChoices);
input.addEventListener("input", takeChoices);
revert.addEventListener("click", dropEdits);
find("new", HTMLElement).addEventListener("click", startNew);
find("open", HTMLElement).addEventListener("click", () => chooser.click());
find("save", HTMLElement).addEventListener("click", saveAsFile);
find("share", HTMLElement).addEventListener("click", () => share().catch(tell));
// Unlike the clipboard's newer interface, this works on a host without HTTPS too.
find("copy", HTMLElement).addEventListener("click", () => {
  find("link", HTMLInputElement).select();
  document.execCommand("copy");
});
chooser.addEventListener("change", async () => {
  await openFiles(chooser.files ?? []).catch(tell);
  chooser.value = "";
});
document.addEventListener("dragover", (event) => event.dataTransfer?.types.includes("Files") && event.preventDefault());
document.addEventListener("drop", (event) => {
  if (!event.dataTransfer?.files.length) return;
  event.preventDefault();
  openFiles(event.dataTransfer.files).catch(tell);
});
document.addEventListener("keydown", press);
addEventListener("hashchange", () => openLink().catch(tell));

const choices = /** @type {{target: string | null, level: number | null}} */ (await ask("choices"));
library.current.layout.target = choices.target ?? library.current.layout.target;
library.current.layout.level = choices.level ?? library.current.layout.level;
showCurrent();
openLink().catch(tell);
followFile();
