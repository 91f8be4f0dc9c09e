// Tables as Arrow record batches, for programs. A table's description and a range of rows come in, and batches go out,
// made on the calling thread. This folder needs no Deno, so it also runs in Node and Bun. Read ../rows/source.ts next,
// for where the rows come from.

import type { RecordBatch } from "apache-arrow";
import { checkInteger, checkOptionNames } from "../base/checks.ts";
import type { IntType } from "../base/choices.ts";
import type { Column } from "../base/column.ts";
import { checkIntType, typedColumns } from "../plan/int_type.ts";
import { isTable, type Table } from "../datasets/table.ts";
import { UsageError } from "../base/errors.ts";
import { buildBatch, schemaOf } from "../formats/arrow/batch.ts";
import { allocateOwned } from "../formats/arrow/buffers.ts";
import { DEFAULT_BATCH_ROWS } from "../formats/arrow/format.ts";
import type { TableReader } from "../kernels/reader.ts";
import { chunkCount, chunkOf, type RowRange } from "../base/ranges.ts";
import { checkBatchRows, MAX_BATCH_ROWS } from "../plan/encoding.ts";
import { planSource } from "../rows/source_plan.ts";
import { openSource } from "../rows/source.ts";
import { runStep } from "../rows/steps.ts";

/** The types of a batch's columns. */
export interface SchemaOptions {
  /** The type of the integer columns. Default: `int64`. */
  intType?: IntType;
}

/** Which rows `batches` yields, and how many at a time. */
export interface BatchOptions extends SchemaOptions {
  /** The first row, counted from 0. Default: 0. */
  start?: number;
  /** The row after the last. Default: the end of the table. */
  end?: number;
  /** The most rows in a batch. Default: 65,536. */
  batchSize?: number;
}

/** A sort or a shuffle is done once, and kept for as long as its table. */
const readers = new WeakMap<Table, TableReader>();

function readerOf(table: Table): TableReader {
  let read = readers.get(table);
  if (!read) {
    // Spilling would need permissions.
    const { source, stages, workspaceBytes } = planSource(table, { memoryLimit: Infinity, threads: 1 });
    const workspace = { memory: new SharedArrayBuffer(workspaceBytes) };
    for (const step of stages.flatMap((stage) => stage.chains.flat())) runStep(step, workspace);
    readers.set(table, read = openSource(source, workspace));
  }
  return read;
}

function batchOf(table: Table, columns: readonly Column[], range: RowRange): RecordBatch {
  const shape = { columns, isNullFree: table.recipe.nas === 0, chunkRows: range.end - range.start };
  return buildBatch(shape, readerOf(table), range, allocateOwned);
}

function checkTable(table: Table): Table {
  if (!isTable(table)) throw new UsageError("table", "expected a table from groupby(), join() or official()");
  return table;
}

function columnsOf(table: Table, options: SchemaOptions, otherOptions: readonly string[] = []): readonly Column[] {
  checkTable(table);
  checkOptionNames(options, [...otherOptions, "intType"]);
  return typedColumns(table, checkIntType(options.intType));
}

function checkRange({ rows }: Table, start: number, end: number): RowRange {
  return { start: checkInteger("start", start, 0, rows), end: checkInteger("end", end, start, rows) };
}

/**
 * The schema of a table's batches.
 *
 * @example
 * ```ts
 * import { arrowSchema, join } from "@falsa/cli/lib";
 * import assert from "node:assert/strict";
 *
 * assert.equal(arrowSchema(join().small).fields.join(", "), "id1: Int64, id4: Utf8, v2: Float64");
 * ```
 */
export function arrowSchema(table: Table, options: SchemaOptions | number = {}): RecordBatch["schema"] {
  // `tables.map(arrowSchema)` passes an index.
  return schemaOf(columnsOf(table, typeof options === "number" ? {} : options));
}

/**
 * Iterates over a table, or a range of its rows. It needs no permissions, and each batch owns its memory. A sorted
 * or official table is prepared in memory on first use.
 *
 * @example
 * ```ts
 * import { batches, groupby } from "@falsa/cli/lib";
 * import assert from "node:assert/strict";
 *
 * let rows = 0;
 * for (const batch of batches(groupby({ rows: 1e5 }), { batchSize: 10_000 })) rows += batch.numRows;
 * assert.equal(rows, 1e5);
 * ```
 */
export function batches(table: Table, options: BatchOptions = {}): Generator<RecordBatch, void> {
  const columns = columnsOf(table, options, ["start", "end", "batchSize"]);
  const { start = 0, end = table.rows, batchSize = DEFAULT_BATCH_ROWS } = options;
  const range = checkRange(table, start, end);
  checkBatchRows(Math.min(checkInteger("batchSize", batchSize, 1, 1e15), end - start));
  // An inner generator, so that a wrong call throws here and not at the first `next`.
  return (function* (): Generator<RecordBatch, void> {
    for (let index = 0; index < chunkCount(range, batchSize); index++) {
      yield batchOf(table, columns, chunkOf(range, batchSize, index));
    }
  })();
}

/**
 * The rows from `start` up to, but not including, `end`, at most ten million. In an unsorted `groupby` or `join`
 * table they cost the same wherever they lie.
 *
 * @example
 * ```ts
 * import { join, readRows } from "@falsa/cli/lib";
 * import assert from "node:assert/strict";
 *
 * const last = readRows(join({ rows: 1e12 }).lhs, 1e12 - 1, 1e12).get(0)!;
 * assert.equal(last.id6, `id${last.id3}`);
 * ```
 */
export function readRows(table: Table, start: number, end: number, options: SchemaOptions = {}): RecordBatch {
  const columns = columnsOf(table, options);
  const range = checkRange(table, start, end);
  checkInteger("end", end, start, start + MAX_BATCH_ROWS, "; `batches` reads more");
  return batchOf(table, columns, range);
}
