// Starts `lancet lsp` and `lancet dap`. Everything else, the highlighting too, is done by those two.

const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

const LANGUAGES = ["lance", "while", "upascal", "lancet-assembly"];

/** @param {vscode.ExtensionContext} context */
async function activate(context) {
  const command = vscode.workspace.getConfiguration("lancet").get("path", "lancet");
  const client = new LanguageClient("lancet", "Lancet", { command, args: ["lsp"] }, { documentSelector: LANGUAGES });
  context.subscriptions.push(
    client,
    vscode.debug.registerDebugAdapterDescriptorFactory("lancet", {
      createDebugAdapterDescriptor: () => new vscode.DebugAdapterExecutable(command, ["dap"]),
    }),
    vscode.debug.registerDebugConfigurationProvider("lancet", { resolveDebugConfiguration }),
  );
  await client.start();
}

/**
 * With no `launch.json`, F5 debugs the open file and asks for its input.
 * @param {vscode.WorkspaceFolder | undefined} _folder
 * @param {vscode.DebugConfiguration} configuration
 */
async function resolveDebugConfiguration(_folder, configuration) {
  if (configuration.program) return configuration;
  const input = await vscode.window.showInputBox({ prompt: "The program's input" });
  if (input === undefined) return undefined;
  return { type: "lancet", request: "launch", name: "Lancet", program: "${file}", input, stopOnEntry: true };
}

module.exports = { activate };
