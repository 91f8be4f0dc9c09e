// Compares the right rows of a bucket with the saved ones, value by value.

import type { ResultShape } from "../../answers/sinks/buckets.ts";
import { compareValues, keyIndexes } from "../../answers/sinks/records.ts";
import { isFloat, meansNull, MILLIONTHS, type ResultColumn } from "../../queries/definition.ts";
import { CORRELATION_ERROR, SIX_DECIMALS } from "../findings.ts";

/** A value for each of the result's columns, with NaN for null. */
export type Row = Float64Array;

/** A right row and the saved row that stands for it. A missing row has no `actual`, and an extra one no `expected`. */
export interface RowPair {
  readonly expected?: Row;
  readonly actual?: Row;
  /** The columns whose values are not the same within the tolerance. Empty unless both rows are there. */
  readonly differing: readonly number[];
}

export function isWrong({ expected, actual, differing }: RowPair): boolean {
  return !expected || !actual || differing.length > 0;
}

/** A tolerance of 0 still allows for the order in which an engine adds. */
export const LEAST_ERROR = 1e-12;

function isSame(column: ResultColumn, expected: number, actual: number, tolerance: number): boolean {
  if (expected === actual) return true;
  const [lacksExpected, lacksActual] = [meansNull(column, expected), meansNull(column, actual)];
  if (lacksExpected || lacksActual) return lacksExpected && lacksActual;
  if (!isFloat(column.kind)) return false;
  const mustKeepDecimals = column.kind === "copied" && tolerance < SIX_DECIMALS;
  if (mustKeepDecimals && Math.round(expected * MILLIONTHS) !== Math.round(actual * MILLIONTHS)) return false;
  const ofCorrelation = column.statistic === "correlation" ? 2 * CORRELATION_ERROR * Math.sqrt(expected) : 0;
  // The fingerprints see a value only as 1 + x, so they cannot tell one from 0 that is less than this.
  const unseen = Number.EPSILON;
  return Math.abs(actual - expected) <= expected * Math.max(tolerance, LEAST_ERROR) + ofCorrelation + unseen;
}

/** Pairs the rows of two lists that are sorted by their keys, and then by their other columns. */
export function pairRows(
  right: readonly Row[],
  saved: readonly Row[],
  shape: ResultShape,
  tolerance: number,
): RowPair[] {
  const keys = keyIndexes(shape);
  const allColumns = [...shape.columns.keys()];
  const differingIn = (expected: Row, actual: Row): number[] =>
    allColumns.filter((index) => !isSame(shape.columns[index], expected[index], actual[index], tolerance));
  const compareKeys = (a: Row, b: Row): number =>
    keys.reduce((order, key) => order || compareValues(a[key], b[key]), 0);

  /** Rows with equal keys have no order, so equal rows are paired first, and the others then in turn. */
  function* pairWithinKey(expected: readonly Row[], actual: readonly Row[]): Generator<RowPair> {
    const [unpairedExpected, unpairedActual]: Row[][] = [[], []];
    let [e, a] = [0, 0];
    while (e < expected.length && a < actual.length) {
      const [column] = differingIn(expected[e], actual[a]);
      if (column === undefined) yield { expected: expected[e++], actual: actual[a++], differing: [] };
      else if (compareValues(expected[e][column], actual[a][column]) < 0) unpairedExpected.push(expected[e++]);
      else unpairedActual.push(actual[a++]);
    }
    const [left, others] = [unpairedExpected.concat(expected.slice(e)), unpairedActual.concat(actual.slice(a))];
    for (let i = 0; i < Math.max(left.length, others.length); i++) {
      yield {
        expected: left[i],
        actual: others[i],
        differing: left[i] && others[i] ? differingIn(left[i], others[i]) : [],
      };
    }
  }

  const pairs: RowPair[] = [];
  for (let [r, s] = [0, 0]; r < right.length || s < saved.length;) {
    const isRightNext = s === saved.length || (r < right.length && compareKeys(right[r], saved[s]) <= 0);
    const first = isRightNext ? right[r] : saved[s];
    const [rightStart, savedStart] = [r, s];
    while (r < right.length && compareKeys(right[r], first) === 0) r++;
    while (s < saved.length && compareKeys(saved[s], first) === 0) s++;
    for (const pair of pairWithinKey(right.slice(rightStart, r), saved.slice(savedStart, s))) pairs.push(pair);
  }
  return pairs;
}
