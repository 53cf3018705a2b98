// Runs: moving through them, and what is shown of them.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { DOUBLE, drop, scenario, sees, showView, toggleBreakpoint } from "./setting.js";

const RECURSION = `program p;
var total: integer;
procedure down(n: integer; var sum: integer);
begin
  if n > 0 then down(n - 1, sum)
  else
    sum := 7
end;
begin
  down(2, total);
  writeln(total)
end.
`;

scenario("run, step back and ask why", async (page) => {
  await drop(page, { "mine.src": DOUBLE.replace("* 2", "* 3"), "mine.in": "14" });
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
  await page.press("#timeline", "End");
  await sees(page, "#output", "42");
});

scenario("the current instruction is marked in every view", async (page) => {
  await drop(page, { "mine.src": DOUBLE, "mine.in": "1" });
  await toggleBreakpoint(page, 2);
  await page.click("#go");
  await sees(page, "#right .row.running", "READ");
  await page.click("[data-motion=instruction]");
  await sees(page, "#right .row.running", "MULI");
  assert.equal(await page.locator("#right .row.running").count(), 1);
  await sees(page, "#left .row.running", "a * 2");
  await sees(page, "#painted .running", "b = a * 2");
  for (const view of ["Tree", "Graph", "Ranges"]) {
    await showView(page, "left", view);
    await page.locator(`#left [aria-label=${view}] .spot.running[data-line="3"]`).first().waitFor();
  }
  await sees(page, "#left .note", /Live after MULI/);
});

scenario("the stack has frames, named slots, return addresses and arrows", async (page) => {
  await drop(page, { "down.mp": RECURSION });
  await toggleBreakpoint(page, 7);
  await page.click("#go");
  await sees(page, "#left svg text", "down(n = 0");
  const texts = await page.locator("#left svg text").allTextContents();
  assert.equal(texts.filter((text) => text.startsWith("return to line")).length, 3);
  for (const wanted of ["total", "n", "SP", "D0", "D1"]) assert.ok(texts.includes(wanted), `${wanted} in ${texts}`);
  // One for each register, and one for each `var` parameter.
  assert.equal(await page.locator("#left svg polygon").count(), 6);
});

scenario("memory is shown as text, as numbers or in hexadecimal", async (page) => {
  await drop(page, { "a.ass": "WRS 0\nHALT\nDATA 83\nDATA 117\nDATA 109\nDATA 58\nDATA 0\n" });
  await sees(page, "#memory", "Sum:");
  await page.selectOption("#format", "hexadecimal");
  await sees(page, "#memory", "0x3a6d7553");
  await page.selectOption("#format", "numbers");
  await sees(page, "#memory", "980251987");

  await page.selectOption("#documents", "reverse.s");
  await sees(page, "#memory .cell", "0x7f");
});

scenario("a program that loops or prints for ever can be stopped", async (page) => {
  await page.fill("#text", "int a; while (1) { a = a + 77; }");
  await sees(page, "#right", "77");
  await page.click("#go");
  await sees(page, "#time", /step \d+,000,000/);
  await page.click("#go:text('Stop')");
  await sees(page, "#go", "Run");
  await page.fill("#text", "while (1) { write(1234567890); }");
  await sees(page, "#time", "step 0 ");
  await page.click("#go");
  await sees(page, "#status", "1 MiB of output");
});

scenario("every example has its graph, and runs", async (page) => {
  for (const name of await page.locator("#documents option").allTextContents()) {
    await page.selectOption("#documents", name);
    await sees(page, "#time", "step 0 ");
    await page.click("#go");
    await sees(page, "#status", "halted");
    assert.equal(await page.textContent("#output"), readFileSync(`examples/${name.replace(/\.\w+$/, ".out")}`, "utf8"));
    await showView(page, "left", "Graph");
    await page.locator("#left [aria-label=Graph] polygon").first().waitFor({ state: "attached" });
  }
});
