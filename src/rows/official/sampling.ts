// R's sampling without replacement, on the thread's stream.

import { Scratch, wordsAt } from "../../kernels/memory.ts";
import { drawIndices } from "../../kernels/mod.ts";
import { bitmapBytes, setBits } from "./bitmap.ts";
import { NOWHERE } from "./stream.ts";
import { type KeyArray, swapperOf } from "./swaps.ts";

/** Is told of each further so many draws. */
export type CountDraws = (draws: number) => void;

/** Indices are drawn ahead of their use, so that the cache misses of a shuffle overlap. */
const BATCH = 4096;
const SKIPPED_AT_ONCE = 2 ** 22;
const batchScratch = new Scratch();

/** Up to `count` indices below `range`, which falls by `shrink` with each. */
export function nextIndices(range: number, shrink: 0 | 1, count: number): Uint32Array {
  const pointer = batchScratch.reserve(BATCH * 4);
  const batch = Math.min(count, BATCH);
  drawIndices(range, shrink, batch, pointer);
  return wordsAt(pointer, batch);
}

/** Moves the stream past `count` such indices. */
export function skipIndices(range: number, shrink: 0 | 1, count: number, countDraws?: CountDraws): void {
  for (let done = 0; done < count; done += SKIPPED_AT_ONCE) {
    const batch = Math.min(SKIPPED_AT_ONCE, count - done);
    drawIndices(range - done * shrink, shrink, batch, NOWHERE);
    countDraws?.(batch);
  }
}

/** Picks `count` of the items, which end up at the end of the array, the first pick last. */
export function pickToEnd(items: KeyArray, count: number, countDraws?: CountDraws): void {
  const swapToEnd = swapperOf(items);
  for (let left = items.length; left > items.length - count;) {
    const indices = nextIndices(left, 1, left - (items.length - count));
    swapToEnd(left, indices);
    left -= indices.length;
    countDraws?.(indices.length);
  }
}

export function fillCounting(items: KeyArray, first: number): void {
  for (let i = 0; i < items.length; i++) items[i] = first + i;
}

/** Whether R picks from an array of all candidates; otherwise it draws again after a repeat. */
export function picksFromArray(size: number, count: number): boolean {
  return size <= 1e7 || count > size / 2;
}

function lookUpAll(indices: Uint32Array, items: Uint32Array): Uint32Array {
  for (let i = 0; i < indices.length; i++) indices[i] = items[indices[i]];
  return indices;
}

function markByRejection(size: number, count: number, marks: Uint32Array, items?: Uint32Array): void {
  while (count > 0) {
    const indices = nextIndices(size, 0, count);
    count -= setBits(marks, items ? lookUpAll(indices, items) : indices);
  }
}

/** Sets the bits of `sample(items, count)`. The items are distinct, and lose their order. */
export function markSample(items: Uint32Array, count: number, marks: Uint32Array): void {
  if (!picksFromArray(items.length, count)) return markByRejection(items.length, count, marks, items);
  pickToEnd(items, count);
  setBits(marks, items.subarray(items.length - count));
}

/** Sets the bits of `count` of the rows 0..`rows - 1`. `spare` must hold them all if R `picksFromArray`. */
export function markRowSample(rows: number, count: number, marks: Uint32Array, spare: Uint32Array): void {
  if (!picksFromArray(rows, count)) return markByRejection(rows, count, marks);
  const candidates = spare.subarray(0, rows);
  fillCounting(candidates, 0);
  markSample(candidates, count, marks);
}

/** Moves the stream past `sample(size, count)`. */
export function skipSample(size: number, count: number): void {
  if (picksFromArray(size, count)) skipIndices(size, 1, count);
  else if (count > 0) markByRejection(size, count, new Uint32Array(bitmapBytes(size) / 4));
}

/** How many of `size` things the scripts make null. The order of the operations decides the rounding. */
export function nullCount(size: number, percent: number): number {
  return Math.trunc(size * (percent / 100));
}
