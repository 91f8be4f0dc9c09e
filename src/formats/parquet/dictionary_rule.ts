import type { Column } from "../../base/column.ts";

/** A dictionary of all possible keys pays once each is used twice, on average, in a row group. */
export function usesDictionary(column: Column, rowGroupRows: number): boolean {
  return column.type !== "float64" && column.max * 2 <= rowGroupRows;
}
