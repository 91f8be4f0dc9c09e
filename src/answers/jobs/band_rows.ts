// Speeds up the search for medians. In large groups all medians lie close to 50, so most rows can be dropped by their
// v3 alone, before their groups are looked up.

import { MAX_SLICE_ROWS } from "../../kernels/reader.ts";
import { MEASURE_SERIES } from "./aggregate.ts";
import type { Columns, MedianBand } from "./job.ts";

const selected = new Int32Array(MAX_SLICE_ROWS);
const copies: Float64Array[] = [];

/**
 * Lists the rows whose value is in the band. The sign bits of two differences stand in for an `if`, which the processor
 * would often mispredict.
 */
function select(values: Float64Array, { low, high }: MedianBand): number {
  let count = 0;
  for (let row = 0; row < values.length; row++) {
    const value = values[row] | 0;
    selected[count] = row;
    count += ((low - 1 - value) & (value - high)) >>> 31;
  }
  return count;
}

function gather(values: Float64Array, into: Float64Array, count: number): Float64Array {
  for (let i = 0; i < count; i++) into[i] = values[selected[i]];
  return into.subarray(0, count);
}

/** The rows whose v3 lies in the band, and their number. They are valid until the next call. */
export function rowsInBand(columns: Columns, needed: readonly number[], band: MedianBand): [Columns, number] {
  const count = select(columns[MEASURE_SERIES.v3], band);
  const kept = [...columns];
  for (const series of needed) {
    kept[series] = gather(columns[series], copies[series] ??= new Float64Array(MAX_SLICE_ROWS), count);
  }
  return [kept, count];
}
