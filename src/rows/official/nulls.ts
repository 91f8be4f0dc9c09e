// The scripts' nulls. They are chosen after all values are drawn, and kept as one bitmap for each column.

import { seriesColumns } from "../../base/column.ts";
import type { Table } from "../../datasets/table.ts";
import { NULL, type Pointer, Scratch, valuesAt } from "../../kernels/memory.ts";
import { fillSequence, lookUp } from "../../kernels/mod.ts";
import { MAX_SLICE_ROWS, type SeriesReader } from "../../kernels/reader.ts";
import { slices } from "../../base/ranges.ts";
import { type Region, type RegionAllocator, wordsOf, type Workspace } from "../workspace.ts";
import { bitmapBytes, hasBit, setBit } from "./bitmap.ts";
import { moveTo, type StreamPoint } from "./replay.ts";
import { fillCounting, markRowSample, markSample, nullCount, picksFromArray } from "./sampling.ts";
import { restoreState, saveState } from "./stream.ts";

export interface NullMask {
  /** Whether a bit stands for a value or for a row. */
  readonly by: "value" | "row";
  readonly bitmap: Region;
  /** The most distinct values that the column can have. */
  readonly distinct: number;
  readonly isText: boolean;
}

export interface NullsPlan {
  readonly rows: number;
  readonly percent: number;
  /** Where the first null is chosen. */
  readonly start: StreamPoint;
  readonly masks: readonly NullMask[];
  readonly spare: Region;
}

/** The first series lose whole values, of which they have at most `distinct`; the others lose rows. */
export function planNulls(table: Table, distinct: number[], start: StreamPoint, allocator: RegionAllocator): NullsPlan {
  const { rows, recipe: { nas: percent } } = table;
  const masks = seriesColumns(table.columns).map(({ type, max }, index): NullMask => {
    const isText = type === "utf8";
    return index < distinct.length
      ? { by: "value", bitmap: allocator.allocate(bitmapBytes(max)), distinct: distinct[index], isText }
      : { by: "row", bitmap: allocator.allocate(bitmapBytes(rows)), distinct: rows, isText };
  });
  const spareWords = picksFromArray(rows, nullCount(rows, percent)) ? rows : Math.max(...distinct);
  return { rows, percent, start, masks, spare: allocator.allocate(spareWords * 4) };
}

const sliceScratch = new Scratch();

/** Returns the list's new length. */
function appendUnseen(values: Float64Array, seen: Uint32Array, list: Uint32Array, found: number): number {
  for (let i = 0, count = values.length | 0; i < count; i++) {
    const value = values[i] | 0;
    if (hasBit(seen, value)) continue;
    setBit(seen, value);
    list[found++] = value;
  }
  return found;
}

/** Lists a column's values in order of first appearance. */
function listDistinct(read: SeriesReader, rows: number, seen: Uint32Array, list: Uint32Array): Uint32Array {
  const slice = sliceScratch.reserve(MAX_SLICE_ROWS * 8);
  let found = 0;
  for (const [start, count] of slices({ start: 0, end: rows }, MAX_SLICE_ROWS)) {
    if (found === list.length) break;
    read(start, count, slice);
    found = appendUnseen(valuesAt(slice, count), seen, list, found);
  }
  return list.subarray(0, found);
}

/** Fills the masks. `readers` give the columns without nulls, in the order in which R sees their rows. */
export function chooseNulls(plan: NullsPlan, readers: readonly SeriesReader[], workspace: Workspace): void {
  const { rows, percent } = plan;
  const spare = wordsOf(workspace, plan.spare);
  moveTo(plan.start, workspace);
  let state = saveState();
  plan.masks.forEach((mask, index) => {
    const bitmap = wordsOf(workspace, mask.bitmap).fill(0);
    if (mask.by === "value") {
      let values = listDistinct(readers[index], rows, bitmap, spare.subarray(0, mask.distinct));
      const count = nullCount(values.length, percent);
      // Given the single number x, R's `sample` picks from 1..x.
      if (values.length === 1 && !mask.isText) fillCounting(values = spare.subarray(0, values[0]), 1);
      restoreState(state); // Reading a replayed column has moved the generator.
      markSample(values, count, bitmap.fill(0));
    } else {
      restoreState(state);
      markRowSample(rows, nullCount(rows, percent), bitmap, spare);
    }
    state = saveState();
    workspace.report?.(1 / plan.masks.length);
  });
}

function nullValues(values: Float64Array, bitmap: Uint32Array): void {
  for (let i = 0; i < values.length; i++) {
    const value = values[i] | 0;
    // NULL has all bits set, so this needs no branch.
    values[i] = value | -((bitmap[value >>> 5] >>> value) & 1);
  }
}

/** Up to this many values, a table that is made for each slice is cheaper than testing bits. */
const MAX_TABULATED_BITS = 256;
const tableScratch = new Scratch();

function nullFewValues(values: Pointer, count: number, bitmap: Uint32Array): void {
  const bits = bitmap.length * 32;
  const table = tableScratch.reserve(MAX_TABULATED_BITS * 8);
  fillSequence(0, bits, table);
  nullValues(valuesAt(table, bits), bitmap);
  lookUp(table, values, count);
}

/** Visits only the bits that are set. */
function nullRows(values: Float64Array, firstRow: number, bitmap: Uint32Array): void {
  for (let word = firstRow >>> 5; word * 32 < firstRow + values.length; word++) {
    for (let bits = bitmap[word] | 0; bits !== 0; bits &= bits - 1) {
      const index = word * 32 + 31 - Math.clz32(bits & -bits) - firstRow;
      if (index >= 0 && index < values.length) values[index] = NULL;
    }
  }
}

export function openMasked(read: SeriesReader, mask: NullMask, workspace: Workspace): SeriesReader {
  const bitmap = wordsOf(workspace, mask.bitmap);
  return (start, count, out) => {
    read(start, count, out);
    if (mask.by === "row") nullRows(valuesAt(out, count), start, bitmap);
    else if (bitmap.length * 32 <= MAX_TABULATED_BITS) nullFewValues(out, count, bitmap);
    else nullValues(valuesAt(out, count), bitmap);
  };
}
