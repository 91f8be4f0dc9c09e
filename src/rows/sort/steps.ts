// The three stages of the sample sort. Within a stage, the steps are independent of one another.

import { evenShare, type RowRange, slices } from "../../base/ranges.ts";
import { type Pointer, Scratch, valuesAt, wordsAt } from "../../kernels/memory.ts";
import { compareKeys, findBuckets, groupByBucket } from "../../kernels/mod.ts";
import type { TableReader } from "../../kernels/reader.ts";
import { doublesOf, wordsOf, type Workspace } from "../workspace.ts";
import type { SortPlan } from "./sort_plan.ts";
import { packRecords, sortRecords } from "./records.ts";
import { readPiece, writePiece } from "./store.ts";

const SAMPLES_PER_BUCKET = 64;
const PACK_ROWS = 4096;

const threadScratch = new Scratch();

/** Room for arrays of so many words, cut from memory that the thread keeps from step to step. */
function borrow(plan: SortPlan, ...lengths: number[]): Pointer[] {
  const sizes = lengths.map((words) => Math.ceil(words / 16) * 64);
  // Taking the whole allowance at once leaves no outgrown buffer behind; untouched pages cost nothing.
  let end = threadScratch.reserve(Math.max(plan.bytesPerThread, sizes.reduce((sum, size) => sum + size)));
  return sizes.map((size) => (end += size) - size);
}

function packRange({ layout }: SortPlan, read: TableReader, range: RowRange, records: Pointer): void {
  for (const [start, count] of slices(range, PACK_ROWS)) {
    packRecords(layout, read(start, count), count, records + (start - range.start) * layout.words * 4);
  }
}

/** Unsorted rows are in random order, so the first of them are a fair sample. */
export function chooseSplitters(plan: SortPlan, read: TableReader, workspace: Workspace): void {
  const { words, keyBits, keyWords } = plan.layout;
  const size = Math.min(plan.rows, plan.pieces * SAMPLES_PER_BUCKET);
  const [sample, spare] = borrow(plan, size * words, size * words);
  packRange(plan, read, { start: 0, end: size }, sample);
  sortRecords(plan.layout, sample, size, spare);

  const recordAt = (index: number): Pointer => sample + index * words * 4;
  const sameKey = (a: number, b: number): boolean => compareKeys(recordAt(a), recordAt(b), 0, keyBits) === 0;
  let [firstEqual, endEqual] = [0, 0];
  for (let bucket = 1; bucket < plan.pieces; bucket++) {
    const chosen = Math.floor(bucket * size / plan.pieces);
    if (chosen >= endEqual) {
      for (firstEqual = chosen; firstEqual > 0 && sameKey(firstEqual - 1, chosen);) firstEqual--;
      for (endEqual = chosen; endEqual < size && sameKey(endEqual, chosen);) endEqual++;
    }
    wordsOf(workspace, plan.splitterKeys).set(wordsAt(recordAt(chosen), keyWords), bucket * keyWords);
    // A key too common for one bucket is shared out by row number, which also keeps the sort stable.
    doublesOf(workspace, plan.splitterRows)[bucket] = plan.rows * (chosen - firstEqual) / (endEqual - firstEqual);
  }
}

/** Groups the rows of one block by bucket, keeping their order within each. */
export function distributeBlock(plan: SortPlan, block: number, read: TableReader, workspace: Workspace): void {
  const { pieces, layout: { words, keyBits, keyWords } } = plan;
  const range = evenShare(plan.rows, pieces, block);
  const count = range.end - range.start;
  const [records, grouped, buckets, keys, rows, ends] = borrow(
    plan,
    ...[count * words, count * words, count],
    ...[pieces * keyWords, pieces * 2, pieces],
  );
  packRange(plan, read, range, records);
  wordsAt(keys, pieces * keyWords).set(wordsOf(workspace, plan.splitterKeys));
  valuesAt(rows, pieces).set(doublesOf(workspace, plan.splitterRows));
  findBuckets(records, count, range.start, words * 4, keyBits, pieces, keys, rows, buckets);
  groupByBucket(records, count, words * 4, buckets, pieces, ends, grouped);

  const starts = wordsOf(workspace, plan.bucketStarts).subarray(block * (pieces + 1));
  starts[0] = 0;
  starts.set(wordsAt(ends, pieces), 1);
  writePiece(plan.blocks, { index: block, firstWord: range.start * words }, wordsAt(grouped, count * words), workspace);
}

/** Gathers one bucket from all blocks, sorts it, and stores it at its place in the table. */
export function sortBucket(plan: SortPlan, bucket: number, workspace: Workspace): void {
  const { pieces, layout: { words } } = plan;
  const bucketStarts = wordsOf(workspace, plan.bucketStarts);
  const startIn = (block: number, ofBucket: number): number => bucketStarts[block * (pieces + 1) + ofBucket];
  let [firstRow, endRow] = [0, 0];
  for (let block = 0; block < pieces; block++) {
    firstRow += startIn(block, bucket);
    endRow += startIn(block, bucket + 1);
  }

  const count = endRow - firstRow;
  const [records, spare] = borrow(plan, count * words, count * words);
  for (let block = 0, end = records; block < pieces; block++) {
    const into = wordsAt(end, (startIn(block, bucket + 1) - startIn(block, bucket)) * words);
    const piece = { index: block, firstWord: evenShare(plan.rows, pieces, block).start * words };
    readPiece(plan.blocks, piece, startIn(block, bucket) * words, into, workspace);
    end += into.byteLength;
  }
  sortRecords(plan.layout, records, count, spare);
  writePiece(plan.sorted, { index: bucket, firstWord: firstRow * words }, wordsAt(records, count * words), workspace);
  doublesOf(workspace, plan.bucketEnds)[bucket] = endRow;
}
