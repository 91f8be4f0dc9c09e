// A dictionary in order of first appearance. `slots` has a word for each possible key: its index plus one, or zero.

import { loadWhole, TWO_52 } from "../lanes";

function slotOf(value: usize, slots: usize): usize {
  return slots + <usize> inline.always(loadWhole(value)) * 4;
}

/** Indexes values in fours until one of them has a new key, and returns how many bytes of them it has done. */
function indexKnown(values: usize, bytes: usize, slots: usize, out: usize): usize {
  const ones = i32x4.splat(1);
  // Adding this leaves the number of a key's slot in the low half of its double.
  const toSlot = f64x2.splat(TWO_52 + <f64> (slots / 4));
  let at: usize = 0;
  for (; at + 32 <= bytes; at += 32) {
    const later = i32x4.shl(f64x2.add(v128.load(values + at, 16), toSlot), 2);
    const earlier = i32x4.shl(f64x2.add(v128.load(values + at), toSlot), 2);
    let entries = v128.load32_zero(i32x4.extract_lane(earlier, 0));
    entries = v128.load32_lane(i32x4.extract_lane(earlier, 2), entries, 1);
    entries = v128.load32_lane(i32x4.extract_lane(later, 0), entries, 2);
    entries = v128.load32_lane(i32x4.extract_lane(later, 2), entries, 3);
    if (!i32x4.all_true(entries)) break;
    v128.store(out + at / 2, i32x4.sub(entries, ones));
  }
  return at;
}

/** Stores the index of each value at `out`. New keys join the `known` ones at `keys`; returns how many there are now. */
export function indexKeys(values: usize, count: i32, slots: usize, keys: usize, known: i32, out: usize): i32 {
  const bytes = <usize> count * 8;
  for (let at: usize = 0; at < bytes;) {
    at += indexKnown(values + at, bytes - at, slots, out + at / 2);
    // New keys come in crowds, where a branch on each would be random.
    for (const end = min(bytes, at + 512); at < end; at += 8) {
      const slot = inline.always(slotOf(values + at, slots));
      const earlier = load<i32>(slot);
      const isNew = <i32> (earlier == 0);
      store<f64>(keys + <usize> known * 8, load<f64>(values + at));
      known += isNew;
      const entry = earlier | (known & -isNew);
      store<i32>(slot, entry);
      store<i32>(out + at / 2, entry - 1);
    }
  }
  return known;
}

export function forgetKeys(keys: usize, count: i32, slots: usize): void {
  for (const end = keys + <usize> count * 8; keys < end; keys += 8) store<i32>(slots + <usize> loadWhole(keys) * 4, 0);
}
