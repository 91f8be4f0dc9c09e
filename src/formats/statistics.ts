import { type Column, maxDigits } from "../base/column.ts";
import { NULL, type Pointer, Scratch, valuesAt } from "../kernels/memory.ts";
import { dropNulls, findRange } from "../kernels/mod.ts";
import { MAX_SLICE_ROWS } from "../kernels/reader.ts";
import { labelOfOrderKey, needsOrderKeys, orderKeys } from "../kernels/label_order.ts";

/** The bounds are order keys. While there are only nulls, `min` is above `max`. */
export interface ColumnStatistics {
  readonly min: number;
  readonly max: number;
  readonly nulls: number;
}

export const NO_ROWS: ColumnStatistics = { min: Infinity, max: -Infinity, nulls: 0 };

/** A slice of a column with its nulls taken out. The pointers are valid until the next slice is examined. */
export interface ExaminedSlice extends ColumnStatistics {
  readonly values: Pointer;
  readonly count: number;
  /** One bit for each row, set where it has a value. Meaningful only if there are nulls. */
  readonly validity: Pointer;
}

const rangeScratch = new Scratch();
const denseScratch = new Scratch();
const validityScratch = new Scratch();
const orderScratch = new Scratch();

function rangeOf(values: Pointer, count: number): Float64Array {
  const range = rangeScratch.reserve(16);
  findRange(values, count, range);
  return valuesAt(range, 2);
}

/** Finds only the nulls, and leaves the bounds as those of no rows. */
export function dropNullsOf(column: Column, slice: Pointer, rows: number): ExaminedSlice {
  const validity = validityScratch.reserve(MAX_SLICE_ROWS / 8);
  const hasNulls = column.nullable && rangeOf(slice, rows)[0] === NULL;
  if (!hasNulls) return { ...NO_ROWS, values: slice, count: rows, validity };
  const values = denseScratch.reserve(MAX_SLICE_ROWS * 8);
  const count = dropNulls(slice, rows, validity, values);
  return { ...NO_ROWS, values, count, validity, nulls: rows - count };
}

/** For any number of values, none of them null. It may write just past their end. */
export function statisticsOf(column: Column, values: Pointer, count: number): ColumnStatistics {
  if (count === 0) return NO_ROWS;
  const spare = orderScratch.reserve(Math.max(count, MAX_SLICE_ROWS) * 8);
  const [min, max] = rangeOf(orderKeys(column, values, count, spare), count);
  return { min, max, nulls: 0 };
}

export function examineSlice(column: Column, slice: Pointer, rows: number): ExaminedSlice {
  const dense = dropNullsOf(column, slice, rows);
  const { min, max } = statisticsOf(column, dense.values, dense.count);
  return { ...dense, min, max };
}

export function mergeStatistics(a: ColumnStatistics, b: ColumnStatistics): ColumnStatistics {
  return { min: Math.min(a.min, b.min), max: Math.max(a.max, b.max), nulls: a.nulls + b.nulls };
}

function valueOfOrderKey(column: Column, key: number): string | number {
  if (column.type !== "utf8") return column.type === "float64" ? key / 1e6 : key;
  const number = needsOrderKeys(column) ? labelOfOrderKey(key, maxDigits(column)) : key;
  return `id${String(number).padStart(column.minDigits, "0")}`;
}

/** The least and the greatest value as a reader sees them, unless all are null. */
export function boundsOf(column: Column, { min, max }: ColumnStatistics): (string | number)[] | undefined {
  return min > max ? undefined : [valueOfOrderKey(column, min), valueOfOrderKey(column, max)];
}

/** What a file's footer says about a column. */
export interface StatedStatistics {
  /** As a reader sees them; none if all values are null. */
  readonly bounds: readonly (string | number)[];
  readonly nulls: number;
}

const boundsScratch = new Scratch();

function wholeNumberOf({ type }: Column, value: string | number): number {
  if (typeof value === "string") return Number(value.slice("id".length));
  return type === "float64" ? Math.round(value * 1e6) : value;
}

/** The inverse of `boundsOf`. */
export function readStatistics(column: Column, { bounds, nulls }: StatedStatistics): ColumnStatistics {
  if (bounds.length === 0) return { ...NO_ROWS, nulls };
  const values = boundsScratch.reserve(bounds.length * 8);
  valuesAt(values, bounds.length).set(bounds.map((value) => wholeNumberOf(column, value)));
  return { ...statisticsOf(column, values, bounds.length), nulls };
}
