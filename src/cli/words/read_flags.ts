// Turns the text of flags into the values of options. values.ts parses each kind of value, spellings.ts has the other
// names of flags, and habits.ts recognises what users of other tools are likely to type.

import { checkChoice, wrongValue } from "../../base/checks.ts";
import type { Flag, FlagTable, ValueKind } from "../tree/flags.ts";
import type { FlagValues } from "../parse.ts";
import { parseBytes, parseCount, parseDecimal, parsePercent, parseWholeNumber } from "./values.ts";

type Parser = (option: string, text: string, choices: readonly string[]) => unknown;

function parseFolder(option: string, text: string): string {
  // This is what is left when a script's variable for the folder is empty.
  if (text.startsWith("--")) throw wrongValue(option, text, "a folder, not a flag; write ./ before such a name");
  return text;
}

const PARSERS: Record<ValueKind, Parser> = {
  choice: (option, text, choices) => checkChoice(option, text.trim(), choices),
  list: (option, text, choices) => text.split(",").map((item) => checkChoice(option, item.trim(), choices)),
  words: (_, text) => text,
  count: (option, text, choices) =>
    choices.find((word) => word === text.trim().toLowerCase()) ?? parseCount(option, text),
  decimal: parseDecimal,
  percent: parsePercent,
  seed: parseWholeNumber,
  bytes: parseBytes,
  folder: parseFolder,
};

function readFlag(option: string, { kind = "choice", choices = [] }: Flag, given: FlagValues[string]): unknown {
  return typeof given === "string" ? PARSERS[kind](option, given, choices) : given;
}

/** The options that the flags of `table` set. Their ranges, like their types, are for the library to check. */
export function readFlags<Options>(table: FlagTable, values: FlagValues): Options {
  const entries = Object.entries(table).map(([option, flag]) => [option, readFlag(option, flag, values[option])]);
  return Object.fromEntries(entries);
}
