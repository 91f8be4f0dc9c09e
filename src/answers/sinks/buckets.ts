// Divides a result's rows into buckets by their keys, so that some of the rows can be looked at without the others.

import { MAX_SLICE_ROWS } from "../../kernels/reader.ts";
import { batchColumnName, type Definition, type ResultColumn } from "../../queries/definition.ts";
import type { BatchColumn, ResultBatch } from "../result_batch.ts";

/** The parts of a query's description that say which batches are its result. Unlike all of it, they can be sent. */
export type ResultShape = Pick<Definition, "rowSets" | "columns" | "keysRepeat">;

export function shapeOf({ rowSets, columns, keysRepeat }: Definition): ResultShape {
  return { rowSets, columns, keysRepeat };
}

export interface Buckets {
  /** A power of two, from 2 to 2^30. Doubling it splits bucket `b` into `2b` and `2b + 1`. */
  readonly count: number;
  /** The buckets that are wanted. Rows in any other are passed over. */
  readonly chosen: readonly number[];
  /** With the greatest value of each key, the buckets are in the keys' order. Without, they go by the keys' hash. */
  readonly keyMaxima?: readonly number[];
}

/** So many that a bucket of a result of 1e8 rows is still small. */
export const MANY_BUCKETS = 4096;

export function allBuckets(count: number, keyMaxima?: readonly number[]): Buckets {
  return { count, chosen: Array.from({ length: count }, (_, bucket) => bucket), keyMaxima };
}

export function mix(hash: number, word: number): number {
  const product = Math.imul(hash ^ word, 0x9e3779b1);
  const second = Math.imul(product ^ (product >>> 15), 0x85ebca6b);
  return second ^ (second >>> 13);
}

const oneDouble = new Float64Array(1);
const itsWords = new Int32Array(oneDouble.buffer);

/** Takes in any double but NaN, which has many bit patterns. Adding 0 makes -0 the same as 0. */
export function mixNumber(hash: number, value: number): number {
  oneDouble[0] = value + 0;
  return mix(hash, itsWords[0] + Math.imul(itsWords[1], 0x2c1b3c6d));
}

const keyHashes = new Int32Array(MAX_SLICE_ROWS);
const ranks = new Float64Array(MAX_SLICE_ROWS);
const places = new Int32Array(MAX_SLICE_ROWS);

function hashKeys(keys: readonly Float64Array[], length: number): void {
  keyHashes.fill(1, 0, length);
  for (const values of keys) {
    for (let row = 0; row < length; row++) {
      keyHashes[row] = Number.isNaN(values[row]) ? mix(keyHashes[row], 1) : mixNumber(keyHashes[row], values[row]);
    }
  }
}

/** Numbers the possible values of the first keys in order, with null last. Returns how many there are. */
function rankKeys(keys: readonly Float64Array[], length: number, keyMaxima: readonly number[], count: number): number {
  ranks.fill(0, 0, length);
  let possible = 1;
  for (let key = 0; key < keys.length && possible < count; key++) {
    const [values, max] = [keys[key], keyMaxima[key]];
    for (let row = 0; row < length; row++) {
      ranks[row] = ranks[row] * (max + 1) + (Number.isNaN(values[row]) ? max : values[row] - 1);
    }
    possible *= max + 1;
  }
  return possible;
}

function hasAnyValue({ columns }: ResultBatch, row: number): boolean {
  for (const { values } of columns) if (!Number.isNaN(values[row])) return true;
  return false;
}

/** Where the rows of a batch belong. It is valid until the next batch is placed. */
export interface Placement {
  /** For each row, the index of its bucket in `chosen`, or -1 if the row is not wanted. */
  readonly places: Int32Array;
  /** For each row, the hash of its keys. Only for buckets that go by it. */
  readonly keyHashes: Int32Array;
}

export function openPlacing({ count, chosen, keyMaxima }: Buckets): (batch: ResultBatch) => Placement {
  const placeOf = new Map(chosen.map((bucket, place) => [bucket, place]));
  const shift = 32 - Math.log2(count);
  return (batch) => {
    const { keys = [], length, countsRows } = batch;
    if (keyMaxima) {
      const step = count / rankKeys(keys, length, keyMaxima, count);
      for (let row = 0; row < length; row++) places[row] = placeOf.get(ranks[row] * step | 0) ?? -1;
    } else {
      hashKeys(keys, length);
      for (let row = 0; row < length; row++) places[row] = placeOf.get(keyHashes[row] >>> shift) ?? -1;
    }
    // A batch that only adds columns to rows tells nothing where those are all null.
    for (let row = 0; !countsRows && row < length; row++) {
      if (places[row] >= 0 && !hasAnyValue(batch, row)) places[row] = -1;
    }
    return { places, keyHashes };
  };
}

/** The result's columns that a batch has values for. One of its columns may serve several, such as id1 and id4. */
export function columnsIn(
  batch: ResultBatch,
  { columns }: ResultShape,
): { index: number; column: ResultColumn; source: BatchColumn }[] {
  return columns.flatMap((column, index) => {
    const source = batch.columns.find(({ name }) => column.batchColumns.includes(batchColumnName(batch.rowSet, name)));
    return source ? [{ index, column, source }] : [];
  });
}
