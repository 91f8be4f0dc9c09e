// The three stages of the sample sort. Within a stage, the steps are independent of one another.

import type { TableReader } from "../../kernels/reader.ts";
import { evenShare, type RowRange, slices } from "../../base/ranges.ts";
import { doublesOf, wordsOf, type Workspace } from "../workspace.ts";
import type { SortPlan } from "./plan.ts";
import { sortRecords } from "./radix.ts";
import { compareWords, copyRecord, packRecords } from "./records.ts";
import { readPiece, writePiece } from "./store.ts";

const SAMPLES_PER_BUCKET = 64;
const PACK_ROWS = 4096;

let threadMemory = new Uint32Array(0);

/** Arrays of the given lengths, cut from memory that the thread keeps from step to step. */
function borrow(plan: SortPlan, ...lengths: number[]): Uint32Array[] {
  const needed = lengths.reduce((sum, length) => sum + length);
  // Taking the whole allowance at once leaves no outgrown arrays to the collector; untouched pages cost nothing.
  if (needed > threadMemory.length) threadMemory = new Uint32Array(Math.max(needed, plan.bytesPerThread / 4));
  let end = 0;
  return lengths.map((length) => threadMemory.subarray(end, end += length));
}

function packRange(plan: SortPlan, read: TableReader, range: RowRange, records: Uint32Array): void {
  for (const [start, count] of slices(range, PACK_ROWS)) {
    packRecords(plan.layout, read(start, count), count, records.subarray((start - range.start) * plan.layout.words));
  }
}

function splittersOf(plan: SortPlan, workspace: Workspace): { keys: Uint32Array; rows: Float64Array } {
  return {
    keys: wordsOf(workspace, plan.splitterKeys),
    rows: doublesOf(workspace, plan.splitterRows),
  };
}

/** Unsorted rows are in random order, so the first of them are a fair sample. */
export function chooseSplitters(plan: SortPlan, read: TableReader, workspace: Workspace): void {
  const { words, keyWords } = plan.layout;
  const size = Math.min(plan.rows, plan.pieces * SAMPLES_PER_BUCKET);
  const [sample, spare] = borrow(plan, size * words, size * words);
  packRange(plan, read, { start: 0, end: size }, sample);
  sortRecords(plan.layout, sample, spare);

  const splitters = splittersOf(plan, workspace);
  const sameKey = (a: number, b: number): boolean =>
    compareWords(sample, a * words, sample, b * words, 0, keyWords) === 0;
  let [firstEqual, endEqual] = [0, 0];
  for (let bucket = 1; bucket < plan.pieces; bucket++) {
    const chosen = Math.floor(bucket * size / plan.pieces);
    if (chosen >= endEqual) {
      for (firstEqual = chosen; firstEqual > 0 && sameKey(firstEqual - 1, chosen);) firstEqual--;
      for (endEqual = chosen; endEqual < size && sameKey(endEqual, chosen);) endEqual++;
    }
    copyRecord(sample, chosen * words, splitters.keys, bucket * keyWords, keyWords);
    // A key too common for one bucket is shared out by row number, which also keeps the sort stable.
    splitters.rows[bucket] = plan.rows * (chosen - firstEqual) / (endEqual - firstEqual);
  }
}

/** Groups the rows of one run by bucket, keeping their order within each. */
export function distributeRun(plan: SortPlan, run: number, read: TableReader, workspace: Workspace): void {
  const { pieces, layout: { words, keyWords } } = plan;
  const range = evenShare(plan.rows, pieces, run);
  const count = range.end - range.start;
  const [records, grouped, buckets] = borrow(plan, count * words, count * words, count);
  packRange(plan, read, range, records);

  const splitters = splittersOf(plan, workspace);
  const starts = new Uint32Array(pieces + 1);
  for (let row = 0; row < count; row++) {
    let bucket = 0;
    for (let above = pieces; above - bucket > 1;) {
      const middle = (bucket + above) >>> 1;
      const order = compareWords(records, row * words, splitters.keys, middle * keyWords, 0, keyWords);
      if (order > 0 || (order === 0 && range.start + row >= splitters.rows[middle])) bucket = middle;
      else above = middle;
    }
    buckets[row] = bucket;
    starts[bucket + 1]++;
  }
  for (let bucket = 0; bucket < pieces; bucket++) starts[bucket + 1] += starts[bucket];
  wordsOf(workspace, plan.bucketStarts).set(starts, run * (pieces + 1));
  for (let row = 0; row < count; row++) {
    copyRecord(records, row * words, grouped, starts[buckets[row]]++ * words, words);
  }

  writePiece(plan.runs, { index: run, firstWord: range.start * words }, grouped, workspace);
}

/** Gathers one bucket from all runs, sorts it, and stores it at its place in the table. */
export function sortBucket(plan: SortPlan, bucket: number, workspace: Workspace): void {
  const { pieces, layout: { words } } = plan;
  const bucketStarts = wordsOf(workspace, plan.bucketStarts);
  const startIn = (run: number, ofBucket: number): number => bucketStarts[run * (pieces + 1) + ofBucket];
  let [firstRow, endRow] = [0, 0];
  for (let run = 0; run < pieces; run++) {
    firstRow += startIn(run, bucket);
    endRow += startIn(run, bucket + 1);
  }

  const [records, spare] = borrow(plan, (endRow - firstRow) * words, (endRow - firstRow) * words);
  for (let run = 0, filled = 0; run < pieces; run++) {
    const length = (startIn(run, bucket + 1) - startIn(run, bucket)) * words;
    const piece = { index: run, firstWord: evenShare(plan.rows, pieces, run).start * words };
    readPiece(plan.runs, piece, startIn(run, bucket) * words, records.subarray(filled, filled += length), workspace);
  }
  sortRecords(plan.layout, records, spare);
  writePiece(plan.sorted, { index: bucket, firstWord: firstRow * words }, records, workspace);
  doublesOf(workspace, plan.bucketEnds)[bucket] = endRow;
}
