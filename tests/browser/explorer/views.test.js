// The panes, and the views in them.

import assert from "node:assert/strict";
import { DOUBLE, commandScenario, drop, savedBy, scenario, sees, showView } from "./setting.js";

const ASSEMBLY = ".text\n/* line 2 */\nREAD R1 0\n/* line 3 */\nADD R2 R1 R1\n/* line 4 */\nWRITE R2 0\nHALT\n";

const widthOf = async (page, selector) => (await page.locator(selector).boundingBox()).width;

scenario("lines are linked both ways, by keyboard", async (page) => {
  await drop(page, { "mine.src": DOUBLE });
  await page.focus("#text");
  await page.keyboard.press("ArrowDown");
  await sees(page, "#right .linked", "READ");
  await page.press("#right .view:visible", "End");
  await sees(page, "#painted .linked", "write(b)");
});

scenario("the tree shows how operators group", async (page) => {
  await drop(page, { "mine.src": "int a, b, c;\nwrite(a - b - c * 2);\n" });
  await showView(page, "left", "Tree");
  await sees(page, "#left svg text", "*");
  const heightsOf = (text) =>
    page.locator(`#left svg text:text-is("${text}")`).evaluateAll((all) => all.map((own) => own.y.baseVal[0].value));
  const [outer, inner] = await heightsOf("-");
  assert.deepEqual(await heightsOf("*"), [inner]);
  assert.ok(outer < inner);
});

scenario("ranges stand beside their instructions, with spills and the live set", async (page) => {
  const names = Array.from({ length: 34 }, (_, index) => `v${index}`);
  const reads = names.map((name) => `read(${name});\n`).join("");
  await drop(page, { "mine.src": `int ${names.join(", ")};\n${reads}write(${names.join(" + ")});\n` });
  await showView(page, "left", "Ranges");
  await sees(page, "#left svg text", "spilled");
  await page.click('#left .spot[data-line="3"]', { position: { x: 20, y: 4 } });
  await sees(page, "#left .note", /Live after READ R2 0.*R1 \(v0\), R2 \(v1\)/);
});

scenario("a large graph opens fitted, can be zoomed and dragged, and is saved as SVG", async (page) => {
  const arms = Array.from({ length: 130 }, (_, index) => `if (a == ${index}) write(${index});`);
  await drop(page, { "arms.src": `int a;\nread(a);\n${arms.join("\nelse ")}\n` });
  await showView(page, "left", "Graph");
  await sees(page, "#left svg text", "129");
  const picture = page.locator("#left .picture");
  const frame = await picture.boundingBox();
  const fitted = await page.locator("#left svg").boundingBox();
  assert.ok(fitted.height <= frame.height && fitted.height > frame.height * 0.9);

  // Firefox's driver cannot make a double click of two clicks.
  await picture.hover();
  await picture.dispatchEvent("dblclick", { clientX: frame.x + frame.width / 2, clientY: frame.y + frame.height / 2 });
  assert.ok((await widthOf(page, "#left svg")) > 10 * fitted.width);
  const before = await picture.evaluate((own) => own.scrollTop);
  await page.mouse.down();
  await page.mouse.move(frame.x + frame.width / 2, frame.y + 20, { steps: 4 });
  await page.mouse.up();
  assert.ok((await picture.evaluate((own) => own.scrollTop)) > before + 50);
  await page.click("#left button:text('Fit')");
  assert.equal(await widthOf(page, "#left svg"), fitted.width);

  const { name, text } = await savedBy(page, "#left button:text('SVG')");
  assert.equal(name, "arms-graph.svg");
  assert.match(text, /^<svg xmlns=[^]*>129<\/text>/);
});

scenario("each pane has its own target and level, with its counts", async (page) => {
  await showView(page, "left", "Assembly");
  await page.selectOption("#right .level", "2");
  await page.selectOption("#right .target", "rv32");
  await sees(page, "#right .row", "ecall");
  await sees(page, "#left .row", "READ");
  await sees(page, "#left .counts", /size \d+ · \d+ registers · \d+ executed/);
  assert.notEqual(await page.textContent("#left .counts"), await page.textContent("#right .counts"));
});

scenario("panes can be resized and maximised, and large text leaves room for the source", async (page) => {
  const before = await widthOf(page, "#source");
  const splitter = await page.locator("#source + .splitter").boundingBox();
  await page.mouse.move(splitter.x + 4, splitter.y + 50);
  await page.mouse.down();
  await page.mouse.move(splitter.x + 104, splitter.y + 50);
  await page.mouse.up();
  assert.ok(Math.abs((await widthOf(page, "#source")) - before - 100) < 5);

  await page.click("#left .maximise");
  assert.ok((await widthOf(page, "#left")) > 1300);
  assert.ok(await page.isVisible("#go"));
  await page.click("#left .maximise");

  for (let click = 0; click < 5; click++) await page.click("#larger");
  const { height } = await page.locator("#text").boundingBox();
  const lineHeight = await page.evaluate(() => document.querySelector("#painted .line").offsetHeight);
  assert.ok(height / lineHeight >= 13);
});

scenario("markup stays text", async (page) => {
  const markup = "</svg><img src=x onerror=alert(1)>";
  await page.selectOption("#documents", "triangle.w");
  await page.fill("#text", `write('${markup}')`);
  await sees(page, "#right", markup);
  await page.click("#go");
  await sees(page, "#output", markup);
  await showView(page, "left", "Tree");
  await sees(page, "#left svg text", markup);
  await page.fill("#text", markup);
  await sees(page, ".diagnostic", "error");
  assert.equal(await page.locator("main img").count(), 0);
});

async function checkOwnAssembly(page) {
  await sees(page, "#left .row", "b = a * 2;");
  await sees(page, "#right .row", "MULI");
  await page.click("#left .row:has-text('b = a * 2;')");
  await sees(page, "#painted .linked", "ADD R2 R1 R1");
  await sees(page, "#right .linked", "MULI");
  await page.click("#go");
  await sees(page, "#output", "42");
}

scenario("dropped assembly stands beside its source and Lancet's code", async (page) => {
  await drop(page, { "output.asm": ASSEMBLY, "double.src": DOUBLE, "double.in": "21" });
  await checkOwnAssembly(page);
});

const files = { "double.asm": ASSEMBLY, "double.src": DOUBLE, "double.in": "21" };
commandScenario("so does assembly from the command line", files, ["double.asm"], checkOwnAssembly);

commandScenario(
  "the command line chooses the level and the target",
  files,
  ["double.src", "-O2", "--std", "2"],
  async (page) => {
    await sees(page, "#right .row", "ecall");
    assert.equal(await page.inputValue("#level"), "2");
  },
);
