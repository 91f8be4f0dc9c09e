// A dictionary in order of first appearance. `slots` has a word for each possible key: its index plus one, or zero.

import { loadWhole, TWO_52 } from "../lanes";

function slotOf(value: usize, slots: usize): usize {
  return slots + <usize> inline.always(loadWhole(value)) * 4;
}

const BATCH_BYTES: usize = 2048 * 8;
/** Groups of four indices: the group's offset in its batch, plus a bit for each that is unknown. */
const WITH_UNKNOWN = memory.data(<i32> BATCH_BYTES / 8 + 4, 16);

/** Stores the index of each value, four at a time, or -1 for an unknown key. Returns whether there is one. */
function indexKnown(values: usize, bytes: usize, slots: usize, out: usize): bool {
  const ones = i32x4.splat(1);
  // Adding this leaves the number of a key's slot in the low half of its double.
  const toSlot = f64x2.splat(TWO_52 + <f64> (slots / 4));
  let signs = i32x4.splat(0);
  for (const end = values + bytes; values < end; values += 32, out += 16) {
    const later = i32x4.shl(f64x2.add(v128.load(values, 16), toSlot), 2);
    const earlier = i32x4.shl(f64x2.add(v128.load(values), toSlot), 2);
    let entries = v128.load32_zero(i32x4.extract_lane(earlier, 0));
    entries = v128.load32_lane(i32x4.extract_lane(earlier, 2), entries, 1);
    entries = v128.load32_lane(i32x4.extract_lane(later, 0), entries, 2);
    entries = v128.load32_lane(i32x4.extract_lane(later, 2), entries, 3);
    const indices = i32x4.sub(entries, ones);
    signs = v128.or(signs, indices);
    v128.store(out, indices);
  }
  return i32x4.bitmask(signs) != 0;
}

function indexOne(value: usize, slots: usize, keys: usize, known: i32, out: usize): i32 {
  const slot = inline.always(slotOf(value, slots));
  const earlier = load<i32>(slot);
  // Arithmetic, as a branch would be random.
  const isNew = <i32> (earlier == 0);
  store<f64>(keys + <usize> known * 8, load<f64>(value));
  known += isNew;
  const entry = earlier | (known & -isNew);
  store<i32>(slot, entry);
  store<i32>(out, entry - 1);
  return known;
}

function indexUnknown(values: usize, bytes: usize, slots: usize, keys: usize, known: i32, out: usize): i32 {
  let listEnd = WITH_UNKNOWN;
  for (let at: usize = 0; at < bytes / 2; at += 16) {
    const lanes = i32x4.bitmask(v128.load(out + at));
    store<u32>(listEnd, <u32> at | lanes);
    listEnd += <usize> (lanes != 0) * 4;
  }
  for (let entry = WITH_UNKNOWN; entry < listEnd; entry += 4) {
    const group = <usize> (load<u32>(entry) & ~15);
    for (let lanes = load<u32>(entry) & 15; lanes != 0; lanes &= lanes - 1) {
      const at = group + <usize> ctz(lanes) * 4;
      known = inline.always(indexOne(values + at * 2, slots, keys, known, out + at));
    }
  }
  return known;
}

/** Stores the index of each value at `out`. New keys join the `known` ones at `keys`; returns how many there are now. */
export function indexKeys(values: usize, count: i32, slots: usize, keys: usize, known: i32, out: usize): i32 {
  const inFours = <usize> (count & ~3) * 8;
  for (let at: usize = 0; at < inFours; at += BATCH_BYTES) {
    const bytes = min(BATCH_BYTES, inFours - at);
    if (indexKnown(values + at, bytes, slots, out + at / 2)) {
      known = indexUnknown(values + at, bytes, slots, keys, known, out + at / 2);
    }
  }
  for (let at = inFours; at < <usize> count * 8; at += 8) {
    known = indexOne(values + at, slots, keys, known, out + at / 2);
  }
  return known;
}

export function forgetKeys(keys: usize, count: i32, slots: usize): void {
  for (const end = keys + <usize> count * 8; keys < end; keys += 8) store<i32>(slots + <usize> loadWhole(keys) * 4, 0);
}
