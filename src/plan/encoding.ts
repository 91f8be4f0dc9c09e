import { wrongValue } from "../base/checks.ts";
import type { Table } from "../datasets/table.ts";
import { UsageError } from "../base/errors.ts";
import type { Encoding } from "../formats/format.ts";
import type { Target } from "./target.ts";
import { formatCount } from "../base/text.ts";
import type { Settings } from "./settings.ts";

/** Every worker holds a whole batch, which at this size is up to 1 GB. */
export const MAX_BATCH_ROWS = 10_000_000;

export const DEFAULT_CHUNK_ROWS: Record<Encoding["format"], number> = {
  "csv": 65_536,
  "parquet": 524_288,
  "arrow-file": 65_536,
  "arrow-stream": 65_536,
};

/** Parquet numbers its row groups in 16 bits; an Arrow file's index is held in memory; chunks count in 31 bits. */
const MAX_CHUNKS: Record<Encoding["format"], number> = {
  "csv": 2e9,
  "parquet": 32_767,
  "arrow-file": 1_000_000,
  "arrow-stream": 2e9,
};

function formatOf({ dataFormat, stdout }: Settings): Encoding["format"] {
  if (dataFormat === "ARROW") return stdout ? "arrow-stream" : "arrow-file";
  return dataFormat === "CSV" ? "csv" : "parquet";
}

/** `fileRows` is the most rows that a file of the table can have. */
export function chooseEncoding(table: Table, fileRows: number, settings: Settings): Encoding {
  const { batchSize, compression, parquetWriter } = settings;
  const format = formatOf(settings);
  // CSV has no batches, so the size of its chunks is ours to choose.
  const chunkRows = Math.min(fileRows, (format === "csv" ? undefined : batchSize) ?? DEFAULT_CHUNK_ROWS[format]);
  return { format, columns: table.columns, chunkRows, compression, parquetWriter };
}

export function checkBatchRows(rows: number): void {
  if (rows > MAX_BATCH_ROWS) {
    throw wrongValue("batchSize", rows, `at most ${formatCount(MAX_BATCH_ROWS)}; no value depends on it`);
  }
}

export function checkLimits({ table, fileCount, encoding: { format, chunkRows } }: Target): void {
  checkBatchRows(chunkRows);
  const fileRows = Math.ceil(table.rows / fileCount);
  const limit = MAX_CHUNKS[format];
  if (fileRows <= limit * chunkRows) return;
  const neededRows = Math.ceil(fileRows / limit);
  throw new UsageError(
    "batchSize",
    `--batch-size ${chunkRows} gives ${formatCount(Math.ceil(fileRows / chunkRows))} ` +
      `${format === "parquet" ? "row groups" : "batches"} in a file, and the limit is ${formatCount(limit)}: ` +
      `use --parts ${Math.ceil(table.rows / (limit * chunkRows))} or more` +
      (neededRows <= MAX_BATCH_ROWS ? `, or --batch-size ${neededRows} or more` : ""),
  );
}
