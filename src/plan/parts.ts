// How many files a table gets.

import { formatCount } from "../base/text.ts";
import type { Table } from "../datasets/table.ts";
import type { Format } from "../formats/format.ts";
import type { Settings } from "./settings.ts";
import type { Target } from "./target.ts";

/** About 500 MB of CSV or 300 MB of Parquet, beside which starting a process costs little. */
export const PART_ROWS = 10_000_000;
/** Every reader of a Delta table parses its whole commit, which for this many files is 120 MB. */
const AUTO_FILES_IN_COMMIT = 200_000;

/** Whether a process must sort or draw the whole table before it can make any row. */
export function needsPreparing({ recipe }: Table): boolean {
  return recipe.sort || recipe.engine === "official";
}

/** `auto` follows from the table alone, so that a run can be resumed on another cluster, or with other `--tables`. */
export function countFiles(table: Table, { log }: Format, { parts, batchSize }: Settings): number {
  if (parts !== "auto") return parts ?? log?.countFiles(table.rows, batchSize) ?? 1;
  // Where each part has a process of its own, each would repeat the preparation.
  if (needsPreparing(table)) return 1;
  return log
    ? Math.min(log.countFiles(table.rows, batchSize), AUTO_FILES_IN_COMMIT)
    : Math.ceil(table.rows / PART_ROWS);
}

/** Says so if the table's commit would be too long for falsa to read back. */
export function describeLongCommit({ table, fileCount, format: { log } }: Target): string | undefined {
  if (!log || fileCount <= log.mostFiles) return undefined;
  return `the ${table.role} table would have ${formatCount(fileCount)} files, and a commit of more than ` +
    `${formatCount(log.mostFiles)} is too long to verify: use --parts auto, or --parts ${log.mostFiles} or fewer`;
}
