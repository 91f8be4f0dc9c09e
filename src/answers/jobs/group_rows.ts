// Turns finished groups into the rows of results.

import { MAX_SLICE_ROWS } from "../../kernels/reader.ts";
import type { GroupValue } from "../../queries/definition.ts";
import { GROUP_VALUES, groupRowSet } from "../../queries/groupby_queries.ts";
import type { Sums } from "../exact_sum.ts";
import { gather, spareValues, Tally } from "../tally.ts";
import type { Aggregate, FilledGroups } from "./aggregate.ts";
import type { Columns, GroupJob, GroupLayout } from "./job.ts";

/** So many slots stay in the cache from one aggregate to the next. */
const BATCH_GROUPS = 2048;
const usedSlots = new Int32Array(BATCH_GROUPS);
const [values, maskedKeys] = [0, 1].map(() => new Float64Array(MAX_SLICE_ROWS));

/** Counts a row for each group, or only for those whose `present` is not NaN. */
function tallyKeys(tally: Tally, names: readonly string[], rowSet: string, present?: Float64Array): void {
  let rows = tally.count;
  for (let i = 0; present && i < tally.count; i++) rows -= Number(Number.isNaN(present[i]));
  tally.countRows(rowSet, rows);
  tally.keys?.forEach((keys, index) => {
    for (let i = 0; present && i < tally.count; i++) maskedKeys[i] = Number.isNaN(present[i]) ? NaN : keys[i];
    tally.add(rowSet, names[index], "integer", present ? maskedKeys : keys);
  });
}

/** Tallies groups that have only these rows, one each. */
export function tallySingles(
  { layout, isForCheck }: GroupJob,
  aggregates: readonly Aggregate[],
  columns: Columns,
  rows: Int32Array,
  sums: Sums,
): void {
  const rowSet = groupRowSet(layout.keys);
  const keys = isForCheck
    ? layout.keyCells.flat().map(({ series }, index) => gather(columns[series], rows, rows.length, spareValues(index)))
    : undefined;
  const tally = new Tally(sums, rows.length, keys);
  tallyKeys(tally, layout.keys, rowSet);
  for (const [value, series] of aggregates.flatMap(({ ofSingles }) => Object.entries(ofSingles!))) {
    const { kind, total } = GROUP_VALUES[value as GroupValue];
    if (series === "one") values.fill(1, 0, rows.length);
    else gather(columns[series], rows, rows.length, values);
    for (let i = 0; total && i < rows.length; i++) values[i] ||= NaN;
    tally.add(rowSet, value, kind, values);
  }
}

/** The inverse of packing a key. `firstKey` is that of a dense stripe's first slot. */
function unpackKeys(layout: GroupLayout, cells: Float64Array, firstKey: number, count: number): Float64Array[] {
  const keys = layout.keys.map((_, index) => spareValues(index));
  for (let i = 0; i < count; i++) {
    let key = 0;
    layout.keyCells.forEach((digits, cell) => {
      let rest = (layout.isDense ? firstKey + usedSlots[i] / layout.slotCells : cells[usedSlots[i] + cell]) - 1;
      for (const { radix } of digits) {
        const digit = rest % radix;
        keys[key++][i] = digit === 0 ? NaN : digit - 1;
        rest = (rest - digit) / radix;
      }
    });
  }
  return keys;
}

/** Calls `finish` for batches of a stripe's groups, and tallies the values that it puts. */
export function tallyStripe(
  { layout, shard, phase, isForCheck }: GroupJob,
  stripe: number,
  cells: Float64Array,
  sums: Sums,
  finish: (put: FilledGroups["put"]) => void,
): void {
  const firstKey = 1 + (shard * layout.stripes + stripe) * layout.stripeSlots;
  for (let slot = 0; slot < cells.length;) {
    let length = 0;
    for (; slot < cells.length && length < BATCH_GROUPS; slot += layout.slotCells) {
      usedSlots[length] = slot;
      length += Number(cells[slot] !== 0);
    }
    const tally = new Tally(sums, length, isForCheck ? unpackKeys(layout, cells, firstKey, length) : undefined);
    if (phase === "aggregating") tallyKeys(tally, layout.keys, groupRowSet(layout.keys));
    finish((value, offset, valueAt) => {
      for (let i = 0; i < length; i++) values[i] = valueAt(usedSlots[i] + offset);
      const rowSet = groupRowSet(layout.keys, value);
      if (rowSet !== groupRowSet(layout.keys)) tallyKeys(tally, layout.keys, rowSet, values);
      tally.add(rowSet, value, GROUP_VALUES[value].kind, values, true);
    });
  }
}
