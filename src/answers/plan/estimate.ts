// How much room groups are likely to need. No answer depends on this: a run that has too little starts again.

import type { Column } from "../../base/column.ts";
import { MAX_MEASURE, type Table } from "../../datasets/table.ts";
import type { MedianBand } from "../jobs/job.ts";
import { searchCells } from "../jobs/median.ts";

/** The groups whose keys are null in the same columns. Within such a class, each key is equally likely. */
export interface KeyClass {
  readonly possibleKeys: number;
  readonly rows: number;
}

export function keyClasses({ rows, recipe: { nas } }: Table, keys: readonly Column[]): KeyClass[] {
  let classes: KeyClass[] = [{ possibleKeys: 1, rows }];
  for (const { max } of keys) {
    const nulls = Math.floor(max * nas / 100);
    classes = classes.flatMap(({ possibleKeys, rows }) => [
      { possibleKeys, rows: rows * nulls / max },
      { possibleKeys: possibleKeys * (max - nulls), rows: rows * (max - nulls) / max },
    ]);
  }
  return classes.filter(({ rows }) => rows > 0);
}

export function expectedGroups(classes: readonly KeyClass[]): number {
  return classes.reduce((sum, { possibleKeys, rows }) => sum - possibleKeys * Math.expm1(-rows / possibleKeys), 0);
}

/** An upper bound on the expected number of groups with two rows or more. */
export function expectedRepeats(classes: readonly KeyClass[]): number {
  return classes.reduce((sum, { possibleKeys, rows }) => sum + Math.min(possibleKeys, rows ** 2 / possibleKeys / 2), 0);
}

/** Adds six standard deviations to an expected count. Chance exceeds that about once in a billion times. */
export function withMargin(expected: number): number {
  return expected + 6 * Math.sqrt(expected) + 4;
}

/** What the searches for medians are likely to take, for one of several random shards of the groups. */
export interface SearchEstimate {
  readonly band: MedianBand;
  readonly cells: number;
  readonly passes: number;
}

/**
 * How far the band reaches to each side of 50, in standard deviations of a median. For n uniform values, that deviation
 * is about 1 / (2√n) of their range.
 */
const BAND_REACH = 5.5;

/** `present` is the share of v3 that is not null. */
export function searchNeeds(classes: readonly KeyClass[], present: number, shards: number): SearchEstimate {
  const sizeOf = ({ possibleKeys, rows }: KeyClass): number => rows * present / possibleKeys;
  const share = Math.min(1, BAND_REACH / Math.sqrt(Math.min(...classes.map(sizeOf))));
  const low = Math.floor(MAX_MEASURE * (1 - share) / 2);
  let [cells, passes] = [0, 0];
  for (const keyClass of classes) {
    // Only groups of three values or more need a search. Both numbers below are upper bounds on what is expected.
    const searches = keyClass.possibleKeys * Math.min(1, sizeOf(keyClass) ** 3 / 6) / shards;
    const inside = sizeOf(keyClass) * share + 3;
    const mostSearches = Math.min(keyClass.possibleKeys, withMargin(searches));
    cells += mostSearches * searchCells(withMargin(inside * mostSearches) / mostSearches);
    const needsBins = searchCells(inside) < inside;
    if (searches > 0.5) passes = Math.max(passes, needsBins ? 2 : 1);
  }
  return { band: { low, high: MAX_MEASURE + 1 - low }, cells, passes };
}
