// Runs `sceneview lsp` for RON files. The server itself tells which of them are scenes.

import { commands, type ExtensionContext, window, workspace } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

let client: LanguageClient | undefined;
// Each restart waits for the one before it, so that only one server ever runs.
let restarts = Promise.resolve();

export function activate(context: ExtensionContext): Promise<void> {
  context.subscriptions.push(
    commands.registerCommand("sceneview.restart", restart),
    workspace.onDidChangeConfiguration((change) => {
      if (change.affectsConfiguration("sceneview.path")) {
        void restart();
      }
    }),
  );
  return restart();
}

export function deactivate(): Promise<void> {
  return restarts.then(stop);
}

function restart(): Promise<void> {
  restarts = restarts.then(stop).then(start);
  return restarts;
}

async function start(): Promise<void> {
  const command = workspace.getConfiguration("sceneview").get<string>("path") || "sceneview";
  const documentSelector = [
    { scheme: "file", language: "ron" },
    { scheme: "untitled", language: "ron" },
    // So that a scene is checked with its shaders as they are typed.
    { scheme: "file", pattern: "**/*.{glsl,frag,vert}" },
  ];
  const starting = new LanguageClient("sceneview", { command, args: ["lsp"] }, { documentSelector });

  try {
    await starting.start();
    client = starting;
  } catch {
    void window.showErrorMessage(`Cannot run "${command} lsp". Set sceneview.path to the sceneview program.`);
  }
}

async function stop(): Promise<void> {
  const running = client;
  client = undefined;
  // A server that has died cannot be stopped, and that must not keep the next from starting.
  await running?.dispose().catch(() => undefined);
}
