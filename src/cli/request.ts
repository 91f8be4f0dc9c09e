// From the text of a command line to the library's arguments, which the library then checks.

import { checkChoice, wrongValue } from "../base/checks.ts";
import * as choices from "../base/choices.ts";
import { groupby } from "../datasets/groupby.ts";
import { join } from "../datasets/join.ts";
import type { DatasetOptions } from "../datasets/options.ts";
import type { Table } from "../datasets/table.ts";
import { UsageError } from "../base/errors.ts";
import { official, officialSuite } from "../datasets/official_cases.ts";
import type { WriteOptions } from "../plan/options.ts";
import type { FlagValues } from "./parse.ts";
import { parseBytes, parseCount, parsePercent, parseWholeNumber } from "./values.ts";

export interface Request {
  readonly tables: readonly Table[];
  readonly options: WriteOptions;
}

type Parser<Value> = (option: string, text: string) => Value;

function read<Value>(flags: FlagValues, option: string, parse: Parser<Value>): Value | undefined {
  const text = flags[option];
  return typeof text === "string" ? parse(option, text) : undefined;
}

function oneOf<Choice extends string>(allowed: readonly Choice[]): Parser<Choice> {
  return (option, text) => checkChoice(option, text.trim(), allowed);
}

function parseFolder(option: string, text: string): string {
  // This is what is left when a script's variable for the folder is empty.
  if (text.startsWith("--")) throw wrongValue(option, text, "a folder, not a flag; write ./ before such a name");
  return text;
}

function parseRoles(option: string, text: string): choices.JoinRole[] {
  return text.split(",").map((role) => oneOf(choices.JOIN_ROLES)(option, role));
}

function datasetOptions(flags: FlagValues): DatasetOptions {
  return {
    size: read(flags, "size", oneOf(choices.SIZES)),
    rows: read(flags, "rows", parseCount),
    nas: read(flags, "nas", parsePercent),
    seed: read(flags, "seed", parseWholeNumber),
    sort: flags.sort === true,
  };
}

function officialTables(names: readonly string[], flags: FlagValues): Table[] {
  const suite = read(flags, "suite", oneOf(choices.SIZES));
  const all = [...names, ...suite ? officialSuite(suite) : []];
  if (all.length === 0) {
    throw new UsageError("name", "official needs a NAME, such as G1_1e7_1e2_0_0, or --suite SMALL, MEDIUM or BIG");
  }
  const tables = all.flatMap((name) => official(name));
  if (flags.tables !== undefined && tables.every((table) => table.role === "groupby")) {
    throw wrongValue("tables", flags.tables, "a join name to go with it");
  }
  return tables;
}

function tablesOf(command: string, operands: readonly string[], flags: FlagValues): Table[] {
  const k = read(flags, "k", parseCount);
  if (command === "groupby") return [groupby({ ...datasetOptions(flags), k })];
  const tables = command === "join" ? Object.values(join(datasetOptions(flags))) : officialTables(operands, flags);
  const roles = read(flags, "tables", parseRoles) ?? choices.JOIN_ROLES;
  return tables.filter(({ role }) => role === "groupby" || roles.includes(role));
}

export function requestOf(command: string, operands: readonly string[], flags: FlagValues): Request {
  if (flags.stdout && flags.json && !flags.dryRun) {
    throw new UsageError("json", "--json and --stdout both need standard output: give only one");
  }
  return {
    tables: tablesOf(command, operands, flags),
    options: {
      pathPrefix: read(flags, "pathPrefix", parseFolder),
      dataFormat: read(flags, "dataFormat", oneOf(choices.DATA_FORMATS)),
      compression: read(flags, "compression", oneOf(choices.COMPRESSIONS)),
      parquetWriter: read(flags, "parquetWriter", oneOf(choices.PARQUET_WRITERS)),
      naming: read(flags, "naming", oneOf(choices.NAMINGS)),
      batchSize: read(flags, "batchSize", parseCount),
      parts: read(flags, "parts", parseCount),
      part: read(flags, "part", parseCount),
      threads: read(flags, "threads", parseCount),
      memoryLimit: read(flags, "memoryLimit", parseBytes),
      stdout: flags.stdout === true,
      skipExisting: flags.skipExisting === true,
      force: flags.force === true,
    },
  };
}
