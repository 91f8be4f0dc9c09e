import { VERSION } from "../base/version.ts";
import { COMMANDS, type CommandSpec, ROOT_FLAGS } from "./commands.ts";
import type { Flag } from "./flags.ts";
import { styleFor } from "./style.ts";

const LEFT_WIDTH = 30;

function section(heading: string, lines: readonly string[]): string {
  return [styleFor(Deno.stdout).bold(`${heading}:`), ...lines.map((line) => `  ${line}`)].join("\n");
}

function entry(term: string, help: string): string {
  return styleFor(Deno.stdout).cyan(term.padEnd(LEFT_WIDTH)) + help;
}

function flagLines({ name, value, choices, help }: Flag): string[] {
  const first = entry(value ? `--${name} ${value}` : `--${name}`, help);
  return choices ? [first, " ".repeat(LEFT_WIDTH) + styleFor(Deno.stdout).dim(choices.join(" | "))] : [first];
}

export function commandHelp({ name, argument, summary, flags, examples }: CommandSpec): string {
  const groups = Object.entries(flags);
  const usage = ["falsa", name, argument?.usage, groups.length > 0 && "[flags]"].filter(Boolean).join(" ");
  return [
    `Usage: ${usage}`,
    `${summary}.`,
    ...groups.map(([heading, group]) => section(heading, group.flatMap(flagLines))),
    section("Examples", examples),
  ].join("\n\n");
}

export function rootHelp(): string {
  return [
    "Usage: falsa <command> [flags]",
    "Writes the datasets of the H2O db-benchmark as CSV, Parquet, Delta or Arrow. An unofficial tool.",
    section("Commands", COMMANDS.map(({ name, summary }) => entry(name, summary))),
    section("Flags", [entry("--help", "show this help, or a command's"), ...ROOT_FLAGS.flatMap(flagLines)]),
    section("Examples", COMMANDS.map((command) => command.examples[0])),
  ].join("\n\n");
}

/** The answer to a plain request for help or the version, which needs no parser. */
export function quickAnswer(args: readonly string[]): string | undefined {
  const isHelp = (word: string): boolean => ["--help", "-h", "help"].includes(word);
  if (args.length === 1 && ["--version", "-V"].includes(args[0])) return `falsa ${VERSION}`;
  if (args.length === 0 || (args.length === 1 && isHelp(args[0]))) return rootHelp();
  if (args.length !== 2 || !args.some(isHelp)) return undefined;
  const command = COMMANDS.find(({ name }) => args.includes(name));
  return command && commandHelp(command);
}
