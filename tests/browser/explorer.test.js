// Drives the explorer in Chromium, as a student would. LANCET and CHROMIUM name the two programs if they are elsewhere.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { after, test } from "node:test";
import { chromium } from "playwright-core";

const lancet = process.env.LANCET ?? join(process.env.CARGO_TARGET_DIR ?? "target", "debug", "lancet");
const onPath = (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, "chromium"));
const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? onPath.find(existsSync) });
after(() => browser.close());

const DOUBLE = "int a, b;\nread(a);\nb = a * 2;\nwrite(b);\n";

/**
 * Runs a test on a page that follows a file.
 * @param {string} name
 * @param {(page: import("playwright-core").Page, file: string) => Promise<void>} steps
 * @param {{ name: string, text: string }} [program]
 */
function scenario(name, steps, program = { name: "mine.src", text: DOUBLE }) {
  test(name, async (context) => {
    const folder = mkdtempSync(join(tmpdir(), "lancet-"));
    const file = join(folder, program.name);
    writeFileSync(file, program.text);
    const server = spawn(lancet, ["explore", file, "--port", "0", "--no-open"]);
    const page = await browser.newPage({ viewport: { width: 1400, height: 900 } });
    context.after(async () => {
      await page.close();
      server.kill();
      rmSync(folder, { recursive: true });
    });
    /** @type {Error[]} */
    const errors = [];
    page.on("pageerror", (error) => errors.push(error));
    await page.goto(String((await once(server.stdout, "data"))[0]).trim());
    await sees(page, "#status", "Next:");
    await steps(page, file);
    assert.deepEqual(errors, []);
  });
}

/**
 * @param {import("playwright-core").Page} page
 * @param {string} selector
 * @param {string | RegExp} text
 */
const sees = (page, selector, text) => page.locator(selector).filter({ hasText: text }).first().waitFor();

scenario("edit, see an error, mend it, run, step back and ask why", async (page) => {
  await page.fill("#text", DOUBLE.replace("write(b)", "write(c)"));
  await sees(page, ".diagnostic", "error, line 4: `c` is not declared");
  await page.fill("#text", DOUBLE.replace("* 2", "* 3"));
  await sees(page, "#right", "#3");
  await page.fill("#input", "14");
  await page.click("#go");
  await sees(page, "#output", "42");
  await sees(page, "#status", "halted");
  await page.click("[data-motion=back-line]");
  await sees(page, "#status", "from line 4");
  assert.equal(await page.textContent("#output"), "");
  await page.click("#variables .cell:has-text('42')");
  await sees(page, "#why", /b = 42.*= 14 by READ/);
  await page.keyboard.press("Shift+F10");
  await sees(page, "#variables .changed", "b0");
});

scenario("a breakpoint stops the run, and the timeline goes anywhere", async (page) => {
  await page.fill("#input", "1");
  await page.click(".mark:nth-child(3)");
  await page.click("#go");
  await sees(page, "#status", /At a breakpoint.*from line 3/s);
  await page.press("#timeline", "End");
  await sees(page, "#output", "2");
});

scenario("lines are linked both ways, by keyboard", async (page) => {
  await page.focus("#text");
  await page.keyboard.press("ArrowDown");
  await sees(page, "#right .linked", "READ");
  await page.press("#right .view", "End");
  await sees(page, "#painted .linked", "write(b)");
});

scenario("markup stays text", async (page) => {
  const markup = "</script><img src=x onerror=alert(1)>";
  await page.selectOption("#documents", "triangle.w");
  await page.fill("#text", `write('${markup}')`);
  await sees(page, "#right", markup);
  await page.click("#go");
  await sees(page, "#output", markup);
  for (const tab of await page.locator("#left .tabs button").all()) await tab.click();
  await page.fill("#text", markup);
  await sees(page, ".diagnostic", "error");
  assert.equal(await page.locator("main img").count(), 0);
});

scenario("the file is followed, never written, and typing is never lost", async (page, file) => {
  writeFileSync(file, "write(111);");
  await sees(page, "#painted", "111");
  await page.fill("#text", "write(222);");
  writeFileSync(file, "write(333);");
  await sees(page, "#notice", "changed on disk");
  await page.reload();
  await sees(page, "#painted", "222");
  assert.equal(readFileSync(file, "utf8"), "write(333);");
});

scenario("a program that loops or prints for ever can be stopped", async (page) => {
  await page.fill("#text", "int a; while (1) { a = a + 77; }");
  await sees(page, "#right", "77");
  await page.click("#go");
  await sees(page, "#time", /step \d+,000,000/);
  await page.fill("#text", "while (1) { write(1234567890); }");
  await sees(page, "#time", "step 0 ");
  await page.click("#go");
  await sees(page, "#status", "1 MiB of output");
});

scenario("every example has every view that it should, and runs", async (page) => {
  for (const name of (await page.locator("#documents option").allTextContents()).slice(1)) {
    await page.selectOption("#documents", name);
    await sees(page, "#time", "step 0 ");
    await page.click("#left button:text('Graph')");
    await page.locator("#left .graph polygon").first().waitFor({ state: "attached" });
    await page.click("#go");
    await sees(page, "#status", "halted");
    assert.equal(await page.textContent("#output"), readFileSync(`examples/${name.replace(/\.\w+$/, ".out")}`, "utf8"));
  }
});

scenario(
  "a file in another folder can include its neighbour",
  async (page, file) => {
    writeFileSync(join(file, "..", "part.s"), "li a0, 42\nli a7, 1\necall\n");
    await page.fill("#text", '.include "part.s"\nli a7, 10\necall\n');
    await sees(page, "#right", "part.s");
    await page.click("#go");
    await sees(page, "#output", "42");
  },
  { name: "mine.s", text: "_start: li a7, 10\necall\n" },
);
