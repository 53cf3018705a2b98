// The extension in a real VS Code. `.ci/vscode` installs that, and runs this.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { test } from "node:test";
import { chromium } from "playwright-core";

const LANCET = resolve(process.env.CARGO_TARGET_DIR ?? "target", "debug/lancet");
const FILES = {
  "faulty.src": "int i;\nwhile (i < 3) {\n  i++;\n}\nwrite(i);\n",
  "output.asm": "\t.text\n\tREAD R1 0\n\tADDI R2 R1 #1\n\tMULI R2 R2 #2\n\tWRITE R2 0\n\tHALT\n",
};

/** Starts VS Code on a folder with the files, and gives its page. */
async function start(context, lancet) {
  const home = mkdtempSync(join(tmpdir(), "lancet-vscode-"));
  mkdirSync(join(home, "work"));
  for (const [name, text] of Object.entries(FILES)) writeFileSync(join(home, "work", name), text);
  for (const folder of ["User", "Machine"]) {
    const settings = { "lancet.path": lancet, "workbench.startupEditor": "none", "update.mode": "none" };
    mkdirSync(join(home, "data", folder), { recursive: true });
    writeFileSync(join(home, "data", folder, "settings.json"), JSON.stringify(settings));
  }

  const common = [process.env.CODE_SERVER, "--user-data-dir", join(home, "data"), "--config", join(home, "config")];
  const env = { ...process.env, EXTENSIONS_GALLERY: "{}" };
  execFileSync(process.execPath, [...common, "--install-extension", process.env.LANCET_VSIX], { env, stdio: "pipe" });
  const quiet = ["--disable-telemetry", "--disable-update-check", "--disable-workspace-trust"];
  const serving = ["--auth", "none", "--bind-addr", "127.0.0.1:0", ...quiet, join(home, "work")];
  const server = spawn(process.execPath, [...common, ...serving], { env, detached: true });
  const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium" });
  context.after(async () => {
    await browser.close();
    process.kill(-server.pid, "SIGKILL");
    rmSync(home, { recursive: true, force: true, maxRetries: 5 });
  });

  const page = await browser.newPage({ viewport: { width: 1366, height: 768 } });
  page.setDefaultTimeout(60_000);
  await page.goto(await addressOf(server));
  return page;
}

async function addressOf(server) {
  for await (const line of createInterface(server.stdout)) {
    const address = /listening on (http:\S+)/.exec(line)?.[1];
    if (address) return address;
  }
  throw new Error("code-server did not start");
}

async function open(page, name) {
  await page.getByRole("treeitem", { name }).click();
  await page.locator(".tab.active", { hasText: name }).waitFor();
}

async function goToLine(page, line) {
  await page.locator(".editor-instance .view-lines").click();
  await page.keyboard.press("Control+Home");
  for (let passed = 1; passed < line; passed++) await page.keyboard.press("ArrowDown");
}

async function stoppedAt(page, line) {
  await page.locator(".debug-call-stack .line-number", { hasText: `${line}:` }).waitFor();
}

test("an error shows, its fix mends it, and assembly can be debugged backwards", async (context) => {
  const page = await start(context, LANCET);
  await open(page, "faulty.src");
  await page.locator(".squiggly-error").waitFor();

  await goToLine(page, 3);
  await page.keyboard.press("Control+.");
  await page.locator(".action-widget", { hasText: "write `i = i + 1`" }).waitFor();
  await page.keyboard.press("Enter");
  await page.locator(".squiggly-error").waitFor({ state: "detached" });
  assert.match(await page.locator(".editor-instance .view-lines").innerText(), /i\s=\si\s\+\s1;/);

  await open(page, "output.asm");
  await goToLine(page, 5);
  await page.keyboard.press("F9");
  await page.keyboard.press("F5");
  await page.locator(".quick-input-message", { hasText: "The program's input" }).waitFor();
  await page.keyboard.type("20\n");
  await stoppedAt(page, 2);
  await page.keyboard.press("F5");
  await stoppedAt(page, 5);
  await page.locator(".debug-variables .monaco-list-row", { hasText: /R2.*42/ }).waitFor();
  await page.getByRole("button", { name: "Step Back" }).click();
  await stoppedAt(page, 4);
  await page.locator(".debug-variables .monaco-list-row", { hasText: /R2.*21/ }).waitFor();
  if (process.env.SCREENSHOT) await page.screenshot({ path: process.env.SCREENSHOT });
});

test("without the program there are still colours, and a message says how to get it", async (context) => {
  const page = await start(context, "no-such-lancet");
  await open(page, "faulty.src");
  await page.locator(".notification-list-item", { hasText: "Get Lancet from your course" }).waitFor();
  // The class of text with no colour is `mtk1`.
  await page.locator(".view-line span span:not(.mtk1)", { hasText: "while" }).waitFor();
});
