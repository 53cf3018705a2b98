// Draws the report from the data in the page. Whatever came from a student is only ever set as text.

/**
 * @typedef {"executed" | "size" | "registers"} Figure
 * @typedef {"passed" | "failed" | "not-run"} Status
 * @typedef {object} Cell
 * @property {Status} status
 * @property {string} [problem]
 * @property {string} [message]
 * @property {number | null} [executed]
 * @property {number | null} [size]
 * @property {number | null} [registers]
 * @property {number | null} evidence
 * @typedef {object} Row
 * @property {string} name
 * @property {number} score
 * @property {number} maxScore
 * @property {string | null} reason
 * @property {string | null} setUpFailure
 * @property {Cell[]} cells
 * @typedef {{label: string, className?: string, value: (row: Row) => number | string}} Column
 */

const SIGNS = { passed: "✓", failed: "✗", "not-run": "?" };
const RANKS = { failed: 0, "not-run": 1, passed: 2 };
/** @type {[Figure, string][]} */
const FIGURES = [
  ["executed", "Instructions executed"],
  ["size", "Size"],
  ["registers", "Registers"],
];
const HARDEST_SHOWN = 15;

const [headingLine, ...rowLines] = linesOf("marks");
/** @type {{title: string, column: string, notRun: string, columns: string[]}} */
const heading = JSON.parse(headingLine);
/** @type {Row[]} */
const rows = rowLines.map((line) => JSON.parse(line));
const evidenceLines = linesOf("evidence");
const shortNames = withoutCommonFolder(heading.columns);

/** @param {string} id */
function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** @param {string} id */
function linesOf(id) {
  return (byId(id).textContent ?? "").trim().split("\n");
}

/**
 * @param {string} tag
 * @param {string} className
 * @param {(Node | string)[]} children
 */
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

/**
 * @param {number} count
 * @param {string} noun
 */
function counted(count, noun) {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

/** @param {string[]} names */
function withoutCommonFolder(names) {
  let folder = /^.*[/\\]/.exec(names[0] ?? "")?.[0] ?? "";
  while (!names.every((name) => name.startsWith(folder))) {
    folder = folder.replace(/[^/\\]*[/\\]$/, "");
  }
  return heading.column === "case" ? names.map((name) => name.slice(folder.length)) : names;
}

/** @param {Cell} cell */
function verdictOf(cell) {
  if (cell.status === "not-run") return heading.notRun;
  return cell.problem?.replaceAll("-", " ") ?? "passed";
}

/**
 * Fills a table that is sorted by a click on a heading.
 * @param {HTMLElement} table
 * @param {Column[]} columns
 * @param {(row: Row) => HTMLElement} draw Gives the `tbody` of one submission.
 */
function fillSortable(table, columns, draw) {
  const bodies = new Map(rows.map((row) => [row, draw(row)]));
  const headings = element("tr", "");
  for (const column of columns) {
    const button = element("button", "", column.label);
    const cell = element("th", column.className ?? "", button);
    button.title = column.label;
    button.addEventListener("click", () => {
      const isAscending = cell.ariaSort !== "ascending";
      for (const other of headings.children) other.ariaSort = null;
      cell.ariaSort = isAscending ? "ascending" : "descending";
      const sorted = rows.toSorted((first, second) => compare(column.value(first), column.value(second)));
      for (const row of isAscending ? sorted : sorted.reverse()) table.append(bodies.get(row) ?? "");
    });
    headings.append(cell);
  }
  table.append(element("thead", "", headings), ...bodies.values());
}

/**
 * @param {number | string} first
 * @param {number | string} second
 */
function compare(first, second) {
  if (typeof first === "number" && typeof second === "number") return first - second;
  return String(first).localeCompare(String(second), "en", { numeric: true });
}

function drawGrid() {
  /** @type {Column[]} */
  const columns = [
    { label: "Submission", value: (row) => row.name },
    { label: "Score", className: "score", value: (row) => row.score },
  ];
  for (const [index, label] of shortNames.entries()) {
    columns.push({ label, className: "column", value: (row) => RANKS[row.cells[index].status] });
  }
  fillSortable(byId("grid"), columns, drawGridRow);
}

/** @param {Row} row */
function drawGridRow(row) {
  const score = `${Number(row.score.toFixed(2))} / ${Number(row.maxScore.toFixed(2))}`;
  const line = element("tr", "", element("th", "", row.name), element("td", "score", score));
  for (const [index, cell] of row.cells.entries()) {
    const button = element("button", `mark ${cell.status}`, SIGNS[cell.status]);
    button.title = `${shortNames[index]}: ${verdictOf(cell)}`;
    button.addEventListener("click", () => showDetail(row, index));
    line.append(element("td", "", button));
  }
  const body = element("tbody", "", line);
  if (row.reason) {
    const reason = element("td", "", row.reason);
    reason.setAttribute("colspan", String(row.cells.length + 2));
    body.append(element("tr", "reason", reason));
  }
  return body;
}

/**
 * @param {Row} row
 * @param {number} index
 */
function showDetail(row, index) {
  const cell = row.cells[index];
  /** @type {{words?: string, assembly?: string | null}} */
  const evidence = cell.evidence === null ? {} : JSON.parse(evidenceLines[cell.evidence]);
  const figures = FIGURES.filter(([figure]) => typeof cell[figure] === "number");
  const parts = [
    ["What went wrong", row.setUpFailure ?? cell.message],
    ["Figures", figures.map(([figure, label]) => `${label}: ${cell[figure]?.toLocaleString("en")}`).join("\n")],
    ["What the compiler said", evidence.words],
    ["Its assembly", evidence.assembly],
  ];
  const body = byId("detail-body");
  body.replaceChildren();
  for (const [title, text] of parts) {
    if (title && text) body.append(element("h3", "", title), element("pre", "", text));
  }
  byId("detail-title").textContent = `${row.name}, ${shortNames[index]}: ${verdictOf(cell)}`;
  /** @type {HTMLDialogElement} */ (byId("detail")).showModal();
}

/**
 * @param {number} share From 0 to 1.
 * @param {string} text
 */
function bar(share, text) {
  const drawn = element("div", "bar", text);
  drawn.style.setProperty("--share", `${100 * share}%`);
  return element("td", "", drawn);
}

function drawHardest() {
  const failures = [];
  for (const [index, name] of shortNames.entries()) {
    const failed = rows.map((row) => row.cells[index]).filter((cell) => cell.status === "failed");
    if (failed.length > 0) failures.push({ name, failed });
  }
  failures.sort((first, second) => second.failed.length - first.failed.length);
  const table = byId("hardest");
  for (const { name, failed } of failures.slice(0, HARDEST_SHOWN)) {
    const share = bar(failed.length / rows.length, `${failed.length} of ${rows.length}`);
    const verdicts = [...new Set(failed.map(verdictOf))].join(", ");
    table.append(element("tr", "", element("th", "", name), share, element("td", "", verdicts)));
  }
  if (failures.length === 0) table.append(element("tr", "", element("td", "", "Nothing that was run failed.")));
}

/**
 * For each row, the average over the cases of the best figure divided by its own.
 * @param {Figure} figure
 */
function efficiencies(figure) {
  const sums = new Map(rows.map((row) => [row, 0]));
  let measuredCases = 0;
  for (const index of shortNames.keys()) {
    const measured = rows.filter((row) => typeof row.cells[index][figure] === "number");
    // Code that needs no register at all must not divide by zero.
    const figures = measured.map((row) => Math.max(row.cells[index][figure] ?? 1, 1));
    const best = Math.min(...figures);
    for (const [place, row] of measured.entries()) sums.set(row, (sums.get(row) ?? 0) + best / figures[place]);
    if (measured.length > 0) measuredCases += 1;
  }
  return new Map(rows.map((row) => [row, (sums.get(row) ?? 0) / Math.max(measuredCases, 1)]));
}

function drawEfficiency() {
  const isMeasured = rows.some((row) => row.cells.some((cell) => typeof cell.size === "number"));
  byId("efficiency-section").hidden = !isMeasured;
  const charts = FIGURES.map(([figure, label]) => ({ label, shares: efficiencies(figure) }));
  /** @type {Column[]} */
  const columns = [{ label: "Submission", value: (row) => row.name }];
  for (const { label, shares } of charts) columns.push({ label, value: (row) => shares.get(row) ?? 0 });
  fillSortable(byId("efficiency"), columns, (row) => {
    const line = element("tr", "", element("th", "", row.name));
    for (const { shares } of charts) {
      const share = shares.get(row) ?? 0;
      line.append(bar(share, `${Math.round(100 * share)}%`));
    }
    return element("tbody", "", line);
  });
}

function drawHeader() {
  document.title = `${heading.title} · Lancet`;
  byId("title").textContent = heading.title;
  byId("summary").textContent = `${counted(rows.length, "submission")}, ${counted(shortNames.length, heading.column)}`;
  /** @type {[Status, string][]} */
  const meanings = [
    ["passed", "passed"],
    ["failed", "failed"],
    ["not-run", heading.notRun],
  ];
  for (const [status, meaning] of meanings) {
    byId("legend").append(element("span", `mark ${status}`, SIGNS[status]), `${meaning}\u2003`);
  }
  byId("legend").append("Click a cell to open it, or a heading to sort by it.");
}

drawHeader();
drawGrid();
drawHardest();
drawEfficiency();
