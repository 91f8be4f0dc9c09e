import type { Column } from "../base/column.ts";
import { Scratch, valuesAt } from "../kernels/memory.ts";
import { type ColumnStatistics, NO_ROWS, statisticsOf } from "./statistics.ts";

/** What a file's footer says about a column. */
export interface StatedStatistics {
  /** As a reader sees them; none if all values are null. */
  readonly bounds: readonly (string | number)[];
  readonly nulls: number;
}

const scratch = new Scratch();

function wholeNumberOf({ type }: Column, value: string | number): number {
  if (typeof value === "string") return Number(value.slice("id".length));
  return type === "float64" ? Math.round(value * 1e6) : value;
}

/** The inverse of `boundsOf`. */
export function readStatistics(column: Column, { bounds, nulls }: StatedStatistics): ColumnStatistics {
  if (bounds.length === 0) return { ...NO_ROWS, nulls };
  const values = scratch.reserve(bounds.length * 8);
  valuesAt(values, bounds.length).set(bounds.map((value) => wholeNumberOf(column, value)));
  return { ...statisticsOf(column, values, bounds.length), nulls };
}
