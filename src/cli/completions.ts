import { type Command, RootCommand } from "@bomb.sh/tab";
import { basename, dirname, join } from "node:path";
import { checkChoice } from "../base/checks.ts";
import { RunError, UsageError } from "../base/errors.ts";
import { officialSuite } from "../datasets/official_cases.ts";
import { explainFailure } from "../system/explain.ts";
import { HOST } from "../system/host.ts";
import { SIZES } from "../base/choices.ts";
import { show } from "../base/text.ts";
import { COMMANDS, ROOT_FLAGS, SHELLS } from "./commands.ts";
import type { Flag } from "./flags.ts";
import { print } from "./print.ts";

type Shell = typeof SHELLS[number];

/** Where each shell looks, under the home folder. zsh has no such place by default. */
const INSTALL_PATHS: Record<Shell, string> = {
  bash: ".local/share/bash-completion/completions/falsa",
  zsh: ".zfunc/_falsa",
  fish: ".config/fish/completions/falsa.fish",
};

function offer(choices: readonly string[]): (complete: (value: string, description: string) => void) => void {
  return (complete) => choices.forEach((choice) => complete(choice, ""));
}

function addFlags(command: Command, flags: readonly Flag[]): void {
  for (const { name, value, choices = [], help } of flags) {
    command.option(name, help, value === undefined ? undefined : offer(choices));
  }
}

/** Answers the request that a completion script makes: `falsa complete -- WORDS`. */
export function completeWords(words: readonly string[]): void {
  const root = new RootCommand();
  root.optionLookupMode = "local";
  addFlags(root, ROOT_FLAGS);
  for (const { name, summary, argument, flags } of COMMANDS) {
    const command = root.command(name, summary);
    addFlags(command, Object.values(flags).flat());
    if (argument) command.argument(argument.usage, offer(argument.choices ?? SIZES.flatMap(officialSuite)), true);
  }
  root.parse([...words]);
}

/** `true` stands for the user's login shell. */
function chooseShell(option: string, choice: string | true): Shell {
  if (choice !== true) return checkChoice(option, choice, SHELLS);
  const shell = SHELLS.find((name) => name === basename(Deno.env.get("SHELL") ?? ""));
  if (!shell) throw new UsageError(option, `cannot tell your shell from $SHELL: name one of ${SHELLS.join(", ")}`);
  return shell;
}

function scriptFor(shell: Shell): string {
  // The library offers its scripts only by printing them.
  const { log } = console;
  let script = "";
  console.log = (text: string): void => void (script += `${text}\n`);
  try {
    new RootCommand().setup("falsa", "falsa", shell);
  } finally {
    console.log = log;
  }
  return script;
}

export function showCompletion(choice: string | true): void {
  print(Deno.stdout, scriptFor(chooseShell("showCompletion", choice)));
}

export function installCompletion(choice: string | true): void {
  const shell = chooseShell("installCompletion", choice);
  const home = HOST.homeFolder();
  if (home === undefined) throw new RunError("io", "no home folder is set: save `falsa completions` yourself");
  const path = join(home, INSTALL_PATHS[shell]);
  try {
    Deno.mkdirSync(dirname(path), { recursive: true });
    Deno.writeTextFileSync(path, scriptFor(shell));
  } catch (error) {
    throw explainFailure(error, dirname(path));
  }
  const next = shell === "zsh" ? " Add `fpath+=~/.zfunc` before `compinit` in ~/.zshrc." : "";
  print(Deno.stdout, `Installed ${shell} completions in ${show(path)}; they work in new shells.${next}\n`);
}
