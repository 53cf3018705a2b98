// Joins the parts of the page: the documents, the editor, two panes of views, and the run panel.

import { Document, recall, remember } from "./documents.js";
import { find } from "./dom.js";
import { Editor } from "./editor.js";
import { Pane } from "./pane.js";
import { RunPanel } from "./run.js";
import { ask, messageOf, oneAtATime } from "./server.js";

/** @import { Build, Original } from "./types.js" */

const FOLLOW_INTERVAL_MS = 700;

const [menu, target, level] = ["documents", "target", "level"].map((id) => find(id, HTMLSelectElement));
const input = find("input", HTMLTextAreaElement);
const keep = find("keep", HTMLInputElement);
const revert = find("revert", HTMLButtonElement);
const notice = find("notice", HTMLElement);

const readFile = async () => /** @type {Original | null} */ (await ask("file"));
const examples = /** @type {Original[]} */ (await ask("examples"));
const file = await readFile().catch(() => null);
const documents = [...(file ? [file] : []), ...examples].map((original) => new Document(original, original === file));
const choiceKey = `choice ${file?.name ?? ""}`;
let current = documents.find(({ name }) => name === recall(choiceKey, "")) ?? documents[0];
/** @type {number | null} */
let linkedLine = null;
/** @type {number | null} */
let runningLine = null;

const draft = () => ({
  name: current.name,
  text: current.text,
  target: target.value,
  level: Number(level.value),
  keep: keep.checked,
});

const editor = new Editor({
  edit(text) {
    current.text = text;
    changed();
  },
  select: link,
  toggle: toggleBreakpoint,
});

const panes = Object.entries({ left: "IR", right: "Assembly" }).map(
  ([id, view]) =>
    new Pane(find(id, HTMLElement), view, {
      select(line) {
        editor.moveCaret(line);
        editor.reveal(line);
        link(line);
      },
      enter: () => editor.focus(),
      redraw: () => markLines(true),
    }),
);

const run = new RunPanel(
  () => ({ draft: draft(), input: current.input, breakpoints: [...current.breakpoints] }),
  (state) => {
    runningLine = state?.line ?? null;
    editor.showHeat(state?.heat ?? {});
    if (runningLine && state?.time) {
      editor.reveal(runningLine);
      link(runningLine);
    }
    markLines(false);
  },
);

const rebuild = oneAtATime(async () => {
  const sent = draft();
  try {
    const build = /** @type {Build} */ (await ask("build", sent));
    if (sent.text !== current.text) return;
    target.disabled = level.disabled = !build.isSource;
    keep.disabled = !build.ranges || sent.level > 0;
    editor.annotate(build.source, build.diagnostics);
    panes.forEach((pane) => pane.show(build));
    markLines(false);
  } catch (error) {
    notice.textContent = messageOf(error);
  }
  run.reset();
});

function changed() {
  const isStale = current.base !== current.original;
  notice.textContent = isStale ? `${current.title} has changed on disk since you edited it here.` : "";
  if (!current.save()) notice.textContent = "The browser cannot keep this text, so copy it before you leave.";
  revert.hidden = current.text === current.original;
  revert.textContent = current.isFile ? "Drop my edits, load the file" : "Drop my edits";
  rebuild();
}

function showCurrent() {
  menu.value = current.name;
  input.value = current.input;
  editor.show(current.text);
  changed();
}

/** @param {number} line */
function link(line) {
  if (line === linkedLine) return;
  linkedLine = line;
  markLines(true);
}

/** @param {boolean} shouldReveal */
function markLines(shouldReveal) {
  editor.markLines("linked", [linkedLine]);
  editor.markLines("running", [runningLine]);
  editor.markLines("breakpoint", current.breakpoints);
  panes.forEach((pane) => pane.link(linkedLine, shouldReveal));
}

/** @param {number} line */
function toggleBreakpoint(line) {
  if (!current.breakpoints.delete(line)) current.breakpoints.add(line);
  markLines(false);
}

/** @param {string} problem What was wrong the last time. */
async function followFile(problem = "") {
  const [followed] = documents;
  try {
    const text = (await readFile())?.text ?? followed.original;
    if (text !== followed.original || problem) {
      const before = followed.text;
      followed.follow(text);
      if (followed === current) (before === current.text ? changed : showCurrent)();
    }
    problem = "";
  } catch (error) {
    notice.textContent = problem = messageOf(error);
  }
  setTimeout(followFile, FOLLOW_INTERVAL_MS, problem);
}

/** @param {{theme?: string, size?: number}} change */
function restyle(change) {
  const look = { ...recall("look", { theme: "", size: 14 }), ...change };
  remember("look", look);
  document.documentElement.style.colorScheme = look.theme;
  document.documentElement.style.fontSize = `${look.size}px`;
}

/** @param {number} step */
function resize(step) {
  restyle({ size: Math.min(32, Math.max(10, parseFloat(document.documentElement.style.fontSize) + step)) });
}

menu.append(...documents.map(({ name, title, isFile }) => new Option(isFile ? `${title} (your file)` : title, name)));
menu.addEventListener("change", () => {
  current = documents[menu.selectedIndex];
  remember(choiceKey, current.name);
  target.value = "";
  target.dispatchEvent(new Event("change"));
  showCurrent();
});
for (const choice of [target, level]) {
  choice.value = recall(`${choiceKey} ${choice.id}`, choice.value);
  choice.addEventListener("change", () => {
    remember(`${choiceKey} ${choice.id}`, choice.value);
    rebuild();
  });
}
keep.addEventListener("change", rebuild);
input.addEventListener("input", () => {
  current.input = input.value;
  current.save();
  run.reset();
});
revert.addEventListener("click", () => {
  if (!confirm(`Drop what you typed into ${current.title}?`)) return;
  current.revert();
  showCurrent();
});
find("larger", HTMLElement).addEventListener("click", () => resize(2));
find("smaller", HTMLElement).addEventListener("click", () => resize(-2));
find("theme", HTMLElement).addEventListener("click", () => {
  const theme = document.documentElement.style.colorScheme;
  const isDark = theme ? theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  restyle({ theme: isDark ? "light" : "dark" });
});
document.addEventListener("keydown", (event) => {
  const direction = event.shiftKey ? "back-" : "";
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) run.runOrStop();
  else if (event.key === "F8") run.move(`${direction}instruction`);
  else if (event.key === "F9") toggleBreakpoint(editor.line);
  else if (event.key === "F10") run.move(`${direction}line`);
  else return;
  event.preventDefault();
});

restyle({});
showCurrent();
if (file) followFile();
