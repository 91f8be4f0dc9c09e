// Rows as records of 32-bit words, whose bits count from the top of the first. `size` is the bytes of a record, and
// `keyBits` are those at its start that order it.

import { toLanes, TWO_52 } from "../lanes";

/** In memory because V8 rebuilds a vector constant on every turn of a loop. */
const BIASES = memory.data<f64>([TWO_52, TWO_52 + 1]);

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

/** The fields of two records, as the low bits of doubles of 2^52. */
function fieldsAt(word: usize, size: usize, above: i32, others: i32, exponents: v128): v128 {
  const words = v128.load64_lane(word + size, v128.load64_zero(word), 1);
  return v128.or(i64x2.shr_u(i64x2.shl(v128.shuffle<u32>(words, words, 1, 0, 3, 2), above), others), exponents);
}

/**
 * Stores a field of each record, less one. It has up to 52 `bits`, which follow `above` others in the two words from
 * `word`. It reads up to four records too many.
 */
export function readField(word: usize, count: i32, size: usize, above: i32, bits: i32, out: usize): void {
  const exponents = v128.load64_splat(BIASES);
  const biases = v128.load64_splat(BIASES, 8);
  for (const end = out + <usize> count * 8; out < end; out += 32, word += size * 4) {
    const later = inline.always(fieldsAt(word + size * 2, size, above, 64 - bits, exponents));
    const earlier = inline.always(fieldsAt(word, size, above, 64 - bits, exponents));
    v128.store(out, f64x2.sub(later, biases), 16);
    v128.store(out, f64x2.sub(earlier, biases));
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

/** Compares the keys of two records from byte `at` on. */
export function compareKeys(a: usize, b: usize, at: usize, keyBits: usize): i32 {
  for (; at * 8 < keyBits; at += 4) {
    const first = load<u32>(a + at);
    const second = load<u32>(b + at);
    if (first == second) continue;
    if (at * 8 + <usize> clz(first ^ second) >= keyBits) break;
    return first < second ? -1 : 1;
  }
  return 0;
}

/** How many bits at the end of the word at byte `at` are no part of the key. */
export function bitsAfterKey(at: usize, keyBits: usize): u32 {
  return <u32> max<isize>(0, at * 8 + 32 - keyBits);
}
