// The command tree as data: each command with its operands, flags and examples.
//
// The parser (../parse.ts), the help (help.ts) and the completions are all made from it. Read flags.ts next, which has
// the flags of the commands that write. Those of `queries`, `answers` and `check` are in query_commands.ts.

import { ANSWERS_COMMANDS } from "./query_commands.ts";
import { COMMAND_FLAGS, DATA_FLAGS, type Flag, OUTPUT_FLAGS, RUNNING_FLAGS } from "./flags.ts";

export interface CommandSpec {
  readonly name: string;
  readonly argument?: { readonly usage: string; readonly choices?: readonly string[] };
  readonly summary: string;
  /** A section of the help that explains the argument: a heading, then terms and their meanings. */
  readonly terms?: readonly [heading: string, terms: Readonly<Record<string, string>>];
  /** By heading. */
  readonly flags: Readonly<Record<string, readonly Flag[]>>;
  /** Accepted, but left out of help and completions. */
  readonly hiddenFlags?: readonly Flag[];
  readonly examples: readonly string[];
}

export const SHELLS = ["bash", "zsh", "fish"] as const;
export const STORE_STEPS = ["layout", "part", "recognise", "commit"] as const;

const { suite, list, tables, describe, dryRun, json, quiet } = COMMAND_FLAGS;
const JOIN_FLAGS = { ...DATA_FLAGS, k: { ...DATA_FLAGS.k, help: "accepted and ignored, as in the R script" } };
/** How the Python package writes to a store. */
const STORE_STEP: Flag = { name: "store-step", value: "STEP", choices: STORE_STEPS, help: "not for users" };
const WRITE_FLAGS = {
  Output: Object.values(OUTPUT_FLAGS),
  Running: [...Object.values(RUNNING_FLAGS), dryRun, describe, json, quiet],
};

export const COMMANDS: readonly CommandSpec[] = [
  {
    name: "groupby",
    summary: "Write the groupby table, at any size",
    flags: { Data: Object.values(DATA_FLAGS), ...WRITE_FLAGS },
    hiddenFlags: [STORE_STEP],
    examples: [
      "falsa groupby --path-prefix data --size MEDIUM --data-format PARQUET",
      "falsa groupby --rows 25M --k 10 --nas 5 --stdout | zstd > groupby.csv.zst",
    ],
  },
  {
    name: "join",
    summary: "Write the four join tables, at any size",
    flags: { Data: [...Object.values(JOIN_FLAGS), tables], ...WRITE_FLAGS },
    hiddenFlags: [STORE_STEP],
    examples: [
      "falsa join --path-prefix data --data-format DELTA",
      "falsa join --rows 1e12 --data-format PARQUET --parts 10000 --part 17",
    ],
  },
  {
    name: "official",
    argument: { usage: "[NAME...]" },
    summary: "Write the db-benchmark's own files, byte for byte",
    terms: ["Names", {
      G1_N_K_NAS_SORT: "the groupby table, such as G1_1e7_1e2_0_0",
      J1_N_NA_NAS_SORT: "the four join tables, such as J1_1e7_NA_0_0",
      N: "rows",
      K: "groups; a join has the letters NA there",
      NAS: "percentage of nulls",
      SORT: "1 for sorted rows, or 0",
      ".parquet, .arrow": "after a name, sets the format",
    }],
    flags: { Data: [suite, list, tables], ...WRITE_FLAGS },
    hiddenFlags: [STORE_STEP],
    examples: [
      "falsa official G1_1e7_1e2_0_0 J1_1e7_NA_0_0 --path-prefix data",
      "falsa official --suite SMALL --data-format PARQUET --skip-existing",
    ],
  },
  ...ANSWERS_COMMANDS,
  {
    name: "completions",
    argument: { usage: "<bash|zsh|fish>", choices: SHELLS },
    summary: "Print a shell completion script",
    flags: {},
    examples: ["source <(falsa completions bash)"],
  },
];

export const ROOT_FLAGS: readonly Flag[] = [
  { name: "version", help: "print the version" },
  { name: "show-completion", value: "[SHELL]", choices: SHELLS, help: "print completions for your shell" },
  { name: "install-completion", value: "[SHELL]", choices: SHELLS, help: "install them in your home folder" },
];

export function flagsOf(command: CommandSpec): Flag[] {
  return Object.values(command.flags).flat();
}

export function acceptedFlags(command: CommandSpec): Flag[] {
  return [...flagsOf(command), ...command.hiddenFlags ?? []];
}
