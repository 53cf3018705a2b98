// Opens the explorer for a test, as `lancet explore` serves it and as a static folder.
//
// LANCET names the program, and STATIC_EXPLORER the folder that `.ci/static-explorer` made; without that, only the server
// is tested. BROWSER=firefox chooses Firefox. CHROMIUM and FIREFOX name the browsers if they are not on the PATH.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { basename, delimiter, extname, join, resolve } from "node:path";
import { after, test } from "node:test";
import { chromium, firefox } from "playwright-core";

const lancet = resolve(process.env.LANCET ?? join(process.env.CARGO_TARGET_DIR ?? "target", "debug", "lancet"));
const MEDIA_TYPES = { ".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml" };

export const DOUBLE = "int a, b;\nread(a);\nb = a * 2;\nwrite(b);\n";

function onPath(name) {
  const candidates = (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, name));
  return candidates.find(existsSync);
}

const browser = await (process.env.BROWSER === "firefox"
  ? firefox.launch({ channel: "moz-firefox", executablePath: process.env.FIREFOX ?? onPath("firefox-esr") })
  : chromium.launch({ executablePath: process.env.CHROMIUM ?? onPath("chromium") }));
after(() => browser.close());

/** Gives the address of `lancet explore`, run in a folder with some files. */
async function serveWithLancet(context, files, words) {
  const folder = mkdtempSync(join(tmpdir(), "lancet-"));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  const server = spawn(lancet, ["explore", ...words, "--port", "0", "--no-open"], { cwd: folder });
  context.after(async () => {
    server.kill();
    await once(server, "exit");
    rmSync(folder, { recursive: true });
  });
  const [address] = await once(server.stdout, "data");
  return { address: String(address).trim(), folder };
}

/** A host that knows nothing of Lancet, and has the folder below its root. */
async function serveStatically(context) {
  const server = createServer((request, response) => {
    const name = request.url === "/course/" ? "index.html" : basename(request.url);
    const path = join(process.env.STATIC_EXPLORER, name);
    if (!request.url.startsWith("/course/") || !existsSync(path)) return response.writeHead(404).end();
    response.writeHead(200, { "Content-Type": MEDIA_TYPES[extname(name)] ?? "application/octet-stream" });
    response.end(readFileSync(path));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  context.after(() => server.close().closeAllConnections());
  return { address: `http://127.0.0.1:${server.address().port}/course/` };
}

async function visit(context, { address, folder }, steps) {
  const page = await browser.newPage({ viewport: { width: 1366, height: 768 } });
  context.after(() => page.close());
  page.setDefaultTimeout(20_000);
  const faults = [];
  page.on("pageerror", (error) => faults.push(error));
  page.on("request", (request) => {
    const isOwn = request.url().startsWith(address) || request.url().startsWith("blob:");
    if (!isOwn) faults.push(`a request to ${request.url()}`);
  });
  await page.goto(address);
  await sees(page, "#status", "Next:");
  await steps(page, folder);
  assert.deepEqual(faults, []);
}

/** A test of the page, both ways. */
export function scenario(name, steps) {
  test(`${name} (server)`, async (context) => visit(context, await serveWithLancet(context, {}, []), steps));
  const skip = !process.env.STATIC_EXPLORER;
  test(`${name} (static)`, { skip }, async (context) => visit(context, await serveStatically(context), steps));
}

/** A test of what only `lancet explore` can do, given some files and some words of its command line. */
export function commandScenario(name, files, words, steps) {
  test(name, async (context) => visit(context, await serveWithLancet(context, files, words), steps));
}

export function sees(page, selector, text) {
  return page.locator(selector).filter({ hasText: text }).first().waitFor();
}

export function showView(page, pane, view) {
  return page.click(`#${pane} .tabs button:text-is("${view}")`);
}

/** Drops some files on the page, and waits until the first program among them is shown. */
export async function drop(page, files) {
  await page.evaluate((files) => {
    const dataTransfer = new DataTransfer();
    for (const [name, text] of Object.entries(files)) dataTransfer.items.add(new File([text], name));
    const event = new Event("drop", { bubbles: true, cancelable: true });
    document.body.dispatchEvent(Object.assign(event, { dataTransfer }));
  }, files);
  await page.waitForFunction((text) => document.querySelector("#text").value === text, Object.values(files)[0]);
  await sees(page, "#status", /Next:|Mend/);
}

export function toggleBreakpoint(page, line) {
  return page.click(`.mark[data-line="${line}"] .origin`);
}

/** The name and the text of the file that a click saves. */
export async function savedBy(page, selector) {
  // Browsers differ in how a download can be watched, so the link is caught before it is followed.
  await page.evaluate(() => {
    const create = URL.createObjectURL;
    URL.createObjectURL = (blob) => create((window.savedBlob = blob));
    HTMLAnchorElement.prototype.click = function () {
      window.savedName = this.download;
    };
  });
  await page.click(selector);
  return page.evaluate(async () => ({ name: window.savedName, text: await window.savedBlob.text() }));
}
