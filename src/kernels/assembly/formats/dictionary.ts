// A dictionary in order of first appearance. `slots` has a word for each possible key: its index plus one, or zero.

import { loadWhole } from "../lanes";

/** Stores the index of each value at `out`. New keys join the `known` ones at `keys`; returns how many there are now. */
export function indexKeys(values: usize, count: i32, slots: usize, keys: usize, known: i32, out: usize): i32 {
  for (const end = values + <usize> count * 8; values < end; values += 8, out += 4) {
    const key = load<f64>(values);
    const slot = slots + <usize> loadWhole(values) * 4;
    let entry = load<i32>(slot);
    if (entry == 0) {
      store<f64>(keys + <usize> known * 8, key);
      entry = ++known;
      store<i32>(slot, entry);
    }
    store<i32>(out, entry - 1);
  }
  return known;
}

export function forgetKeys(keys: usize, count: i32, slots: usize): void {
  for (const end = keys + <usize> count * 8; keys < end; keys += 8) store<i32>(slots + <usize> loadWhole(keys) * 4, 0);
}
