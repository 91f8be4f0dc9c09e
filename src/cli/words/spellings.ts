// The other ways to spell a flag, and what to say of a word that is none of them.

import { UsageError } from "../../base/errors.ts";
import { printable } from "../../base/text.ts";
import { acceptedFlags, COMMANDS, type CommandSpec, flagsOf } from "../tree/commands.ts";
import type { Flag } from "../tree/flags.ts";

const SCALE_FACTOR_NAMES = ["scale-factor", "scale", "sf", "s"];

/** The flag that a word names, and the value that is attached to it: `--format=csv`, `-k10`. */
export function findFlag(word: string, flags: readonly Flag[]): { flag: Flag; value?: string } | undefined {
  const [, long, longValue] = /^--([^=]+)(?:=([^]*))?$/.exec(word) ?? [];
  const [, short, shortValue] = /^-([a-z])(?:=?([^]+))?$/.exec(word) ?? [];
  const name = long?.toLowerCase().replaceAll("_", "-");
  const flag = name === undefined
    ? flags.find((flag) => short !== undefined && flag.short === short)
    : flags.find((flag) => flag.name === name || flag.aliases?.includes(name));
  if (!flag) return undefined;
  // `-output-dir` is not the folder "utput-dir", and `-quiet` is not -q with a value.
  const isLongWithOneDash = short !== undefined && /^-[a-z]{2}/i.test(word);
  return isLongWithOneDash ? undefined : { flag, value: longValue ?? shortValue };
}

/** Whether one letter that is added, dropped, changed or swapped with the next turns `a` into `b`. */
function isOneSlipFrom(a: string, b: string): boolean {
  let at = 0;
  while (at < a.length && a[at] === b[at]) at++;
  const restsMatch = (skipA: number, skipB: number): boolean => a.slice(at + skipA) === b.slice(at + skipB);
  const isSwap = a[at] === b[at + 1] && a[at + 1] === b[at] && restsMatch(2, 2);
  return restsMatch(1, 1) || restsMatch(1, 0) || restsMatch(0, 1) || isSwap;
}

/** The one flag that `name` is a slip for, or the start of. No guess is better than a wrong one. */
function guessFlag(name: string, flags: readonly Flag[]): Flag | undefined {
  const tests = [
    (known: string): boolean => known === name,
    (known: string): boolean => known[0] === name[0] && isOneSlipFrom(name, known),
    (known: string): boolean => known.startsWith(name),
  ];
  for (const test of name.length < 3 ? [] : tests) {
    const found = flags.filter((flag) => [flag.name, ...flag.aliases ?? []].some(test));
    if (found.length > 0) return found.length === 1 ? found[0] : undefined;
  }
}

function hintFor(name: string, command: CommandSpec): string {
  const flags = flagsOf(command);
  const has = (wanted: string): boolean => flags.some((flag) => flag.name === wanted);
  if (SCALE_FACTOR_NAMES.includes(name) && has("rows")) {
    return " Sizes are given in rows: use --rows, such as --rows 1e8.";
  }
  if (["size", "rows"].includes(name) && has("suite")) return " The name gives the size, and so does --suite.";
  const owner = COMMANDS.find((other) => findFlag(`--${name}`, flagsOf(other)));
  const guess = guessFlag(name, flags);
  if (owner && !findFlag(`--${name}`, flags)) return ` It belongs to \`falsa ${owner.name}\`.`;
  return guess ? ` Did you mean --${guess.name}?` : "";
}

function unknownFlag(word: string, command: CommandSpec): UsageError {
  const typed = word.split("=")[0];
  const hint = hintFor(typed.replace(/^-+/, "").toLowerCase(), command);
  return new UsageError(
    "arguments",
    `unknown option '${printable(typed)}'.${hint} See \`falsa ${command.name} --help\`.`,
  );
}

/** The words after a command, with each flag under its own name. */
export function withOwnNames(words: readonly string[], command: CommandSpec): string[] {
  const renamed: string[] = [];
  const asksForHelp = words.some((word) => word === "--help" || word === "-h");
  for (let at = 0; at < words.length; at++) {
    const word = words[at];
    if (word === "--") return [...renamed, ...words.slice(at)];
    const found = findFlag(word, acceptedFlags(command));
    if (!found) {
      if (/^-./.test(word) && !asksForHelp) throw unknownFlag(word, command);
      renamed.push(word);
      continue;
    }
    const value = found.value ?? (found.flag.value === undefined ? undefined : words[++at]);
    renamed.push(value === undefined ? `--${found.flag.name}` : `--${found.flag.name}=${value}`);
  }
  return renamed;
}
