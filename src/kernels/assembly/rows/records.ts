// Rows as records of 32-bit words. `size` is the bytes of a record, and `keyBytes` those at its start that order it.

import { firstDoubles, lastDoubles, toLanes } from "../lanes";

/** Adds `floor((value + 1) * factor)`, cut to 32 bits and shifted, to an array of words. */
export function addToWords(values: usize, count: i32, factor: f64, shift: i32, words: usize): void {
  const ones = f64x2.splat(1);
  const factors = f64x2.splat(factor);
  for (const end = values + <usize> count * 8; values < end; values += 32, words += 16) {
    const first = f64x2.floor(f64x2.mul(f64x2.add(v128.load(values), ones), factors));
    const second = f64x2.floor(f64x2.mul(f64x2.add(v128.load(values, 16), ones), factors));
    v128.store(words, v128.or(v128.load(words), i32x4.shl(inline.always(toLanes(first, second)), shift)));
  }
}

/** Moves an array of words into records, from `out` on, and leaves zeros. */
export function moveToRecords(words: usize, count: i32, size: usize, out: usize): void {
  for (let at = words, end = words + <usize> count * 4; at < end; at += 4, out += size) store<u32>(out, load<u32>(at));
  memory.fill(words, 0, <usize> count * 4 + 16);
}

/** The bits from `shift` up, under `mask`, of a word of each record. */
function slotsAt(word: usize, size: usize, shift: i32, masks: v128): v128 {
  let words = v128.load32_zero(word);
  words = v128.load32_lane(word + size, words, 1);
  words = v128.load32_lane(word + size * 2, words, 2);
  words = v128.load32_lane(word + size * 3, words, 3);
  return v128.and(i32x4.shr_u(words, shift), masks);
}

/** Stores each record's slot of up to 31 bits, less one. It reads up to three records too many. */
export function readSlot(word: usize, count: i32, size: usize, shift: i32, bits: i32, out: usize): void {
  const masks = i32x4.splat((1 << bits) - 1);
  const ones = i32x4.splat(1);
  for (const end = out + <usize> count * 8; out < end; out += 32, word += size * 4) {
    const values = i32x4.sub(inline.always(slotsAt(word, size, shift, masks)), ones);
    v128.store(out, firstDoubles(values));
    v128.store(out, lastDoubles(values), 16);
  }
}

/** The same for a code whose low 32 bits fill the word at `low`, with `bits` more in the word at `high`. */
export function readWideSlot(
  high: usize,
  low: usize,
  count: i32,
  size: usize,
  shift: i32,
  bits: i32,
  out: usize,
): void {
  for (const end = out + <usize> count * 8; out < end; out += 8, high += size, low += size) {
    const upper = <i64> ((load<u32>(high) >> shift) & ((1 << bits) - 1));
    store<f64>(out, <f64> (((upper << 32) | load<u32>(low)) - 1));
  }
}

export function copyRecord(from: usize, to: usize, size: usize): void {
  if (size >= 16) {
    v128.store(to, v128.load(from));
    for (let at: usize = 16; at + 16 < size; at += 16) v128.store(to + at, v128.load(from + at));
    v128.store(to + size - 16, v128.load(from + size - 16));
  } else if (size >= 8) {
    store<u64>(to, load<u64>(from));
    store<u32>(to + size - 4, load<u32>(from + size - 4));
  } else {
    store<u32>(to, load<u32>(from));
  }
}

/** Compares the words of two records from byte `at` up to `keyBytes`. */
export function compareKeys(a: usize, b: usize, at: usize, keyBytes: usize): i32 {
  for (; at < keyBytes; at += 4) {
    const first = load<u32>(a + at);
    const second = load<u32>(b + at);
    if (first != second) return first < second ? -1 : 1;
  }
  return 0;
}
