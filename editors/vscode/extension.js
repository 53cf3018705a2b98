// Starts `lancet lsp` and `lancet dap`, which do nearly everything.

const { execFile } = require("node:child_process");
const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

const LANGUAGES = ["lance", "while", "upascal", "lancet-mace", "lancet-riscv", "lancet-assembly"];

/** @type {LanguageClient | undefined} */
let client;

/** @param {vscode.ExtensionContext} context */
async function activate(context) {
  context.subscriptions.push(
    vscode.debug.registerDebugAdapterDescriptorFactory("lancet", {
      createDebugAdapterDescriptor: () => new vscode.DebugAdapterExecutable(command(), ["dap"]),
    }),
    vscode.debug.registerDebugConfigurationProvider("lancet", { resolveDebugConfiguration }),
    vscode.workspace.onDidChangeConfiguration(async (change) => {
      if (change.affectsConfiguration("lancet.path")) await startServer();
    }),
  );
  await startServer();
}

async function deactivate() {
  await client?.dispose();
  client = undefined;
}

/** @returns {string} */
function command() {
  return vscode.workspace.getConfiguration("lancet").get("path", "lancet");
}

async function startServer() {
  await deactivate();
  if (!(await isInstalled())) return;
  const server = { command: command(), args: ["lsp"] };
  client = new LanguageClient("lancet", "Lancet", server, { documentSelector: LANGUAGES });
  await client.start();
}

/** Whether `lancet` can be run. If not, the user is told how to get it. */
async function isInstalled() {
  const error = await new Promise((resolve) => execFile(command(), ["--version"], resolve));
  if (!error) return true;

  const message =
    `Cannot run "${command()}". Get Lancet from your course: unpack its archive into a folder on your PATH, ` +
    "or install its wheel with pip. If you have it already, put its path in the setting lancet.path.";
  vscode.window.showErrorMessage(message, "Open the setting").then((choice) => {
    if (choice) vscode.commands.executeCommand("workbench.action.openSettings", "lancet.path");
  });
  return false;
}

/**
 * With no `launch.json`, F5 debugs the open file and asks for its input.
 * @param {vscode.WorkspaceFolder | undefined} _folder
 * @param {vscode.DebugConfiguration} configuration
 */
async function resolveDebugConfiguration(_folder, configuration) {
  if (!(await isInstalled())) return undefined;
  if (configuration.program) return configuration;
  const input = await vscode.window.showInputBox({ prompt: "The program's input" });
  if (input === undefined) return undefined;
  const { noDebug } = configuration;
  return { type: "lancet", request: "launch", name: "Lancet", program: "${file}", input, stopOnEntry: true, noDebug };
}

module.exports = { activate, deactivate };
