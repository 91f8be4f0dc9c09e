import { wrongValue } from "../base/checks.ts";
import { UsageError } from "../base/errors.ts";
import { MAX_PARTS } from "../base/limits.ts";
import { formatCount } from "../base/text.ts";
import { orderedColumns, type Table } from "../datasets/table.ts";
import type { Encoding } from "../formats/encoding.ts";
import { formatOf } from "../formats/formats.ts";
import { typedColumns } from "./int_type.ts";
import type { Settings } from "./settings.ts";
import type { Target } from "./target.ts";

/** Every worker holds a whole batch, which at this size is up to 1 GB. */
export const MAX_BATCH_ROWS = 10_000_000;

/** `fileRows` is the most rows that a file of the table can have. */
export function chooseEncoding(table: Table, fileRows: number, { format, batchSize, intType }: Settings): Encoding {
  const { areBatches, defaultRows } = formatOf(format).chunks;
  const wantedRows = areBatches ? batchSize ?? defaultRows : defaultRows;
  return {
    ...format,
    columns: typedColumns(table, intType),
    isNullFree: table.recipe.nas === 0,
    chunkRows: Math.min(fileRows, wantedRows),
    sortedBy: orderedColumns(table),
  };
}

export function checkBatchRows(rows: number): void {
  if (rows > MAX_BATCH_ROWS) {
    throw wrongValue("batchSize", rows, `at most ${formatCount(MAX_BATCH_ROWS)}; no value depends on it`);
  }
}

export function checkLimits({ table, layout, fileCount, format, encoding: { chunkRows } }: Target): void {
  checkBatchRows(chunkRows);
  const fileRows = Math.ceil(table.rows / fileCount);
  const { mostInFile, plural } = format.chunks;
  if (fileRows <= mostInFile * chunkRows) return;
  const neededRows = Math.ceil(fileRows / mostInFile);
  const neededParts = Math.ceil(table.rows / (mostInFile * chunkRows));
  const canSplit = neededParts <= MAX_PARTS && !(layout === "stdout" && table.recipe.sort);
  const remedies = [
    canSplit && `--parts ${neededParts} or more`,
    neededRows <= MAX_BATCH_ROWS && `--batch-size ${neededRows} or more`,
  ].filter(Boolean);
  throw new UsageError(
    "batchSize",
    `--batch-size ${chunkRows} gives ${formatCount(Math.ceil(fileRows / chunkRows))} ${plural} in a file, and the ` +
      `limit is ${formatCount(mostInFile)}: use ${remedies.join(", or ") || "--parts with a larger --batch-size"}`,
  );
}
