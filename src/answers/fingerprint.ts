// A fingerprint ties each value of a result to the keys of its row. Engines compute it too, in SQL, so every product
// here fits an int64. Null adds nothing to any part.

import { batchColumnName, type ResultColumn } from "../queries/definition.ts";
import { readLowBits, readSum, type Sums } from "./exact_sum.ts";

/** A whole number's code is `(number + CODE_OFFSET) % CODE_PRIME`, and null's is 0. */
export const CODE_OFFSET = 1_048_583;
export const CODE_PRIME = 2 ** 31 - 1;

/** A row's key hash is the square, modulo this prime, of a sum of its keys' codes times their factors. */
export const KEY_HASH_PRIME = 2 ** 26 - 5;
export const KEY_HASH_START = 314_159_265;
export const KEY_FACTORS = [331_804_471, 509_119_103, 222_444_983, 433_494_437, 179_424_673, 275_604_541] as const;

/** Each gives a row a weight: its key hash's remainder, less the middle of the range. One alone misses too much. */
export const WEIGHT_PRIMES = [397, 401, 409] as const;

/** What is known of one column of a result. */
export interface Fingerprint {
  /** The values that are not null, and their sum. */
  readonly count: number;
  readonly sum: number;
  /** Of whole numbers and copied floats: the sum of `code * (key hash + code)`, modulo 2^31. */
  readonly hash: number;
  /** Of floats: the sum of their rows' keyHashes, modulo 2^31, which shows where the nulls are. */
  readonly presence: number;
  /**
   * Of floats: for each of `WEIGHT_PRIMES`, the sum of weight × ln(1 + x). The logarithm lets an error of 1% count the
   * same in the first total of a running sum as in the last, which is a million times as large.
   */
  readonly weighted: readonly number[];
  /** Of floats: the sum of (x / (1 + x))². A small relative error r in x moves its logarithm by r × x / (1 + x). */
  readonly squares: number;
}

export function sumName(batchColumn: string, part: keyof Fingerprint, index: number | "" = ""): string {
  return `${batchColumn} ${part}${index}`;
}

export function rowsName(rowSet: string): string {
  return batchColumnName(rowSet, "rows");
}

export function readRowCount(sums: Sums, rowSets: readonly string[]): number {
  return readSum(sums, rowSets.map(rowsName));
}

export function readFingerprint(sums: Sums, { batchColumns, scale = 1 }: ResultColumn): Fingerprint {
  const names = (part: keyof Fingerprint, index?: number): string[] =>
    batchColumns.map((batchColumn) => sumName(batchColumn, part, index));
  return {
    count: readSum(sums, names("count")),
    sum: readSum(sums, names("sum"), scale),
    hash: readLowBits(sums, names("hash")),
    presence: readLowBits(sums, names("presence")),
    squares: readSum(sums, names("squares")),
    weighted: WEIGHT_PRIMES.map((_, index) => readSum(sums, names("weighted", index))),
  };
}
