// Results whose columns are those of a table's rows.

import { Scratch, valuesAt } from "../../kernels/memory.ts";
import { MAX_SLICE_ROWS } from "../../kernels/reader.ts";
import { openRandomSeries } from "../../rows/random/read_series.ts";
import type { Sums } from "../exact_sum.ts";
import { gather, spareValues, Tally } from "../tally.ts";
import type { Columns, OpenJob, RowsJob, Shown } from "./job.ts";

/** After those of a join table's own series. */
const PLACES_SLOT = 4;
const placesScratch = new Scratch();
export const EVERY_ROW = Int32Array.from({ length: MAX_SLICE_ROWS }, (_, row) => row);
const selected = new Int32Array(MAX_SLICE_ROWS);

export function seriesOf({ values, keys = [] }: Shown): number[] {
  return [...new Set([...values.map(({ series }) => series), ...keys])];
}

/** Tallies `count` of a slice's rows. The caller may add further columns to them. */
export function tallyRows(
  shown: Shown,
  rowSet: string,
  columns: Columns,
  rows: Int32Array,
  count: number,
  sums: Sums,
): Tally {
  for (const series of seriesOf(shown)) gather(columns[series], rows, count, spareValues(series));
  const tally = new Tally(sums, count, shown.keys?.map(spareValues));
  for (const { series, name, kind } of shown.values) tally.add(rowSet, name, kind, spareValues(series));
  return tally;
}

/** Without a branch, which would often be mispredicted. */
function selectShared(places: Float64Array, shared: number): number {
  let count = 0;
  for (let row = 0; row < places.length; row++) {
    selected[count] = row;
    count += Number(places[row] > 0) & Number(places[row] <= shared);
  }
  return count;
}

export function openRows(job: RowsJob, sums: Sums): OpenJob {
  const { rowSet, match } = job;
  const readPlaces = match && openRandomSeries(match.places, PLACES_SLOT);
  const pointer = placesScratch.reserve(MAX_SLICE_ROWS * 8);
  return {
    series: seriesOf(job),
    read: (start, count) => readPlaces?.(start, count, pointer),
    add(columns, count): void {
      const kept = match ? selectShared(valuesAt(pointer, count), match.shared) : count;
      const tally = tallyRows(job, rowSet, columns, match ? selected : EVERY_ROW, kept, sums);
      if (job.countsRows) tally.countRows(rowSet);
    },
  };
}
