// A fingerprint is a few sums over one column of a result. They do not depend on the order of the rows, but they change
// if a value changes or moves to a row with other keys. docs/architecture.md works through an example.
//
// Engines compute the same sums in SQL (check/sql/fingerprint_sql.ts), so every product here fits an int64. Null adds
// nothing to any sum.

import { batchColumnName, type ResultColumn } from "../queries/definition.ts";
import { readLowBits, readSum, type Sums } from "./exact_sum.ts";

/**
 * Hashes are taken of codes. That of a whole number is `(number + CODE_OFFSET) % CODE_PRIME`, and that of null is 0. A
 * label counts as its number, and a copied float as its millionths.
 */
export const CODE_OFFSET = 1_048_583;
export const CODE_PRIME = 2 ** 31 - 1;

/**
 * To hash a row's keys, multiply the code of each by its factor, and add those to `KEY_HASH_START`. The key hash is the
 * square of that, modulo `KEY_HASH_PRIME`.
 */
export const KEY_HASH_PRIME = 2 ** 26 - 5;
export const KEY_HASH_START = 314_159_265;
export const KEY_FACTORS = [331_804_471, 509_119_103, 222_444_983, 433_494_437, 179_424_673, 275_604_541] as const;

/**
 * Each prime gives a row a weight: the key hash modulo the prime, less half the prime. So weights run from about -200
 * to 200. There are three, as one weight may be close to 0 on just the row that is wrong.
 */
export const WEIGHT_PRIMES = [397, 401, 409] as const;

/** What is known of one column of a result. */
export interface Fingerprint {
  /** The values that are not null, and their sum. */
  readonly count: number;
  readonly sum: number;
  /**
   * Of labels, integers and copied floats: the sum of `code * (keyHash + code)`, modulo 2^31. It must match exactly.
   */
  readonly hash: number;
  /** Of floats: the sum of the key hashes of the rows that are not null, modulo 2^31. It shows where the nulls are. */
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
