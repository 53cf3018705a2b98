// Opens the page that `lancet test --html` writes, as staff would. LANCET and CHROMIUM name the two programs if they are elsewhere.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join, resolve } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const lancet = resolve(process.env.LANCET ?? join(process.env.CARGO_TARGET_DIR ?? "target", "debug", "lancet"));
const onPath = (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, "chromium"));
const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? onPath.find(existsSync) });
const folder = mkdtempSync(join(tmpdir(), "lancet-"));
after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

const MARKUP = "</script><img src=x onerror=document.title=1><!--";
const FILES = {
  "cases/one.w": "write(1)",
  "cases/sum.w": "x := 2; write(x + 3)",
  "class/<b>wrong/cc": `echo '${MARKUP}' >&2; '${lancet}' build "$1" | sed 's/,3$/,4/; $a; ${MARKUP.replaceAll("/", "\\/")}'`,
  "class/empty/notes": "",
  "class/lean/cc": `'${lancet}' build -O2 "$1"`,
  "class/plain/cc": `'${lancet}' build "$1"`,
};
for (const [name, text] of Object.entries(FILES)) {
  mkdirSync(dirname(join(folder, name)), { recursive: true });
  writeFileSync(join(folder, name), text);
}
const options = ["--submissions", "class", "--compiler", "sh cc {src}", "--html", "marks.html"];
spawnSync(lancet, ["test", "cases", ...options], { cwd: folder });

/**
 * Runs a test on the page, which must neither fail nor ask for any other file.
 * @param {string} name
 * @param {(page: import("playwright-core").Page) => Promise<void>} steps
 */
function scenario(name, steps) {
  test(name, async () => {
    const page = await browser.newPage();
    const address = pathToFileURL(join(folder, "marks.html")).href;
    /** @type {unknown[]} */
    const surprises = [];
    page.on("pageerror", (error) => surprises.push(error));
    page.on("request", (request) => request.url() === address || surprises.push(request.url()));
    await page.goto(address);
    await steps(page);
    assert.deepEqual(surprises, []);
    await page.close();
  });
}

scenario("the grid has a row for each submission, and sorts", async (page) => {
  const names = () => page.locator("#grid tbody th").allTextContents();
  assert.deepEqual(await names(), ["<b>wrong", "empty", "lean", "plain"]);
  assert.match((await page.locator("#grid .reason").textContent()) ?? "", /could not find a file/);
  await page.getByRole("button", { name: "Score" }).click();
  assert.deepEqual(await names(), ["empty", "<b>wrong", "lean", "plain"]);
  await page.getByRole("button", { name: "Score" }).click();
  assert.equal((await names()).at(-1), "empty");
});

scenario("a cell opens the difference, the compiler's words and its assembly, all as text", async (page) => {
  await page.locator("#grid button.failed").click();
  const [difference, words, assembly] = await page.locator("#detail pre").allTextContents();
  assert.match(difference, /expected: 5\n {2}printed: {2}6/);
  assert.ok(words.includes(MARKUP));
  assert.match(assembly, /HALT[^]*onerror/);
  assert.equal(await page.locator("img, b").count(), 0);
  await page.keyboard.press("Escape");
  assert.ok(await page.locator("#detail").isHidden());
});

scenario("the charts show the hardest case, and that failing is not efficient", async (page) => {
  assert.deepEqual(await page.locator("#hardest tr > *").allTextContents(), ["sum.w", "1 of 4", "wrong output"]);
  const executed = await page.locator("#efficiency tbody td:nth-child(2)").allTextContents();
  const [wrong, empty, lean, plain] = executed.map((text) => parseInt(text));
  assert.ok(lean === 100 && plain < lean && wrong < plain && empty === 0, executed.join());
});
