// The scripts' nulls. They are chosen after all values are drawn, and kept as one bitmap for each column.

import { seriesColumns } from "../../base/column.ts";
import type { Table } from "../../datasets/table.ts";
import { NULL, Scratch, valuesAt } from "../../kernels/memory.ts";
import { MAX_SLICE_ROWS, type SeriesReader } from "../../kernels/reader.ts";
import { slices } from "../../base/ranges.ts";
import { type Region, type RegionAllocator, wordsOf, type Workspace } from "../workspace.ts";
import { bitmapBytes, hasBit, setBit } from "./bitmap.ts";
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
  /** Holds the state of the stream before the first null is chosen. */
  readonly start: Region;
  readonly masks: readonly NullMask[];
  readonly spare: Region;
}

/** The first series lose whole values, of which they have at most `distinct`; the others lose rows. */
export function planNulls(table: Table, distinct: number[], start: Region, allocator: RegionAllocator): NullsPlan {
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

/** Lists a column's values in order of first appearance. */
function listDistinct(read: SeriesReader, rows: number, seen: Uint32Array, list: Uint32Array): Uint32Array {
  const slice = sliceScratch.reserve(MAX_SLICE_ROWS * 8);
  let found = 0;
  for (const [start, count] of slices({ start: 0, end: rows }, MAX_SLICE_ROWS)) {
    if (found === list.length) break;
    read(start, count, slice);
    const values = valuesAt(slice, count);
    for (let i = 0; i < count; i++) {
      if (hasBit(seen, values[i])) continue;
      setBit(seen, values[i]);
      list[found++] = values[i];
    }
  }
  return list.subarray(0, found);
}

/** Fills the masks. `readers` give the columns without nulls, in the order in which R sees their rows. */
export function chooseNulls(plan: NullsPlan, readers: readonly SeriesReader[], workspace: Workspace): void {
  const { rows, percent } = plan;
  const spare = wordsOf(workspace, plan.spare);
  let state = wordsOf(workspace, plan.start);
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
  });
}

export function openMasked(read: SeriesReader, mask: NullMask, workspace: Workspace): SeriesReader {
  const bitmap = wordsOf(workspace, mask.bitmap);
  const byValue = mask.by === "value";
  return (start, count, out) => {
    read(start, count, out);
    const values = valuesAt(out, count);
    for (let i = 0; i < count; i++) {
      if (hasBit(bitmap, byValue ? values[i] : start + i)) values[i] = NULL;
    }
  };
}
