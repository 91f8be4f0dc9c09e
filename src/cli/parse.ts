// The only file that knows commander. It splits the words into a command, its arguments and its flags, all as text.

import { Command, CommanderError, Option } from "commander";
import { UsageError } from "../base/errors.ts";
import { printable } from "../base/text.ts";
import { acceptedFlags, COMMANDS, ROOT_FLAGS } from "./tree/commands.ts";
import type { Flag } from "./tree/flags.ts";
import { commandHelp, rootHelp } from "./tree/help.ts";
import { withOwnNames } from "./words/spellings.ts";

/** By camel-case name. */
export type FlagValues = Readonly<Record<string, string | true | undefined>>;

export type Invocation =
  | { readonly help: string }
  | { readonly command?: string; readonly operands: readonly string[]; readonly flags: FlagValues };

function addFlags(command: Command, flags: readonly Flag[]): void {
  for (const { name, value, kind } of flags) {
    const placeholder = value === undefined ? "" : value.startsWith("[") ? ` ${value}` : ` <${value}>`;
    const option = new Option(`--${name}${placeholder}`);
    if (kind === "list" || kind === "words") {
      option.argParser((text, earlier?: string) => earlier === undefined ? text : `${earlier},${text}`);
    }
    command.addOption(option);
  }
}

export function parseInvocation(args: readonly string[]): Invocation {
  let invocation: Invocation | undefined;
  const root = new Command("falsa")
    .exitOverride()
    .enablePositionalOptions()
    .helpCommand(true)
    .configureHelp({
      formatHelp(command): string {
        const spec = COMMANDS.find(({ name }) => name === command.name());
        invocation = { help: spec ? commandHelp(spec) : rootHelp() };
        return "";
      },
    })
    // Left alone, commander prints, and reads environment variables to choose colours.
    .configureOutput({
      writeOut: () => {},
      writeErr: () => {},
      getOutHasColors: () => false,
      getErrHasColors: () => false,
      getOutHelpWidth: () => 80,
      getErrHelpWidth: () => 80,
    });
  addFlags(root, ROOT_FLAGS);
  for (const spec of COMMANDS) {
    const { name, argument } = spec;
    const command = root.command(name).action(() => {
      invocation = { command: name, operands: command.args, flags: command.opts() };
    });
    for (const usage of argument?.usage.split(" ") ?? []) command.argument(usage);
    // Words too many are left for `forgive` to explain.
    if (!argument) command.allowExcessArguments();
    addFlags(command, acceptedFlags(spec));
  }

  const spec = COMMANDS.find(({ name }) => name === args[0]);
  try {
    root.parse(spec ? [spec.name, ...withOwnNames(args.slice(1), spec)] : args, { from: "user" });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    if (!error.code.startsWith("commander.help")) {
      const message = error.message.replace(/^error: /, "").replace(/\n\((Did you mean .*)\)$/, ". $1");
      const help = ["falsa", spec?.name, "--help"].filter(Boolean).join(" ");
      throw new UsageError("arguments", `${printable(message)}${/[.?]$/.test(message) ? "" : "."} See \`${help}\`.`);
    }
  }
  const flags: FlagValues = root.opts();
  return Object.keys(flags).length > 0 ? { operands: [], flags } : invocation ?? { help: rootHelp() };
}
