// The form in which jobs hand over the rows of results. They do not know what is done with them.

import { MAX_SLICE_ROWS } from "../kernels/reader.ts";
import type { ValueType } from "../queries/definition.ts";

export interface BatchColumn extends ValueType {
  readonly name: string;
  /** NaN is null. The array may be longer than the batch. */
  readonly values: Float64Array;
}

/**
 * Some columns of up to `MAX_SLICE_ROWS` rows of a result. The other columns of the same rows may come in other
 * batches: each window function sends its own, and a median is null until a later pass has found it.
 */
export interface ResultBatch {
  /** Which results the rows belong to; see `Definition.rowSets`. */
  readonly rowSet: string;
  readonly length: number;
  /** True in exactly one of the batches that a row is in. */
  readonly countsRows: boolean;
  /** The columns that identify each row. Plain answers do without them. */
  readonly keys?: readonly Float64Array[];
  readonly columns: readonly BatchColumn[];
  /** Whether the threads or the memory limit decide which rows share a batch. */
  readonly mayBeRegrouped?: boolean;
}

/** The arrays of a batch are reused as soon as this returns. */
export type Emit = (batch: ResultBatch) => void;

/** What a task does with its batches. */
export interface OpenSink {
  readonly emit: Emit;
  /** Called after the task's last batch. */
  close?(): void;
}

const spares: Float64Array[] = [];

/** One of the reusable arrays from which a thread builds its batches. */
export function spareValues(index: number): Float64Array {
  return spares[index] ??= new Float64Array(MAX_SLICE_ROWS);
}

/** Copies some rows of a table's column into `into`, and turns the table's null, -1, into NaN. */
export function gather(column: Float64Array, rows: Int32Array, count: number, into: Float64Array): Float64Array {
  for (let i = 0; i < count; i++) {
    const value = column[rows[i]];
    into[i] = value < 0 ? NaN : value;
  }
  return into;
}
