// Adds rows of a result to its figures: the right rows as they are computed, and an engine's as they are read.

import { MAX_SLICE_ROWS } from "../kernels/reader.ts";
import { isFloat, tallyName, type ValueKind } from "../queries/definition.ts";
import type { ExactSum, Sums } from "./exact_sum.ts";
import * as print from "./fingerprint.ts";

const { CODE_OFFSET, CODE_PRIME, KEY_FACTORS, SEED_PRIME, SEED_START, WEIGHT_UNIT } = print;
const [FIRST_PRIME, SECOND_PRIME, THIRD_PRIME] = print.WEIGHT_PRIMES;

const seeds = new Int32Array(MAX_SLICE_ROWS);

function wideCodeOf(number: number): number {
  const shifted = number + CODE_OFFSET;
  return (shifted - Math.floor(shifted / CODE_PRIME) * CODE_PRIME) | 0;
}

/** Of a number's whole part. */
function codeOf(number: number): number {
  return number < CODE_PRIME - CODE_OFFSET ? ((number | 0) + CODE_OFFSET) | 0 : wideCodeOf(number);
}

function mixKey(values: Float64Array, factor: number, count: number): void {
  for (let row = 0; row < count; row++) {
    const value = values[row];
    if (value === value) seeds[row] = (seeds[row] + Math.imul(codeOf(value), factor)) | 0;
  }
}

function squareSeeds(count: number): void {
  for (let row = 0; row < count; row++) {
    const root = (seeds[row] & 0x7fffffff) % SEED_PRIME;
    seeds[row] = root * root - Math.floor(root * root / SEED_PRIME) * SEED_PRIME;
  }
}

function weightOf(seed: number, prime: number): number {
  return seed % prime - (prime >> 1);
}

/** The figures of one column. */
type Figure = (figure: keyof print.Fingerprint, index?: number) => ExactSum;

function addPresent(values: Float64Array, start: number, end: number, sum: ExactSum): void {
  let total = 0;
  for (let row = start; row < end; row++) {
    if (values[row] === values[row]) total += values[row];
  }
  sum.add(total);
}

function addWholes(values: Float64Array, count: number, figure: Figure): void {
  let present = 0;
  let sum = 0;
  let hash = 0;
  for (let row = 0; row < count; row++) {
    const value = values[row];
    if (value !== value) continue;
    const code = codeOf(value);
    present++;
    sum += value;
    hash = (hash + Math.imul(code, (seeds[row] + code) | 0)) | 0;
  }
  figure("count").add(present);
  figure("sum").add(sum);
  figure("hash").add(hash);
}

function addFloats(values: Float64Array, count: number, isCopied: boolean, figure: Figure): void {
  let present = 0;
  let presence = 0;
  let squares = 0;
  let hash = 0;
  for (let row = 0; row < count; row++) {
    const value = values[row];
    if (value !== value) continue;
    present++;
    presence = (presence + seeds[row]) | 0;
    squares += value * value;
    if (!isCopied) continue;
    const code = codeOf(value + 0.5);
    hash = (hash + Math.imul(code, (seeds[row] + code) | 0)) | 0;
  }
  figure("count").add(present);
  figure("presence").add(presence);
  figure("squares").add(squares);
  figure("hash").add(hash);
}

function addWeighted(values: Float64Array, start: number, end: number, sums: readonly ExactSum[]): void {
  let first = 0;
  let second = 0;
  let third = 0;
  for (let row = start; row < end; row++) {
    const value = values[row];
    if (value !== value) continue;
    const seed = seeds[row];
    first += value * weightOf(seed, FIRST_PRIME);
    second += value * weightOf(seed, SECOND_PRIME);
    third += value * weightOf(seed, THIRD_PRIME);
  }
  sums[0].add(first / WEIGHT_UNIT);
  sums[1].add(second / WEIGHT_UNIT);
  sums[2].add(third / WEIGHT_UNIT);
}

/** Up to a slice of a result's rows, in which NaN is null. It lasts until the next is made. */
export class Tally {
  /** With `keys` it takes fingerprints, and without them only sums. */
  constructor(readonly sums: Sums, readonly count: number, readonly keys?: readonly Float64Array[]) {
    if (!keys) return;
    seeds.fill(SEED_START, 0, count);
    keys.forEach((values, index) => mixKey(values, KEY_FACTORS[index], count));
    squareSeeds(count);
  }

  countRows(rowSet: string, rows = this.count): void {
    this.sums.of(print.rowsName(rowSet)).add(rows);
  }

  /** `oneByOne` makes the figures of fractions independent of which rows come together, and takes longer. */
  add(rowSet: string, value: string, kind: ValueKind, values: Float64Array, oneByOne = false): void {
    const { count, keys } = this;
    const figure: Figure = (name, index) => this.sums.of(print.figureName(tallyName(rowSet, value), name, index));
    if (keys && !isFloat(kind)) return addWholes(values, count, figure);
    const step = oneByOne && kind === "computed" ? 1 : count;
    const sum = figure("sum");
    for (let row = 0; row < count; row += step) addPresent(values, row, row + step, sum);
    if (!keys) return;
    addFloats(values, count, kind === "copied", figure);
    const weighted = print.WEIGHT_PRIMES.map((_, index) => figure("weighted", index));
    for (let row = 0; row < count; row += step) addWeighted(values, row, row + step, weighted);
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
