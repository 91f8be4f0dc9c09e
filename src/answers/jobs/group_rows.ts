// Turns finished groups into the rows of results.

import type { GroupValue } from "../../queries/definition.ts";
import { GROUP_VALUES, groupRowSet } from "../../queries/groupby_queries.ts";
import { type BatchColumn, type Emit, gather, spareValues } from "../result_batch.ts";
import type { Aggregate, FilledGroups } from "./aggregate.ts";
import type { Columns, GroupJob, GroupLayout } from "./job.ts";

/** Groups are finished so many at a time, which keeps their slots in the cache from one aggregate to the next. */
const BATCH_GROUPS = 2048;
const usedSlots = new Int32Array(BATCH_GROUPS);

function keyColumns(names: readonly string[], keys: readonly Float64Array[] = []): BatchColumn[] {
  return keys.map((values, index) => ({ name: names[index], kind: "integer", values }));
}

function valueColumn(name: GroupValue, values: Float64Array): BatchColumn {
  const { kind, scale } = GROUP_VALUES[name];
  return { name, kind, scale, values };
}

/** Emits a group for each of `rows`, whose keys occur only once in the table. */
export function emitSingles(
  { layout, isForCheck }: GroupJob,
  aggregates: readonly Aggregate[],
  table: Columns,
  rows: Int32Array,
  emit: Emit,
): void {
  const { length } = rows;
  const keys = isForCheck
    ? layout.keyCells.flat().map(({ series }, index) => gather(table[series], rows, length, spareValues(index)))
    : undefined;
  const columns = keyColumns(layout.keys, keys);
  for (const [value, series] of aggregates.flatMap(({ ofSingles }) => Object.entries(ofSingles!))) {
    const values = spareValues(columns.length);
    if (series === "one") values.fill(1, 0, length);
    else gather(table[series], rows, length, values);
    columns.push(valueColumn(value as GroupValue, values));
  }
  emit({ rowSet: groupRowSet(layout.keys), length, countsRows: true, keys, columns });
}

/**
 * The keys of the groups in `usedSlots`, with NaN for null. A hashed slot stores its packed key. A dense one does not:
 * its key is `firstKey` plus its place in the stripe.
 */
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

/** Emits a row for each group that has this value, as q8 needs for each of its two largest. */
function emitOwnRows(
  names: readonly string[],
  groupKeys: readonly Float64Array[] | undefined,
  value: GroupValue,
  values: Float64Array,
  emit: Emit,
): void {
  const hasValue = (_: number, group: number): boolean => !Number.isNaN(values[group]);
  const keys = groupKeys?.map((key) => key.subarray(0, values.length).filter(hasValue));
  const present = values.filter(hasValue);
  const columns = [...keyColumns(names, keys), valueColumn(value, present)];
  emit({ rowSet: groupRowSet(names, value), length: present.length, countsRows: true, keys, columns });
}

/** Calls `finish` for batches of a stripe's groups, and emits the values that it puts. */
export function emitStripe(
  { layout, shard, phase, isForCheck }: GroupJob,
  stripe: number,
  cells: Float64Array,
  emit: Emit,
  finish: (put: FilledGroups["put"]) => void,
): void {
  const rowSet = groupRowSet(layout.keys);
  const firstKey = 1 + (shard * layout.stripes + stripe) * layout.stripeSlots;
  // The later passes only add the medians to rows that were emitted before.
  const countsRows = phase === "aggregating";
  for (let slot = 0; slot < cells.length;) {
    let length = 0;
    for (; slot < cells.length && length < BATCH_GROUPS; slot += layout.slotCells) {
      usedSlots[length] = slot;
      length += Number(cells[slot] !== 0);
    }
    const keys = isForCheck ? unpackKeys(layout, cells, firstKey, length) : undefined;
    const columns = countsRows ? keyColumns(layout.keys, keys) : [];
    finish((value, offset, valueAt) => {
      const values = spareValues(layout.keys.length + columns.length).subarray(0, length);
      for (let i = 0; i < length; i++) values[i] = valueAt(usedSlots[i] + offset);
      if (groupRowSet(layout.keys, value) === rowSet) columns.push(valueColumn(value, values));
      else emitOwnRows(layout.keys, keys, value, values, emit);
    });
    emit({ rowSet, length, countsRows, keys, columns, mayBeRegrouped: true });
  }
}
