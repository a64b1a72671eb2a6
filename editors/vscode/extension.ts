// Starts squelch's language server, and plays a song in a terminal.

import { execFile } from "node:child_process";
import { homedir } from "node:os";
import { basename } from "node:path";
import { promisify } from "node:util";
import * as vscode from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

const TASK_TYPE = "squelch";

let client: LanguageClient | undefined;

function settings(): vscode.WorkspaceConfiguration {
  return vscode.workspace.getConfiguration("squelch");
}

/** The squelch program, if it runs. Otherwise the user is told how to name it. */
async function findProgram(): Promise<string | undefined> {
  const program = settings().get<string>("path") || "squelch";
  try {
    await promisify(execFile)(program, ["--version"]);
    return program;
  } catch {
    const message = `Cannot run "${program}". Install squelch, or give its whole path in squelch.path.`;
    void vscode.window.showErrorMessage(message, "Open Settings").then((choice) => {
      if (choice) void vscode.commands.executeCommand("workbench.action.openSettings", "squelch.path");
    });
    return undefined;
  }
}

async function stopServer(): Promise<void> {
  const running = client;
  client = undefined;
  if (running?.isRunning()) await running.dispose();
}

async function restartServer(): Promise<void> {
  await stopServer();
  const command = await findProgram();
  if (!command) return;
  const documentSelector = ["file", "untitled"].map((scheme) => ({ language: "acid", scheme }));
  client = new LanguageClient("squelch", { command, args: ["lsp"] }, { documentSelector });
  await client.start();
}

/** Ends the song that is playing, and waits until it has let go of the sound card. */
async function stop(): Promise<void> {
  for (const playing of vscode.tasks.taskExecutions) {
    if (playing.task.definition.type !== TASK_TYPE) continue;
    await new Promise<void>((resolve) => {
      const listener = vscode.tasks.onDidEndTask(({ execution }) => {
        if (execution !== playing) return;
        listener.dispose();
        resolve();
      });
      playing.terminate();
    });
  }
}

async function play(uri?: vscode.Uri): Promise<void> {
  const song = uri ? await vscode.workspace.openTextDocument(uri) : vscode.window.activeTextEditor?.document;
  if (song?.languageId !== "acid" || song.uri.scheme !== "file") {
    void vscode.window.showErrorMessage("squelch plays a file. Open a song, or save this one as NAME.acid.");
    return;
  }
  const path = song.uri.fsPath;
  // VS Code expands its variables in a task's arguments, and has no way to escape them.
  if (path.includes("${")) {
    void vscode.window.showErrorMessage("VS Code cannot pass on a path with ${ in it. Rename the song or its folder.");
    return;
  }
  const program = await findProgram();
  if (!program || (song.isDirty && !(await song.save()))) return;
  await stop();

  // A process has no shell to read the path, and a task's terminal stays open to show why it ended.
  const flags = settings().get<string[]>("playArguments", []);
  // With no folder open, VS Code lets a terminal start only in the home folder.
  const cwd = vscode.workspace.getWorkspaceFolder(song.uri)?.uri.fsPath ?? homedir();
  const execution = new vscode.ProcessExecution(program, ["play", path, ...flags], { cwd });
  const name = `play ${basename(path)}`;
  const task = new vscode.Task({ type: TASK_TYPE }, vscode.TaskScope.Workspace, name, "squelch", execution, []);
  task.presentationOptions = { clear: true, echo: false, focus: false, showReuseMessage: false };
  await vscode.tasks.executeTask(task);
}

export function activate(context: vscode.ExtensionContext): void {
  // Restarts take turns, so that quick changes of the setting leave one server.
  let restarted = restartServer();
  context.subscriptions.push(
    vscode.commands.registerCommand("squelch.play", play),
    vscode.commands.registerCommand("squelch.stop", stop),
    vscode.workspace.onDidChangeConfiguration((change) => {
      if (change.affectsConfiguration("squelch.path")) restarted = restarted.then(restartServer, restartServer);
    }),
  );
}

export const deactivate = stopServer;
