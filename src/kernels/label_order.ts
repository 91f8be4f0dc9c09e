// Labels compare as text, so `id1000` sorts before `id101`. An order key is a number that compares the same way.

import { type Column, maxDigits } from "../base/column.ts";
import type { Pointer } from "./memory.ts";
import { toLabelOrder } from "./mod.ts";

const POWERS_OF_TEN = Array.from({ length: 16 }, (_, exponent) => Number(`1e${exponent}`));

/** False where the values are their own order keys: numbers, and labels of one length. */
export function needsOrderKeys(column: Column): boolean {
  return column.type === "utf8" && maxDigits(column) > column.minDigits;
}

export function maxOrderKey(column: Column): number {
  return needsOrderKeys(column) ? POWERS_OF_TEN[maxDigits(column)] * 16 - 1 : column.max;
}

/** Returns where the order keys of `values` are: at `spare`, or at `values` itself. */
export function orderKeys(column: Column, values: Pointer, count: number, spare: Pointer): Pointer {
  if (!needsOrderKeys(column)) return values;
  toLabelOrder(values, count, column.minDigits, maxDigits(column), spare);
  return spare;
}

/** The number behind the order key of a label of up to `digits` digits. */
export function labelOfOrderKey(key: number, digits: number): number {
  const aligned = Math.floor(key / 16);
  return aligned / POWERS_OF_TEN[digits - (key - aligned * 16)];
}
