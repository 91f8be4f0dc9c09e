import { checkInteger, checkOptionNames } from "../base/checks.ts";
import type { ColumnType } from "../base/column.ts";
import { DATASET_OPTIONS, type DatasetOptions, recipeOf } from "./options.ts";
import { defineTable, MAX_MEASURE, type Recipe, type Table } from "./table.ts";

/** The arguments of the groupby table. */
export interface GroupbyOptions extends DatasetOptions {
  /** The number of groups, 1 to the number of rows. Default: 100, or the rows if they are fewer. */
  k?: number;
}

/** id1..id6 come first, then the measures. */
export const GROUPBY_KEY_COLUMNS = 6;

/**
 * Describes the groupby table.
 *
 * @example
 * ```ts
 * import { groupby } from "@falsa/cli/lib";
 * import assert from "node:assert/strict";
 *
 * const table = groupby({ rows: 1e12, k: 1000, nas: 5 });
 * assert.equal(table.columns.map((column) => column.name).join(), "id1,id2,id3,id4,id5,id6,v1,v2,v3");
 * ```
 */
export function groupby(options: GroupbyOptions = {}): Table {
  checkOptionNames(options, [...DATASET_OPTIONS, "k"]);
  const recipe = recipeOf(options, 1);
  const { k = Math.min(100, recipe.rows) } = options;
  return groupbyTable({ ...recipe, k: checkInteger("k", k, 1, recipe.rows, " (the number of rows)") });
}

export function groupbyTable(recipe: Recipe): Table {
  const { rows, k, nas } = recipe;
  const groupSize = Math.floor(rows / k);
  const shapes: [name: string, type: ColumnType, max: number, minDigits: number][] = [
    ["id1", "utf8", k, 3],
    ["id2", "utf8", k, 3],
    ["id3", "utf8", groupSize, 10],
    ["id4", "int64", k, 1],
    ["id5", "int64", k, 1],
    ["id6", "int64", groupSize, 1],
    ["v1", "int64", 5, 1],
    ["v2", "int64", 15, 1],
    ["v3", "float64", MAX_MEASURE, 1],
  ];
  const columns = shapes.map(([name, type, max, minDigits], series) => {
    // The Python falsa declares its keys nullable even when it writes no nulls.
    const nullable = nas > 0 || series < GROUPBY_KEY_COLUMNS;
    return { name, type, nullable, max, minDigits, series };
  });
  return defineTable({ role: "groupby", rows, columns, recipe });
}
