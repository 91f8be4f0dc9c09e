// Element-wise steps from which the generated columns are composed.

import { loadWhole } from "../lanes";

/** out[i] = start + i */
export function fillSequence(start: f64, count: i32, out: usize): void {
  let pair = f64x2(start, start + 1);
  const two = f64x2.splat(2);
  const step = f64x2.splat(4);
  for (const end = out + <usize> count * 8; out < end; out += 32) {
    v128.store(out, pair);
    v128.store(out, f64x2.add(pair, two), 16);
    pair = f64x2.add(pair, step);
  }
}

/** if (values[i] >= limit) values[i] = others[i] */
export function keepBelow(limit: f64, others: usize, values: usize, count: i32): void {
  const limits = f64x2.splat(limit);
  for (let at: usize = 0; at < <usize> count * 8; at += 16) {
    const pair = v128.load(values + at);
    v128.store(values + at, v128.bitselect(pair, v128.load(others + at), f64x2.lt(pair, limits)));
  }
}

/** if (values[i] >= threshold) values[i] += amount */
export function addFrom(threshold: f64, amount: f64, values: usize, count: i32): void {
  const thresholds = f64x2.splat(threshold);
  const amounts = f64x2.splat(amount);
  for (const end = values + <usize> count * 8; values < end; values += 16) {
    const pair = v128.load(values);
    v128.store(values, f64x2.add(pair, v128.and(amounts, f64x2.ge(pair, thresholds))));
  }
}

/** values[i] = table[values[i]] */
export function lookUp(table: usize, values: usize, count: i32): void {
  for (const end = values + <usize> count * 8; values < end; values += 8) {
    store<f64>(values, load<f64>(table + <usize> loadWhole(values) * 8));
  }
}
