// What the aggregates have in common. A group's state is made of whole numbers that are exact, all zero at first,
// and the same in whatever order its rows arrive.

import type { GroupValue } from "../../queries/definition.ts";
import type { Columns, MedianBand } from "./job.ts";
import type { SearchArena } from "./search_arena.ts";

/** The series of the groupby table's measures. */
export const MEASURE_SERIES = { v1: 6, v2: 7, v3: 8 } as const;

/** Rows that belong to one stripe. For each `i` below `length`, row `rows[i]` has its slot at `cells[slots[i]]`. */
export interface StripeRows {
  readonly cells: Float64Array;
  readonly columns: Columns;
  readonly rows: Int32Array;
  readonly slots: Int32Array;
  readonly length: number;
  readonly arena: SearchArena;
  readonly band: MedianBand;
}

/** Some groups after a pass. */
export interface FilledGroups extends Pick<StripeRows, "cells" | "arena" | "band"> {
  /** Takes a value of each group: `valueAt` gives it for the aggregate's first cell, or NaN if there is none. */
  put(value: GroupValue, offset: number, valueAt: (at: number) => number): void;
}

/** `offset` is where the aggregate's cells begin in a slot. */
export interface Aggregate {
  readonly cells: number;
  readonly series: readonly number[];
  add(stripe: StripeRows, offset: number): void;
  /** Takes in the state that a group has at the same place in `other`. */
  merge(cells: Float64Array, other: Float64Array, at: number): void;
  finish(groups: FilledGroups, offset: number): void;
  /**
   * The values that a group of one row has: each is a series of that row, or 1. Without this, every group needs a slot.
   */
  readonly ofSingles?: Partial<Record<GroupValue, number | "one">>;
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
