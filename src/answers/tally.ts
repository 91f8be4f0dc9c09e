// Adds rows of a result to its figures: the right rows as they are computed, and an engine's as they are read.

import { type Pointer, Scratch, valuesAt, wordsAt } from "../kernels/memory.ts";
import { hashValues, mixKeys, squareSalts, weighValues } from "../kernels/mod.ts";
import { MAX_SLICE_ROWS } from "../kernels/reader.ts";
import { isFloat, tallyName, type ValueKind } from "../queries/definition.ts";
import type { ExactSum, Sums } from "./exact_sum.ts";
import * as print from "./fingerprint.ts";

// Reserved now, as growing the kernels' memory later would detach the columns of the slice in hand.
const [VALUES, SALTS, TOTALS] = [(MAX_SLICE_ROWS + 3) * 8, MAX_SLICE_ROWS * 4, 4 * 8].map((bytes) =>
  new Scratch().reserve(bytes)
);

/** The kernels take four rows at a time. */
function load(values: Float64Array, count: number): Pointer {
  valuesAt(VALUES, count + 3).fill(NaN, count).set(values.subarray(0, count));
  return VALUES;
}

function addSum(values: Float64Array, count: number, sum: ExactSum): void {
  let total = 0;
  for (let row = 0; row < count; row++) {
    if (!Number.isNaN(values[row])) total += values[row];
  }
  sum.add(total);
}

/** With a prime, each value is taken times that weight. */
function addEach(values: Float64Array, count: number, sum: ExactSum, prime?: number): void {
  const salts = wordsAt(SALTS, count);
  for (let row = 0; row < count; row++) {
    const weight = prime === undefined ? 1 : (salts[row] % prime - (prime >> 1)) / print.WEIGHT_UNIT;
    if (!Number.isNaN(values[row])) sum.add(values[row] * weight);
  }
}

/** Up to a slice of a result's rows, in which NaN is null. It lasts until the next is made. */
export class Tally {
  /** With `keys` it takes fingerprints, and without them only sums. */
  constructor(readonly sums: Sums, readonly count: number, readonly keys?: readonly Float64Array[]) {
    if (!keys) return;
    wordsAt(SALTS, count).fill(print.SALT_START);
    keys.forEach((values, index) => {
      mixKeys(load(values, count), count, print.CODE_OFFSET, print.CODE_PRIME, print.KEY_FACTORS[index], SALTS);
    });
    squareSalts(SALTS, count, print.SALT_PRIME);
  }

  countRows(rowSet: string, rows = this.count): void {
    this.sums.of(print.rowsName(rowSet)).add(rows);
  }

  /** `mayBeRegrouped` makes the figures of fractions independent of which rows come together, and takes longer. */
  add(rowSet: string, value: string, kind: ValueKind, values: Float64Array, mayBeRegrouped = false): void {
    const { count, keys } = this;
    const figure = (name: keyof print.Fingerprint, index?: number): ExactSum =>
      this.sums.of(print.figureName(tallyName(rowSet, value), name, index));
    const isOneByOne = mayBeRegrouped && kind === "computed";
    if (isOneByOne) addEach(values, count, figure("sum"));
    else if (!keys) addSum(values, count, figure("sum"));
    if (!keys) return;

    const totals = valuesAt(TOTALS, 4);
    hashValues(load(values, count), count, print.CODE_OFFSET, print.CODE_PRIME, SALTS, TOTALS);
    (["count", "sum", "hash", "presence"] as const).forEach((name, index) => {
      if (name !== "sum" || !isOneByOne) figure(name).add(totals[index]);
    });
    if (!isFloat(kind)) return;
    weighValues(VALUES, count, ...print.WEIGHT_PRIMES, SALTS, TOTALS);
    figure("squares").add(totals[3]);
    print.WEIGHT_PRIMES.forEach((prime, index) => {
      if (isOneByOne) addEach(values, count, figure("weighted", index), prime);
      else figure("weighted", index).add(totals[index] / print.WEIGHT_UNIT);
    });
  }
}

const gathered: Float64Array[] = [];

/** One of several arrays for a slice's values, which are reused from tally to tally. */
export function spareValues(index: number): Float64Array {
  return gathered[index] ??= new Float64Array(MAX_SLICE_ROWS);
}

/** Copies some rows of a table's column into `into`, with NaN for null. */
export function gather(column: Float64Array, rows: Int32Array, count: number, into: Float64Array): Float64Array {
  for (let i = 0; i < count; i++) {
    const value = column[rows[i]];
    into[i] = value < 0 ? NaN : value;
  }
  return into;
}
