// Showing and installing the completion scripts.

import { basename, dirname, isAbsolute, join } from "node:path";
import { checkChoice } from "../../base/checks.ts";
import { RunError, UsageError } from "../../base/errors.ts";
import { show } from "../../base/text.ts";
import { explainFailure } from "../../system/explain.ts";
import { environmentVariable, HOST } from "../../system/host.ts";
import { isGranted } from "../../system/permissions.ts";
import { SHELLS } from "../tree/commands.ts";
import { SCRIPTS } from "./scripts.ts";
import { print } from "../messages/print.ts";

type Shell = typeof SHELLS[number];

interface Place {
  /** Names the base folder, which otherwise is `underHome`. */
  readonly variable?: string;
  readonly underHome: string;
  readonly file: string;
  readonly next: string;
}

/** Where each shell looks. zsh has no such place by default. */
const PLACES: Record<Shell, Place> = {
  bash: {
    variable: "XDG_DATA_HOME",
    underHome: ".local/share",
    file: "bash-completion/completions/falsa",
    next: " Without the bash-completion package, source that file in ~/.bashrc.",
  },
  zsh: { underHome: ".zfunc", file: "_falsa", next: " Add `fpath+=~/.zfunc` before `compinit` in ~/.zshrc." },
  fish: { variable: "XDG_CONFIG_HOME", underHome: ".config", file: "fish/completions/falsa.fish", next: "" },
};

/** `true` stands for the user's login shell. */
function chooseShell(option: string, choice: string | true): Shell {
  if (choice !== true) return checkChoice(option, choice, SHELLS);
  const shell = SHELLS.find((name) => name === basename(environmentVariable("SHELL") ?? ""));
  if (!shell) throw new UsageError(option, `cannot tell your shell from $SHELL: name one of ${SHELLS.join(", ")}`);
  return shell;
}

function baseFolder({ variable, underHome }: Place): string {
  const named = variable && isGranted({ name: "env", variable }) ? environmentVariable(variable) : undefined;
  // The XDG specification has a relative path ignored.
  if (named && isAbsolute(named)) return named;
  const home = HOST.homeFolder();
  if (home === undefined) throw new RunError("io", "no home folder is set: save `falsa completions` yourself");
  return join(home, underHome);
}

export function showCompletion(choice: string | true): void {
  print(Deno.stdout, SCRIPTS[chooseShell("showCompletion", choice)]);
}

export function installCompletion(choice: string | true): void {
  const shell = chooseShell("installCompletion", choice);
  const place = PLACES[shell];
  const path = join(baseFolder(place), place.file);
  try {
    Deno.mkdirSync(dirname(path), { recursive: true });
    Deno.writeTextFileSync(path, SCRIPTS[shell]);
  } catch (error) {
    throw explainFailure(error, dirname(path));
  }
  print(Deno.stdout, `Installed ${shell} completions in ${show(path)}; they work in new shells.${place.next}\n`);
}
