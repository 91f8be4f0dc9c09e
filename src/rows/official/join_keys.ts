// The key columns of R's join tables. They are shuffles, so they have to be held in memory.

import { keyFamilies, type KeyFamily } from "../../datasets/join.ts";
import type { Table } from "../../datasets/table.ts";
import { valuesAt } from "../../kernels/memory.ts";
import type { SeriesReader } from "../../kernels/reader.ts";
import { type Region, type RegionAllocator, wordsOf, type Workspace } from "../workspace.ts";
import { fillCounting, nextIndices, pickToEnd, skipIndices } from "./sampling.ts";
import { restoreState, seededState, STATE_WORDS } from "./stream.ts";
import type { KeyArray } from "./swaps.ts";

export interface ShuffledSeries {
  readonly kind: "shuffled";
  readonly family: KeyFamily;
  /** The stream opens with the shuffles of these families. */
  readonly earlierFamilies: readonly KeyFamily[];
  readonly side: "left" | "right";
  readonly rows: number;
  /** Holds the state of the stream before the column's draws. */
  readonly start: Region;
  /** The column, from its last row to its first. */
  readonly values: Region;
}

export function familySize({ keys, unmatched }: KeyFamily): number {
  return keys + unmatched;
}

/** The narrower the keys, the fewer cache misses their shuffle has. */
function arrayFor(family: KeyFamily): typeof Uint8Array | typeof Uint16Array | typeof Uint32Array {
  const largest = familySize(family);
  return largest < 2 ** 8 ? Uint8Array : largest < 2 ** 16 ? Uint16Array : Uint32Array;
}

export function planShuffled(table: Table, series: number, allocator: RegionAllocator): ShuffledSeries {
  const { rows, role, recipe } = table;
  const families = keyFamilies(recipe.rows);
  const family = families[series];
  return {
    kind: "shuffled",
    family,
    earlierFamilies: families.slice(0, series),
    side: role === "lhs" ? "left" : "right",
    rows,
    start: allocator.allocate(STATE_WORDS * 4),
    // The whole family is shuffled in the column's own memory.
    values: allocator.allocate(Math.max(rows, familySize(family)) * arrayFor(family).BYTES_PER_ELEMENT),
  };
}

function keysOf({ family, values }: ShuffledSeries, { memory }: Workspace): KeyArray {
  const Keys: { new (memory: SharedArrayBuffer, offset: number, length: number): KeyArray; BYTES_PER_ELEMENT: number } =
    arrayFor(family);
  return new Keys(memory, values.offset, values.bytes / Keys.BYTES_PER_ELEMENT);
}

/** `items.reverse()` is many times slower on shared memory. */
function reverse(items: KeyArray): void {
  for (let low = 0, high = items.length - 1; low < high; low++, high--) {
    const item = items[low];
    items[low] = items[high];
    items[high] = item;
  }
}

/** Leaves the keys of the column's side at its start. */
export function shuffleFamily(series: ShuffledSeries, workspace: Workspace): void {
  const { keys, unmatched } = series.family;
  const family = keysOf(series, workspace).subarray(0, keys + unmatched);
  restoreState(seededState());
  for (const size of series.earlierFamilies.map(familySize)) skipIndices(size, 1, size);
  fillCounting(family, 1);
  pickToEnd(family, family.length, (draws) => workspace.report?.(draws / family.length));
  reverse(family);
  if (series.side === "right") family.copyWithin(keys - unmatched, keys);
}

function appendKeys(column: KeyArray, row: number, indices: Uint32Array): void {
  for (let i = 0, count = indices.length | 0; i < count; i++) column[(row + i) | 0] = column[indices[i] | 0];
}

/** Fills the column up with draws from its keys, and shuffles it. */
export function shuffleColumn(series: ShuffledSeries, workspace: Workspace): void {
  const { family: { keys }, rows } = series;
  const column = keysOf(series, workspace).subarray(0, rows);
  restoreState(wordsOf(workspace, series.start));
  const append = appendKeys.bind(null, column); // For the same reason as `swapperOf`.
  for (let row = keys; row < rows;) {
    const indices = nextIndices(keys, 0, rows - row);
    append(row, indices);
    row += indices.length;
  }
  pickToEnd(column, rows, (draws) => workspace.report?.(draws / rows));
}

export function openShuffled(series: ShuffledSeries, workspace: Workspace): SeriesReader {
  const column = keysOf(series, workspace);
  return (start, count, out) => {
    const values = valuesAt(out, count);
    values.set(column.subarray(series.rows - start - count, series.rows - start));
    values.reverse();
  };
}
