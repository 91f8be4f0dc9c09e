import { join } from "node:path";
import { JOIN_ROLES } from "../base/choices.ts";
import { joinTables } from "../datasets/join.ts";
import { tableName } from "../datasets/names.ts";
import { identityOf, isTable, type Table } from "../datasets/table.ts";
import { UsageError } from "../base/errors.ts";
import { estimateBytes } from "../formats/estimate.ts";
import { type Dataset, filePath, selectedRows, type Target } from "./target.ts";
import { planSource } from "../rows/plan.ts";
import { show } from "../base/text.ts";
import { checkLimits, chooseEncoding } from "./encoding.ts";
import type { Output, WriteOptions, WritePlan } from "./options.ts";
import { checkSettings, type Settings } from "./settings.ts";

export interface RunPlan {
  readonly settings: Settings;
  readonly datasets: readonly Dataset[];
  readonly targets: readonly Target[];
  /** One workspace serves all tables in turn. */
  readonly workspaceBytes: number;
  readonly memoryBytes: number;
  readonly spillBytes: number;
}

const EXTENSIONS = { CSV: ".csv", PARQUET: ".parquet", DELTA: ".parquet", ARROW: ".arrow" };
/** 150 to 300 MB with snappy. */
const DELTA_FILE_ROWS = 8_388_608;
const DELTA_FILE_ROW_GROUPS = 8192;

function countFiles(table: Table, { dataFormat, parts, batchSize = DELTA_FILE_ROWS }: Settings): number {
  if (parts !== undefined || dataFormat !== "DELTA") return parts ?? 1;
  const fileRows = Math.min(Math.max(DELTA_FILE_ROWS, batchSize), batchSize * DELTA_FILE_ROW_GROUPS);
  return Math.ceil(table.rows / fileRows);
}

function planTarget(table: Table, settings: Settings): Target {
  const { folder, dataFormat, parts, part, stdout } = settings;
  const name = tableName(table, settings.naming ?? (table.recipe.engine === "official" ? "h2o" : "falsa"));
  const extension = EXTENSIONS[dataFormat];
  const layout = stdout ? "stdout" : dataFormat === "DELTA" ? "delta" : parts === undefined ? "file" : "parts";
  const path = stdout ? "-" : join(folder, layout === "delta" ? name : name + (parts ? "_parts" : extension));
  const fileCount = countFiles(table, settings);
  const encoding = chooseEncoding(table, Math.ceil(table.rows / fileCount), settings);
  return { table, layout, path, extension, encoding, fileCount, onlyFile: part === undefined ? undefined : part - 1 };
}

function withoutRepeats(targets: Target[]): Target[] {
  const byPath = new Map<string, Target>();
  for (const target of targets) {
    const first = byPath.get(target.path) ?? target;
    if (identityOf(first.table) !== identityOf(target.table)) {
      throw new UsageError(
        "naming",
        `two different tables would both be written to ${show(target.path)}: use two folders, or another --naming`,
      );
    }
    byPath.set(target.path, first);
  }
  return [...byPath.values()];
}

function groupIntoDatasets(targets: Target[], settings: Settings): Dataset[] {
  const datasetOf = ({ table }: Target): string =>
    identityOf({ ...table, role: table.role === "groupby" ? "groupby" : "lhs" });
  return [...Map.groupBy(targets, datasetOf).values()].map((members) => {
    const { role, recipe } = members[0].table;
    if (role === "groupby" || settings.stdout) return { targets: members, omitted: [] };
    const absent = JOIN_ROLES.filter((other) => !members.some(({ table }) => table.role === other));
    const tables = joinTables(recipe);
    const omitted = absent.map((other) => planTarget(tables[other], settings));
    return { targets: members, omitted };
  });
}

export function planRun(input: Table | Iterable<Table>, options: WriteOptions): RunPlan {
  const tables = isTable(input) ? [input] : Symbol.iterator in Object(input) ? [...input] : [];
  if (tables.length === 0 || !tables.every(isTable)) {
    throw new UsageError("tables", "expected a table from groupby(), join() or official(), or a list of them");
  }
  const settings = checkSettings(options, tables);
  const datasets = groupIntoDatasets(withoutRepeats(tables.map((table) => planTarget(table, settings))), settings);
  const targets = datasets.flatMap((dataset) => dataset.targets);
  targets.forEach(checkLimits);
  const sources = targets.map(({ table }) => planSource(table, settings));
  const workspaceBytes = Math.max(...sources.map((source) => source.workspaceBytes));
  const sortBytes = Math.max(...sources.map(({ sort }) => sort ? sort.threads * sort.bytesPerThread : 0));
  const spillBytes = Math.max(...sources.map(({ sort }) => sort?.spillBytes ?? 0));
  return { settings, datasets, targets, workspaceBytes, memoryBytes: workspaceBytes + sortBytes, spillBytes };
}

export function estimateTarget({ table, encoding }: Target, rows: number): number {
  return estimateBytes(encoding, rows, table.recipe.nas / 100);
}

export function describeOutput(target: Target): Output {
  const { table, layout, onlyFile } = target;
  const { start, end } = selectedRows(target);
  return {
    table: table.role,
    path: layout === "parts" && onlyFile !== undefined ? filePath(target, onlyFile) : target.path,
    rows: end - start,
    files: onlyFile === undefined ? target.fileCount : 1,
    columns: table.columns.map(({ name, type, nullable }) => ({ name, type, nullable })),
    estimatedBytes: estimateTarget(target, end - start),
  };
}

/**
 * Checks the arguments of `write` and says what it would do, without touching a file.
 *
 * @example
 * ```ts
 * import { groupby, plan } from "@falsa/cli/lib";
 * import assert from "node:assert/strict";
 *
 * const [output] = plan(groupby({ rows: 1e12 }), { dataFormat: "PARQUET", parts: 10_000 }).outputs;
 * assert.ok(output.path.endsWith("G1_1e12_1e12_100_0_parts"));
 * ```
 */
export function plan(tables: Table | Iterable<Table>, options: WriteOptions = {}): WritePlan {
  const { targets, memoryBytes, spillBytes } = planRun(tables, options);
  return { outputs: targets.map(describeOutput), memoryBytes, spillBytes };
}
