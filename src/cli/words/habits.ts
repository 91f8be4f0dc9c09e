// Habits from other tools. What has one meaning is accepted; the rest gets the command that was probably meant.

import { wrongValue } from "../../base/checks.ts";
import { SIZES } from "../../base/choices.ts";
import { UsageError } from "../../base/errors.ts";
import { flagOf, formatBytes, printable, show } from "../../base/text.ts";
import { countName } from "../../datasets/names.ts";
import { official } from "../../datasets/official_cases.ts";
import { ROWS_OF_SIZE } from "../../datasets/options.ts";
import { formatOfExtension } from "../../formats/formats.ts";
import { DATA_FLAGS } from "../tree/flags.ts";
import type { FlagValues } from "../parse.ts";
import { parseBytes, parseCount } from "./values.ts";

export interface Call {
  /** Such as `join`, or `answers join`. */
  readonly command: string;
  readonly operands: readonly string[];
  readonly flags: FlagValues;
}

const OFFICIAL_NAME = /^[GJ]1_/i;
/** Of all a dataset's tables, for each of its N rows. */
const CSV_BYTES_PER_ROW = { groupby: 52, join: 100 };
/** A smaller `--size` could be a scale factor, or gigabytes. */
const LEAST_SIZE_IN_ROWS = 1000;

function attempt<Result>(action: () => Result): Result | undefined {
  try {
    return action();
  } catch (error) {
    if (error instanceof UsageError) return undefined;
    throw error;
  }
}

function forShell(word: string): string {
  return printable(/^[\w.,/:=+%@-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);
}

function didYouMean(problem: string, { command, operands, flags }: Call): UsageError {
  const given = Object.entries(flags).filter(([, value]) => value !== undefined);
  const words = given.flatMap(([option, value]) => value === true ? [flagOf(option)] : [flagOf(option), value!]);
  const line = ["falsa", command, ...[...operands, ...words].map(forShell)].join(" ");
  return new UsageError("arguments", `${problem}. Did you mean \`${line}\`?`);
}

function asOfficial({ command, flags }: Call, names: readonly string[]): Call {
  const others = Object.entries(flags).filter(([option]) => !(option in DATA_FLAGS));
  if (command.endsWith("window")) others.push(["benchmark", "window"]);
  return { command: command.replace(/\w+$/, "official"), operands: names, flags: Object.fromEntries(others) };
}

/** The R scripts take N, K, the percentage of nulls, and 1 to sort. */
function fromScriptArguments(call: Call, isJoin: boolean): Call | undefined {
  const [n, k, nas = "0", sort = "0"] = call.operands;
  const [rows, groups] = [n, k].map((text) => attempt(() => parseCount("rows", text ?? "")));
  if (!rows || call.operands.length > 4 || !/^\d+$/.test(nas) || !/^[01]$/.test(sort)) return undefined;
  const name = `${isJoin ? "J1" : "G1"}_${countName(rows)}_${isJoin ? "NA" : countName(groups ?? 0)}_${nas}_${sort}`;
  if (call.operands.length === 4 && attempt(() => official(name))) return asOfficial(call, [name]);
  const data: FlagValues = {
    rows: n,
    k: isJoin ? undefined : k,
    nas: nas === "0" ? undefined : nas,
    sort: sort === "1" || undefined,
  };
  return { ...call, operands: [], flags: { ...data, ...call.flags } };
}

function refuseOperands(call: Call, isJoin: boolean): void {
  const { command, operands, flags } = call;
  if (operands.length === 0) return;
  const problem = `too many arguments: \`falsa ${command}\` takes only flags`;
  if (operands.every((word) => OFFICIAL_NAME.test(word))) throw didYouMean(problem, asOfficial(call, operands));
  const meant = fromScriptArguments(call, isJoin);
  if (meant) throw didYouMean(problem, meant);
  if (operands.length === 1 && /[\\/]|^\.+$/.test(operands[0])) {
    throw didYouMean(problem, { command, operands: [], flags: { ...flags, pathPrefix: operands[0] } });
  }
  throw new UsageError("arguments", `${problem}. See \`falsa ${command.split(" ")[0]} --help\`.`);
}

/** `--size 1e8` counts rows, but `--size 5GB` does not, and `--size 5M` might not. */
function withSizeAsRows(call: Call, isJoin: boolean): Call {
  const { size, ...flags } = call.flags;
  if (typeof size !== "string" || !/^\s*\d/.test(size)) return call;
  if (flags.rows !== undefined) throw new UsageError("rows", "--rows and --size both set the rows: give only one");
  const withRows = (rows: string): Call => ({ ...call, flags: { rows, ...flags } });
  const rows = attempt(() => parseCount("size", size));
  if (rows !== undefined) {
    if (rows >= LEAST_SIZE_IN_ROWS && /\d\s*$/.test(size)) return withRows(size);
    throw didYouMean(`--size ${show(size)} could mean several things`, withRows(size));
  }
  const bytes = attempt(() => parseBytes("size", size));
  if (bytes === undefined || /\d\s*$/.test(size)) return call;
  const fitting = Number(Math.max(1000, bytes / CSV_BYTES_PER_ROW[isJoin ? "join" : "groupby"]).toPrecision(2));
  const problem = `--size ${show(size)}: sizes are given in rows, and ${formatBytes(bytes)} of CSV is about ${
    countName(fitting)
  }`;
  throw didYouMean(problem, withRows(countName(fitting)));
}

function withSuiteAsSize(call: Call): Call {
  const rows = attempt(() => parseCount("suite", String(call.flags.suite)));
  const suite = SIZES.find((size) => ROWS_OF_SIZE[size] === rows);
  return suite ? { ...call, flags: { ...call.flags, suite } } : call;
}

function refusePaths(call: Call): void {
  const path = call.operands.find((word) => /[\\/]|^\.+$/.test(word));
  if (path === undefined) return;
  const [, folder, last] = /^([^]*?)[\\/]?([^\\/]*)$/.exec(path)!;
  const pathPrefix = OFFICIAL_NAME.test(last) ? folder || "/" : path;
  const operands = call.operands.map((word) => word.split(/[\\/]/).at(-1)!).filter((word) => OFFICIAL_NAME.test(word));
  const problem = `${show(path)} is a path, and the folder is given with --path-prefix`;
  throw didYouMean(problem, { ...call, operands, flags: { ...call.flags, pathPrefix } });
}

/** `.csv` is part of the official name, and goes with any `--data-format`. Another extension sets the format. */
function withFormatOfNames(call: Call): Call {
  const flags = { ...call.flags };
  const operands = call.operands.map((name) => {
    const [, stem, extension] = /^([^.]*)([^]*)$/.exec(name)!;
    const format = /^\.csv$/i.test(extension) ? undefined : formatOfExtension(extension);
    for (const [option, value] of Object.entries(format ?? {})) {
      const given = flags[option] ??= String(value);
      if (String(given).trim().toLowerCase() === String(value).toLowerCase()) continue;
      throw wrongValue(option, given, `${value}, to go with ${show(name)}; one run writes one format`);
    }
    return format ? stem : name;
  });
  return { ...call, operands, flags };
}

/** The call as its command expects it. */
export function forgive(call: Call): Call {
  if (call.command.endsWith("official")) {
    refusePaths(call);
    return withFormatOfNames(withSuiteAsSize(call));
  }
  const isJoin = /(join|window)$/.test(call.command);
  refuseOperands(call, isJoin);
  return withSizeAsRows(call, isJoin);
}

/** `falsa G1_1e7_1e2_0_0` lacks its command, and the window queries have no data of their own. */
export function refuseBareName([first]: readonly string[]): void {
  if (first?.toLowerCase() === "window") {
    throw new UsageError(
      "arguments",
      "the window queries read a join's big table: write it with `falsa join --tables big`, and see `falsa queries window`",
    );
  }
  if (!OFFICIAL_NAME.test(first ?? "")) return;
  throw didYouMean(`unknown command ${show(first)}`, { command: "official", operands: [first], flags: {} });
}
