// The key columns of R's join tables. They are shuffles, so they have to be held in memory.

import type { KeyFamily } from "../../datasets/join.ts";
import { valuesAt } from "../../kernels/memory.ts";
import type { SeriesReader } from "../../kernels/reader.ts";
import { type Region, type RegionAllocator, wordsOf, type Workspace } from "../workspace.ts";
import { fillCounting, type KeyArray, nextIndices, shuffle } from "./sampling.ts";
import { restoreState, STATE_WORDS, stateAt } from "./stream.ts";

export interface ShuffledSeries {
  readonly kind: "shuffled";
  readonly family: KeyFamily;
  readonly side: "left" | "right";
  readonly rows: number;
  /** Holds two states of the stream: before the family's shuffle, and before the column's draws. */
  readonly states: Region;
  readonly values: Region;
}

function bytesPerKey({ keys, unmatched }: KeyFamily): 2 | 4 {
  return keys + unmatched < 2 ** 16 ? 2 : 4;
}

export function planShuffled(
  family: KeyFamily,
  side: "left" | "right",
  rows: number,
  allocator: RegionAllocator,
): ShuffledSeries {
  // The whole family is shuffled in the column's own memory.
  const values = allocator.allocate(Math.max(rows, family.keys + family.unmatched) * bytesPerKey(family));
  return { kind: "shuffled", family, side, rows, states: allocator.allocate(2 * STATE_WORDS * 4), values };
}

function keysOf({ family, values }: ShuffledSeries, workspace: Workspace): KeyArray {
  if (bytesPerKey(family) === 4) return wordsOf(workspace, values);
  return new Uint16Array(workspace.memory, values.offset, values.bytes / 2);
}

export function buildKeys(series: ShuffledSeries, workspace: Workspace): void {
  const { family: { keys, unmatched }, rows } = series;
  const states = wordsOf(workspace, series.states);
  const column = keysOf(series, workspace);

  const family = column.subarray(0, keys + unmatched);
  fillCounting(family, 1);
  restoreState(stateAt(states, 0));
  shuffle(family);
  if (series.side === "right") family.copyWithin(keys - unmatched, keys);

  restoreState(stateAt(states, 1));
  for (let row = keys; row < rows;) {
    const indices = nextIndices(keys, 0, rows - row);
    for (let i = 0; i < indices.length; i++) column[row++] = column[indices[i] | 0];
  }
  shuffle(column.subarray(0, rows));
}

export function openShuffled(series: ShuffledSeries, workspace: Workspace): SeriesReader {
  const column = keysOf(series, workspace);
  return (start, count, out) => valuesAt(out, count).set(column.subarray(start, start + count));
}
