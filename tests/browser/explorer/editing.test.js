// The editor, and the keeping of what is typed in it.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { DOUBLE, commandScenario, drop, savedBy, scenario, sees, showView, toggleBreakpoint } from "./setting.js";

const textOf = (page) => page.inputValue("#text");

scenario("the caret stays in view, lines are indented, and Tab has a way out", async (page) => {
  await drop(page, { "mine.src": `int a; /* ${"long ".repeat(30)}*/` });
  await page.focus("#text");
  await page.keyboard.press("End");
  await page.keyboard.type("\nwhile (a) {\na = 0;\n}\n");
  await page.keyboard.press("Tab");
  assert.match(await textOf(page), /\nwhile \(a\) {\n {4}a = 0;\n}\n {4}$/);
  const gutter = await page.locator("#gutter").boundingBox();
  const line = await page.locator("#painted").boundingBox();
  assert.ok(line.x >= gutter.x + gutter.width - 1);

  await page.keyboard.press("Shift+Tab");
  assert.match(await textOf(page), /}\n$/);
  await page.keyboard.press("Escape");
  await page.keyboard.press("Tab");
  assert.notEqual(await page.evaluate(() => document.activeElement.id), "text");
});

scenario("uPascal is indented as it is typed", async (page) => {
  const program = "begin\n    if a then\n        b;\n    while a do\n    begin\n        b\n    end\nend.\n";
  await page.click("#new");
  await page.keyboard.type(program.replaceAll("    ", ""));
  assert.equal(await textOf(page), program);
});

scenario("an error shows in place, the views stay, and its fix can be made and undone", async (page) => {
  await drop(page, { "mine.src": DOUBLE });
  await sees(page, "#right", "MULI");
  const broken = `/* 😀 */ ${DOUBLE}b++;\n`;
  await page.fill("#text", broken);
  await sees(page, '#painted [data-line="5"] .remark', "LanCE has no `++`");
  await sees(page, "#right .note", "before the errors");
  await sees(page, "#right", "MULI");

  await page.click(".mark .fix");
  assert.equal(await textOf(page), broken.replace("b++", "b = b + 1"));
  await sees(page, "#left", "b + 1");
  await page.keyboard.press("ControlOrMeta+z");
  assert.equal(await textOf(page), broken);
  await page.click(".diagnostic button:text-is('Fix')");
  assert.match(await textOf(page), /b = b \+ 1/);
});

scenario("a breakpoint moves with its line, and is kept", async (page) => {
  await drop(page, { "mine.src": DOUBLE, "mine.in": "1" });
  await toggleBreakpoint(page, 3);
  await page.focus("#text");
  await page.keyboard.type("\n\n");
  await sees(page, "#painted .breakpoint", "b = a * 2");
  await page.reload();
  await sees(page, "#status", "Next:");
  await page.click("#go");
  await sees(page, "#status", /At a breakpoint.*from line 5/s);
});

scenario("a language can be chosen, and programs made, opened and saved", async (page) => {
  const program = "x := 6;\nwrite(x * 7)\n";
  await page.fill("#text", program);
  await page.click("button:text('Read it as While')");
  await page.click("#go");
  await sees(page, "#output", "42");

  await page.click("#new");
  await page.keyboard.type("skip");
  await page.selectOption("#language", "while");
  await sees(page, "#right", "HALT");
  assert.deepEqual(await savedBy(page, "#save"), { name: "untitled.w", text: "skip" });

  await page.setInputFiles("#chooser", "examples/sort.src");
  await sees(page, "#documents", "sort (2).src");
});

scenario("a link brings the program, its input and the layout, and overwrites nothing", async (page) => {
  await page.fill("#text", DOUBLE);
  await page.fill("#input", "21");
  await showView(page, "left", "Graph");
  await page.selectOption("#right .target", "rv32");
  await page.click("#share");
  await page.locator("#link").waitFor();
  const link = await page.inputValue("#link");
  await page.keyboard.press("Escape");

  await page.fill("#text", "write(111);");
  await showView(page, "left", "IR");
  await page.goto("about:blank");
  await page.goto(link);
  await sees(page, "#left svg", "MULI");
  await sees(page, "#right .row", "ecall");
  await page.click("#go");
  await sees(page, "#output", "42");
  await page.selectOption("#documents", "factorial.src");
  assert.equal(await textOf(page), "write(111);");

  await page.evaluate((cut) => (location.href = cut), link.slice(0, -20));
  await sees(page, "#notice", "This link is damaged");
});

scenario("a draft that the first release stored still opens", async (page) => {
  const draft = { text: "int a; read(a); write(a + 1);", base: "the example as it then was", input: "41" };
  await page.evaluate((draft) => {
    localStorage.clear();
    localStorage.setItem("document primes.src", JSON.stringify(draft));
    localStorage.setItem("choice ", '"primes.src"');
  }, draft);
  await page.reload();
  await sees(page, "#painted", "a + 1");
  await page.click("#go");
  await sees(page, "#output", "42");
});

scenario("of 2,000 lines, only those in sight are in the page", async (page) => {
  const lines = Array.from({ length: 2000 }, (_, index) => `a = a + ${index};\n`);
  await drop(page, { "long.src": `int a;\n${lines.join("")}` });
  await page.focus("#text");
  await page.keyboard.press("ControlOrMeta+End");
  await page.keyboard.type("write(a);");
  await sees(page, '#painted [data-line="2002"]', "write(a);");
  await page.keyboard.press("ArrowLeft");
  await sees(page, "#right .linked", "WRITE");
  assert.ok((await page.locator(".line, .row").count()) < 200);
});

commandScenario(
  "the file is followed, never written, and typing is never lost",
  { "mine.src": DOUBLE },
  ["mine.src"],
  async (page, folder) => {
    const file = join(folder, "mine.src");
    writeFileSync(file, "write(111);");
    await sees(page, "#painted", "111");
    await page.fill("#text", "write(222);");
    writeFileSync(file, "write(333);");
    await sees(page, "#notice", "changed on disk");
    await page.reload();
    await sees(page, "#painted", "222");
    assert.equal(readFileSync(file, "utf8"), "write(333);");
  },
);

const linked = { "mine.s": "_start: li a7, 10\necall\n", "part.s": "li a0, 42\nli a7, 1\necall\n" };
commandScenario("a file can include its neighbour", linked, ["mine.s"], async (page) => {
  await page.fill("#text", '.include "part.s"\nli a7, 10\necall\n');
  await page.click("#go");
  await sees(page, "#output", "42");
});
