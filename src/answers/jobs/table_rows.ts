// Emits the columns that a result takes unchanged from a table: those of a join, and the first four of a window query.

import { Scratch, valuesAt } from "../../kernels/memory.ts";
import { MAX_SLICE_ROWS } from "../../kernels/reader.ts";
import { openRandomSeries } from "../../rows/random/read_series.ts";
import { type Emit, gather, type ResultBatch, spareValues } from "../result_batch.ts";
import type { Columns, OpenJob, OutputColumns, RowsJob } from "./job.ts";

/** Each series that is being drawn needs buffers of its own. A join's table uses those numbered 0 to 3. */
const PLACES_SLOT = 4;
const placesScratch = new Scratch();
export const EVERY_ROW = Int32Array.from({ length: MAX_SLICE_ROWS }, (_, row) => row);
const selected = new Int32Array(MAX_SLICE_ROWS);

export function seriesOf({ values, keys = [] }: OutputColumns): number[] {
  return [...new Set([...values.map(({ series }) => series), ...keys])];
}

/** The first `length` of `rows`, as the contents of a batch. Each series takes the spare array of its number. */
export function gatherRows(
  output: OutputColumns,
  columns: Columns,
  rows: Int32Array,
  length: number,
): Pick<ResultBatch, "length" | "keys" | "columns"> {
  for (const series of seriesOf(output)) gather(columns[series], rows, length, spareValues(series));
  return {
    length,
    keys: output.keys?.map(spareValues),
    columns: output.values.map((column) => ({ ...column, values: spareValues(column.series) })),
  };
}

/** Lists the rows whose keys are in both tables. It avoids an `if`, which the processor would often mispredict. */
function selectShared(places: Float64Array, shared: number): number {
  let count = 0;
  for (let row = 0; row < places.length; row++) {
    selected[count] = row;
    count += Number(places[row] > 0) & Number(places[row] <= shared);
  }
  return count;
}

export function openRows(job: RowsJob, emit: Emit): OpenJob {
  const { rowSet, countsRows, match } = job;
  const readPlaces = match && openRandomSeries(match.places, PLACES_SLOT);
  const pointer = placesScratch.reserve(MAX_SLICE_ROWS * 8);
  return {
    series: seriesOf(job),
    read: (start, count) => readPlaces?.(start, count, pointer),
    add(columns, count): void {
      const kept = match ? selectShared(valuesAt(pointer, count), match.shared) : count;
      emit({ rowSet, countsRows, ...gatherRows(job, columns, match ? selected : EVERY_ROW, kept) });
    },
  };
}
