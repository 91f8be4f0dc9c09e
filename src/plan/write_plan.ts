import { join } from "node:path";
import { JOIN_ROLES } from "../base/choices.ts";
import { joinTables } from "../datasets/join.ts";
import { tableName } from "../datasets/names.ts";
import { identityOf, isTable, type Table } from "../datasets/table.ts";
import { UsageError } from "../base/errors.ts";
import type { Format } from "../formats/format.ts";
import { formatOf } from "../formats/formats.ts";
import type { Host } from "./host.ts";
import { type Dataset, estimateBytes, filePath, selectedRows, type Target } from "./target.ts";
import { planSource } from "../rows/source_plan.ts";
import { show } from "../base/text.ts";
import { checkLimits, chooseEncoding } from "./encoding.ts";
import type { Output, WriteOptions } from "./options.ts";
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

function layoutOf(format: Format, { stdout, parts }: Settings): Target["layout"] {
  if (stdout) return "stdout";
  if (format.log) return "logged";
  return parts === undefined ? "file" : "parts";
}

function planTarget(table: Table, settings: Settings): Target {
  const { folder, parts, part, batchSize } = settings;
  const format = formatOf(settings.format);
  const name = tableName(table, settings.naming ?? (table.recipe.engine === "official" ? "h2o" : "falsa"));
  const layout = layoutOf(format, settings);
  const path = {
    file: join(folder, name + format.extension),
    parts: join(folder, `${name}_parts`),
    logged: join(folder, name),
    stdout: "-",
  }[layout];
  const fileCount = parts ?? format.log?.countFiles(table.rows, batchSize) ?? 1;
  const encoding = chooseEncoding(table, Math.ceil(table.rows / fileCount), settings);
  return { table, layout, path, format, encoding, fileCount, onlyFile: part === undefined ? undefined : part - 1 };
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
  return [...new Set(targets.map(datasetOf))].map((dataset) => {
    const members = targets.filter((target) => datasetOf(target) === dataset);
    const { role, recipe } = members[0].table;
    if (role === "groupby" || settings.stdout) return { targets: members, omitted: [] };
    const absent = JOIN_ROLES.filter((other) => !members.some(({ table }) => table.role === other));
    const tables = joinTables(recipe);
    const omitted = absent.map((other) => planTarget(tables[other], settings));
    return { targets: members, omitted };
  });
}

export function planRun(input: Table | Iterable<Table>, options: WriteOptions, host: Host): RunPlan {
  const tables = isTable(input) ? [input] : Symbol.iterator in Object(input) ? [...input] : [];
  if (tables.length === 0 || !tables.every(isTable)) {
    throw new UsageError("tables", "expected a table from groupby(), join() or official(), or a list of them");
  }
  const settings = checkSettings(options, tables, host);
  const datasets = groupIntoDatasets(withoutRepeats(tables.map((table) => planTarget(table, settings))), settings);
  const targets = datasets.flatMap((dataset) => dataset.targets);
  targets.forEach(checkLimits);
  const sources = targets.map(({ table }) => planSource(table, settings));
  const workspaceBytes = Math.max(...sources.map((source) => source.workspaceBytes));
  const sortBytes = Math.max(...sources.map(({ sort }) => sort ? sort.threads * sort.bytesPerThread : 0));
  const spillBytes = Math.max(...sources.map(({ sort }) => sort?.spillBytes ?? 0));
  return { settings, datasets, targets, workspaceBytes, memoryBytes: workspaceBytes + sortBytes, spillBytes };
}

export function describeOutput(target: Target): Output {
  const { table, layout, onlyFile } = target;
  const { start, end } = selectedRows(target);
  return {
    table: table.role,
    path: layout === "parts" && onlyFile !== undefined ? filePath(target, onlyFile) : target.path,
    rows: end - start,
    files: onlyFile === undefined ? target.fileCount : 1,
    columns: target.encoding.columns.map(({ name, type, nullable }) => ({ name, type, nullable })),
    estimatedBytes: estimateBytes(target, end - start),
  };
}
