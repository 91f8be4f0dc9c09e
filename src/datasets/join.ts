import { checkOptionNames } from "../base/checks.ts";
import type { JoinRole } from "../base/choices.ts";
import type { Column, ColumnType } from "../base/column.ts";
import { DATASET_OPTIONS, type DatasetOptions, recipeOf } from "./options.ts";
import { defineTable, MAX_MEASURE, type Recipe, type Table } from "./table.ts";

/** The four tables of the join dataset. */
export type JoinTables = Readonly<Record<JoinRole, Table>>;

/** The numbers 1..`keys + unmatched`, of which each side has `keys`, and `unmatched` of those to itself. */
export interface KeyFamily {
  readonly keys: number;
  readonly unmatched: number;
}

/** The families behind id1, id2 and id3. */
export function keyFamilies(rows: number): KeyFamily[] {
  const sizes = [Math.max(10, Math.floor(rows / 1e6)), Math.max(100, Math.floor(rows / 1e3)), rows];
  return sizes.map((keys) => ({ keys, unmatched: Math.floor(keys / 10) }));
}

/**
 * Describes the four tables of the join dataset. It needs at least 1,000 rows.
 *
 * @example
 * ```ts
 * import { join } from "@falsa/cli/lib";
 * import assert from "node:assert/strict";
 *
 * const { lhs, small, medium, big } = join({ size: "MEDIUM" });
 * assert.deepEqual([lhs.rows, small.rows, medium.rows, big.rows], [1e8, 100, 1e5, 1e8]);
 * ```
 */
export function join(options: DatasetOptions = {}): JoinTables {
  checkOptionNames(options, DATASET_OPTIONS);
  return joinTables(recipeOf(options, 1000));
}

export function joinTables(recipe: Recipe): JoinTables {
  const families = keyFamilies(recipe.rows);
  const table = (role: JoinRole, familyCount: number): Table => {
    const used = families.slice(0, familyCount);
    const nullable = role === "lhs" && recipe.nas > 0;
    const keyColumns = (type: ColumnType, firstNumber: number): Column[] =>
      used.map(({ keys, unmatched }, series) => {
        return { name: `id${firstNumber + series}`, type, nullable, max: keys + unmatched, minDigits: 1, series };
      });
    const name = role === "lhs" ? "v1" : "v2";
    const columns: Column[] = [
      ...keyColumns("int64", 1),
      ...keyColumns("utf8", 4),
      { name, type: "float64", nullable, max: MAX_MEASURE, minDigits: 1, series: familyCount },
    ];
    return defineTable({ role, rows: used[familyCount - 1].keys, columns, recipe });
  };
  return { lhs: table("lhs", 3), small: table("small", 1), medium: table("medium", 2), big: table("big", 3) };
}
