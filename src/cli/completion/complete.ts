// Answers a completion script's request, `falsa complete -- WORDS`.
//
// The words typed so far come in. What goes out is a line for each candidate, with a tab before its description, and
// then a colon and one of Cobra's directives. Installed scripts rely on that form. Read scripts.ts next, which has the
// script of each shell; install.ts puts one in its place.

import { SIZES } from "../../base/choices.ts";
import { officialSuite } from "../../datasets/official_cases.ts";
import { COMMANDS, type CommandSpec, flagsOf, ROOT_FLAGS } from "../tree/commands.ts";
import type { Flag } from "../tree/flags.ts";
import { findFlag } from "../words/spellings.ts";

const ONLY_THESE = 4;
const FOLDERS = 16;

type Candidate = readonly [text: string, description?: string];

function answer(typed: string, candidates: readonly Candidate[]): string {
  const matching = candidates.filter(([text]) => text.toLowerCase().startsWith(typed.toLowerCase()));
  return `${matching.map(([text, description = ""]) => `${text}\t${description}\n`).join("")}:${ONLY_THESE}\n`;
}

function completeValue({ kind, choices = [] }: Flag, typed: string): string {
  if (kind === "folder") return `:${FOLDERS}\n`;
  const earlier = kind === "list" ? typed.slice(0, typed.lastIndexOf(",") + 1) : "";
  const taken = earlier === "" ? [] : [...earlier.toLowerCase().split(","), "all"];
  const left = choices.filter((choice) => !taken.includes(choice.toLowerCase()));
  return answer(typed, left.map((choice) => [earlier + choice]));
}

function completeFlag(flags: readonly Flag[], typed: string): string {
  const long = flags.map(({ name, help }): Candidate => [`--${name}`, help]);
  const short = flags.filter((flag) => flag.short).map(({ short, help }): Candidate => [`-${short}`, help]);
  return answer(typed, [...long, ...short, ["--help", "show the help"]]);
}

function operandsFor({ name, argument }: CommandSpec, earlier: readonly string[]): readonly string[] {
  if (name === "official" || earlier[0]?.toLowerCase() === "official") return SIZES.flatMap(officialSuite);
  return earlier.length === 0 ? argument?.choices ?? [] : [];
}

/** The last word is the one being typed, and may be empty. */
export function complete(words: readonly string[]): string {
  const typed = words.at(-1) ?? "";
  const earlier = words.slice(0, -1);
  const command = COMMANDS.find(({ name }) => name === earlier[0]);
  const flags = command ? flagsOf(command) : ROOT_FLAGS;
  const awaitingValue = (word: string | undefined): Flag | undefined => {
    const found = findFlag(word ?? "", flags);
    return found?.flag.value !== undefined && found.value === undefined ? found.flag : undefined;
  };

  const awaiting = awaitingValue(earlier.at(-1));
  if (awaiting) return completeValue(awaiting, typed);
  const attached = typed.includes("=") ? findFlag(typed, flags) : undefined;
  if (attached) return completeValue(attached.flag, attached.value ?? "");
  if (typed.startsWith("-")) return completeFlag(flags, typed);
  if (!command) return answer(typed, earlier.length > 0 ? [] : COMMANDS.map(({ name, summary }) => [name, summary]));
  const operands = earlier.filter((word, at) => at > 0 && !word.startsWith("-") && !awaitingValue(earlier[at - 1]));
  return answer(typed, operandsFor(command, operands).map((operand) => [operand]));
}
