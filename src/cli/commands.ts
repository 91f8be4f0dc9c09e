// The command tree as data. The parser, the help and the completions are all made from it.

import { COMPRESSIONS, DATA_FORMATS, JOIN_ROLES, NAMINGS, PARQUET_WRITERS, SIZES } from "../base/choices.ts";

export interface Flag {
  readonly name: string;
  /** The placeholder of its value; a switch has none. */
  readonly value?: string;
  /** Help and completions offer these. */
  readonly choices?: readonly string[];
  readonly help: string;
}

export interface CommandSpec {
  readonly name: string;
  readonly argument?: { readonly usage: string; readonly choices?: readonly string[] };
  readonly summary: string;
  /** By heading. */
  readonly flags: Readonly<Record<string, readonly Flag[]>>;
  readonly examples: readonly string[];
}

export const SHELLS = ["bash", "zsh", "fish"] as const;

const ROWS: Flag[] = [
  { name: "size", value: "SIZE", choices: SIZES, help: "1e7, 1e8 or 1e9 rows (default SMALL)" },
  { name: "rows", value: "N", help: "any count up to 1e13, instead of --size: 2.5e7, 10M, 10_000" },
];
const VALUES: Flag[] = [
  { name: "nas", value: "P", help: "percentage of nulls, 0 to 100 (default 0)" },
  { name: "seed", value: "S", help: "0 to 2^63-1 (default 42)" },
  { name: "sort", help: "sort the rows by their keys" },
];
const TABLES: Flag = {
  name: "tables",
  value: "LIST",
  choices: JOIN_ROLES,
  help: "join tables to write, with commas between (default all)",
};

function outputFlags(defaultNaming: string): Record<string, Flag[]> {
  return {
    Output: [
      { name: "path-prefix", value: "DIR", help: "output folder, created if missing (default .)" },
      { name: "data-format", value: "FORMAT", choices: DATA_FORMATS, help: "file format (default CSV)" },
      { name: "compression", value: "CODEC", choices: COMPRESSIONS, help: "for Parquet and Delta (default snappy)" },
      { name: "parquet-writer", value: "NAME", choices: PARQUET_WRITERS, help: "default fast, and wasm for lz4" },
      { name: "batch-size", value: "ROWS", help: "most rows in a row group or Arrow batch; changes no value" },
      { name: "naming", value: "STYLE", choices: NAMINGS, help: `file names (default ${defaultNaming})` },
      { name: "parts", value: "N", help: "write each table as N files" },
      { name: "part", value: "I", help: "write only part I, counted from 1" },
      { name: "stdout", help: "write one table to standard output" },
    ],
    Running: [
      { name: "threads", value: "T", help: "changes no byte (default all cores)" },
      { name: "memory-limit", value: "SIZE", help: "memory for sorting, which spills beyond it (default 1GB)" },
      { name: "skip-existing", help: "resume: keep finished files that hold the requested rows" },
      { name: "force", help: "start even if the disk or the memory seems too small" },
      { name: "dry-run", help: "show files, rows, schemas and sizes; write nothing" },
      { name: "json", help: "print a summary for scripts on standard output" },
      { name: "quiet", help: "print no messages, only errors" },
    ],
  };
}

export const COMMANDS: readonly CommandSpec[] = [
  {
    name: "groupby",
    summary: "Write the groupby table, at any size",
    flags: {
      Data: [...ROWS, { name: "k", value: "K", help: "number of groups (default 100)" }, ...VALUES],
      ...outputFlags("falsa"),
    },
    examples: [
      "falsa groupby --path-prefix data --size MEDIUM --data-format PARQUET",
      "falsa groupby --rows 25M --k 10 --nas 5 --stdout | zstd > groupby.csv.zst",
    ],
  },
  {
    name: "join",
    summary: "Write the four join tables, at any size",
    flags: {
      Data: [...ROWS, { name: "k", value: "K", help: "accepted and ignored, as in the R script" }, ...VALUES, TABLES],
      ...outputFlags("falsa"),
    },
    examples: [
      "falsa join --path-prefix data --data-format DELTA",
      "falsa join --rows 1e12 --data-format PARQUET --parts 10000 --part 17",
    ],
  },
  {
    name: "official",
    argument: { usage: "[NAME...]" },
    summary: "Write the db-benchmark's own files, byte for byte",
    flags: {
      Data: [{ name: "suite", value: "SIZE", choices: SIZES, help: "every official case of that size" }, TABLES],
      ...outputFlags("h2o"),
    },
    examples: [
      "falsa official G1_1e7_1e2_0_0 J1_1e7_NA_0_0 --path-prefix data",
      "falsa official --suite SMALL --data-format PARQUET --skip-existing",
    ],
  },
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
