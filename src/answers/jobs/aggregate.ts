// What the aggregates have in common. A group's state is made of whole numbers that are exact, all zero at first,
// and the same in whatever order its rows arrive.

import type { GroupValue } from "../definitions.ts";
import type { ExactSum } from "../exact_sum.ts";
import type { Columns } from "./job.ts";
import type { SearchRoom } from "./search_room.ts";

/** The series of the groupby table's measures. */
export const MEASURE_SERIES = { v1: 6, v2: 7, v3: 8 } as const;

/** Rows that belong to one stripe. For `i` in `from`..`to - 1`, row `rows[i]` has its slot at `cells[slots[i]]`. */
export interface StripeRows {
  readonly cells: Float64Array;
  readonly columns: Columns;
  readonly rows: Int32Array;
  readonly slots: Int32Array;
  readonly from: number;
  readonly to: number;
  readonly room: SearchRoom;
}

/** A stripe after a pass. An unused slot looks like a group whose values are all null. */
export interface FilledStripe {
  readonly cells: Float64Array;
  readonly slotCells: number;
  readonly room: SearchRoom;
  sumOf(value: GroupValue): ExactSum;
}

/** `offset` is where the aggregate's cells begin in a slot. */
export interface Aggregate {
  readonly cells: number;
  readonly series: readonly number[];
  add(stripe: StripeRows, offset: number): void;
  finish(stripe: FilledStripe, offset: number): void;
}

/** A wide sum takes two cells: what is left below this, and how often it was reached. */
const CARRY = 2 ** 52;

/** `term` is a whole number from 0 to 2^52. */
export function addWide(cells: Float64Array, at: number, term: number): void {
  const sum = cells[at] + term;
  const carry = Math.floor(sum / CARRY);
  cells[at] = sum - carry * CARRY;
  cells[at + 1] += carry;
}

export function roundedWide(cells: Float64Array, at: number): number {
  return cells[at + 1] * CARRY + cells[at];
}

export function exactWide(cells: Float64Array, at: number): bigint {
  return BigInt(cells[at + 1]) * BigInt(CARRY) + BigInt(cells[at]);
}
