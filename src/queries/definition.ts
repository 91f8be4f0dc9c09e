// A query is one description, from which its SQL, its answer and its check follow.

import type { JoinRole } from "../base/choices.ts";
import type { Table } from "../datasets/table.ts";
import type { Dialect } from "../formats/sql/dialects.ts";

export type Measure = "v1" | "v2" | "v3";
export type RightRole = Exclude<JoinRole, "lhs">;

/** What SQL calls a table, unless it is told another name. */
export type SqlRole = "x" | RightRole;
export type TableNames = Readonly<Record<SqlRole, string>>;

/** Measures are computed in millionths, which are whole numbers. */
export const MILLIONTHS = 1e6;

/** How a column's values are checked. A `copied` float is one of a table's, and so has six decimals. */
export type ValueKind = "label" | "integer" | "copied" | "computed";

export interface ValueType {
  readonly kind: ValueKind;
  /** The workers hold each value times this: `MILLIONTHS` for what comes from a table's floats. Default: 1. */
  readonly scale?: number;
}

export interface ResultColumn extends ValueType {
  readonly name: string;
  /** The least number of digits after a label's `id`. */
  readonly minDigits?: number;
  /** The names under which the workers tally it. Their sums add up. */
  readonly batchColumns: readonly string[];
  /** The keys identify a row, and an answer has the sums of the summed columns. */
  readonly role?: "key" | "summed";
  /** For a sum or a count of each group, which adds up to a total of the table. Engines give an empty one as 0 or null. */
  readonly total?: Measure | "rows";
  /** Engines divide by zero where these have no value, and lose digits where a correlation is close to 0. */
  readonly statistic?: "deviation" | "correlation";
}

/** A value that each group has, or may have. */
export type GroupValue = `${"sum" | "mean"} ${Measure}` | "count" | "range" | "largest two" | "r2" | "median" | "sd";

/** The rows of its partition whose v2 a row takes. They are in id3's order, or with `range` in that of v2. */
export interface Frame {
  /** The first and the last, counted from the row itself. */
  readonly from: number;
  readonly to: number;
  /** Only so many from the start of the partition. */
  readonly mostRows?: number;
  /** Only those whose v2 is at most the row's, and at least that less this. */
  readonly range?: number;
  readonly gives: "sum" | "mean" | "count";
}

export interface WindowValue extends ValueType {
  readonly name: string;
  /** Without it, all rows are one partition. */
  readonly partition?: string;
  readonly frame: Frame;
}

export type ResultRows =
  | { readonly kind: "window"; readonly values: readonly WindowValue[] }
  | { readonly kind: "groups"; readonly keys: readonly string[]; readonly values: readonly GroupValue[] }
  | { readonly kind: "join"; readonly right: RightRole; readonly keys: readonly string[]; readonly isLeft: boolean };

export interface Definition {
  readonly name: string;
  readonly reads: readonly Table["role"][];
  readonly rows: ResultRows;
  /** The names under which the workers count its rows. */
  readonly rowSets: readonly string[];
  readonly columns: readonly ResultColumn[];
  /** Whether several rows of the result may have the same keys. */
  readonly keysRepeat: boolean;
  /** One line, without a semicolon. */
  sql(dialect: Dialect, tables: TableNames): string;
}

export function batchColumnName(rowSet: string, value: string): string {
  return `${rowSet}: ${value}`;
}

export function isFloat(kind: ValueKind): boolean {
  return kind === "copied" || kind === "computed";
}

/** For a query with a `RANGE` frame: how far below a row's v2 that frame begins. */
export function rangeOf({ rows }: Definition): number | undefined {
  return rows.kind === "window" ? rows.values[0].frame.range : undefined;
}

/** Besides NaN: engines give a sum of no values as 0, and an undefined deviation or correlation as infinite. */
export function meansNull(column: ResultColumn, value: number): boolean {
  if (value === 0) return column.total !== undefined;
  if (Math.abs(value) > 1e300) return column.statistic !== undefined;
  return Number.isNaN(value);
}

export function labelText({ minDigits = 1 }: ResultColumn, number: number): string {
  return `id${String(number).padStart(minDigits, "0")}`;
}
