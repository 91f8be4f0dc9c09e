// How much room groups are likely to need. No answer depends on this: a run that has too little starts again.

import type { Column } from "../../base/column.ts";
import type { Table } from "../../datasets/table.ts";
import { searchCells } from "../jobs/median.ts";

/** The keys that are null in the same columns. All of them are equally likely. */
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

/** A count of independent events that is passed about once in a billion times. */
export function withMargin(expected: number): number {
  return expected + 6 * Math.sqrt(expected) + 4;
}

/** At most the expected number of groups with three rows or more, whose median has to be searched for. */
export function expectedSearches({ possibleKeys, rows }: KeyClass): number {
  return possibleKeys * Math.min(1, (rows / possibleKeys) ** 3 / 6);
}

/** The cells for the searches of one of `parts` random shares of the groups. */
export function searchCellsOfPart(classes: readonly KeyClass[], parts: number): number {
  return classes.reduce((sum, keyClass) => {
    const searches = Math.min(keyClass.possibleKeys, withMargin(expectedSearches(keyClass) / parts));
    return sum + searches * searchCells(keyClass.rows / keyClass.possibleKeys + 3);
  }, 0);
}

/** A search collects small groups at once, and larger ones after a pass with bins. */
export function expectedSearchPasses(classes: readonly KeyClass[], parts: number): number {
  const searched = classes.filter((keyClass) => expectedSearches(keyClass) / parts > 0.5);
  if (searched.length === 0) return 0;
  return searched.some(({ possibleKeys, rows }) => rows / possibleKeys > 10) ? 2 : 1;
}
