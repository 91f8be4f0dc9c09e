// The words with which `answers` and `check` name a dataset and its queries.

import type { AnswerOptions } from "../../answers/options.ts";
import { wrongValue } from "../../base/checks.ts";
import { UsageError } from "../../base/errors.ts";
import { flagOf, show } from "../../base/text.ts";
import type { Table } from "../../datasets/table.ts";
import type { FlagValues } from "../parse.ts";
import { DATA_FLAGS } from "../tree/flags.ts";
import { ANSWER_FLAGS, DATASET_WORDS } from "../tree/query_commands.ts";
import { forgive } from "../words/habits.ts";
import { readFlags } from "../words/read_flags.ts";
import { tablesOf } from "./request.ts";

/** The data flags that each word has no use for. */
const FOREIGN_FLAGS: Record<typeof DATASET_WORDS[number], readonly string[]> = {
  groupby: ["suite", "tables"],
  join: ["suite"],
  window: ["suite"],
  official: Object.keys(DATA_FLAGS),
};

export function readDataset(
  command: string,
  [first, ...rest]: readonly string[],
  given: FlagValues,
): { tables: Table[]; options: AnswerOptions; flags: FlagValues } {
  const word = DATASET_WORDS.find((name) => name === first.toLowerCase());
  if (!word) throw new UsageError("arguments", `${command} ${show(first)}: expected groupby, join, window or official`);
  const { operands, flags } = forgive({ command: `${command} ${word}`, operands: rest, flags: given });
  const foreign = FOREIGN_FLAGS[word].find((option) => flags[option] !== undefined);
  if (foreign) throw new UsageError(foreign, `${command} ${word} takes no ${flagOf(foreign)}`);
  const tables = tablesOf(word === "window" ? "join" : word, operands, flags);
  const options = readFlags<AnswerOptions>(ANSWER_FLAGS, flags);
  if (word !== "window") return { tables, options, flags };
  if ((options.benchmark ?? word) !== word) {
    throw wrongValue("benchmark", flags.benchmark, `window, after ${command} window`);
  }
  return { tables, options: { ...options, benchmark: word }, flags };
}
