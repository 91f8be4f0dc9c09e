// What the aggregates have in common. A group's state is made of whole numbers that are exact, all zero at first,
// and the same in whatever order its rows arrive.

import type { GroupValue } from "../../queries/definitions.ts";
import type { ExactSum } from "../exact_sum.ts";
import type { Columns, MedianBand } from "./job.ts";
import type { SearchRoom } from "./search_room.ts";

/** The series of the groupby table's measures. */
export const MEASURE_SERIES = { v1: 6, v2: 7, v3: 8 } as const;

/** Rows that belong to one stripe. For each `i` below `length`, row `rows[i]` has its slot at `cells[slots[i]]`. */
export interface StripeRows {
  readonly cells: Float64Array;
  readonly columns: Columns;
  readonly rows: Int32Array;
  readonly slots: Int32Array;
  readonly length: number;
  readonly room: SearchRoom;
  readonly band: MedianBand;
}

/** A stripe after a pass. An unused slot looks like a group whose values are all null. */
export interface FilledStripe {
  readonly cells: Float64Array;
  readonly slotCells: number;
  readonly room: SearchRoom;
  readonly band: MedianBand;
  sumOf(value: GroupValue): ExactSum;
}

/** `offset` is where the aggregate's cells begin in a slot. */
export interface Aggregate {
  readonly cells: number;
  readonly series: readonly number[];
  add(stripe: StripeRows, offset: number): void;
  /** Takes in the state that a group has at the same place in `other`. */
  merge(cells: Float64Array, other: Float64Array, at: number): void;
  finish(stripe: FilledStripe, offset: number): void;
  /** Adds up the values of groups that have only these rows, one each. Without it, every group needs a slot. */
  finishSingles?(columns: Columns, rows: Int32Array, sumOf: FilledStripe["sumOf"]): void;
}

/** A wide sum takes two cells: what is left below this, and how often it was reached. */
const CARRY = 2 ** 52;

/** `term` is a whole number below 2^52. */
export function addWide(cells: Float64Array, at: number, term: number): void {
  const sum = cells[at] + term;
  if (sum < CARRY) {
    cells[at] = sum;
  } else {
    cells[at] = sum - CARRY;
    cells[at + 1] += 1;
  }
}

export function mergeWide(cells: Float64Array, other: Float64Array, at: number): void {
  addWide(cells, at, other[at]);
  cells[at + 1] += other[at + 1];
}

export function mergeSums(cells: Float64Array, other: Float64Array, at: number, count: number): void {
  for (let cell = at; cell < at + count; cell++) cells[cell] += other[cell];
}

export function roundedWide(cells: Float64Array, at: number): number {
  return cells[at + 1] * CARRY + cells[at];
}

export function exactWide(cells: Float64Array, at: number): bigint {
  return BigInt(cells[at + 1]) * BigInt(CARRY) + BigInt(cells[at]);
}
