// The value layouts of Parquet and Arrow. A null becomes zero or an empty string. Each returns the end of its output.

import { writeLabel } from "./digits";
import { DIGITS, MAX_SPELT, spellOut } from "./digits_in_lanes";
import { loadWhole, toLanes, TWO_52 } from "../lanes";

/** A length of 12, and "id00". */
const TEN_DIGIT_PREFIX: i64 = 0x303064690000000c;

export function writeInt64s(values: usize, count: i32, out: usize): usize {
  const shift = f64x2.splat(TWO_52);
  for (let at: usize = 0; at < <usize> count * 8; at += 16) {
    const pair = f64x2.pmax(f64x2.splat(0), v128.load(values + at));
    v128.store(out + at, v128.xor(f64x2.add(pair, shift), shift));
  }
  return out + <usize> count * 8;
}

export function writeInt32s(values: usize, count: i32, out: usize): usize {
  const zeros = f64x2.splat(0);
  for (let at: usize = 0; at < <usize> count * 8; at += 32) {
    const first = f64x2.pmax(zeros, v128.load(values + at));
    const second = f64x2.pmax(zeros, v128.load(values + at, 16));
    v128.store(out + at / 2, toLanes(first, second));
  }
  return out + <usize> count * 4;
}

/** Divides, as multiplying by 1e-6 would not give the double nearest to the decimal. */
export function writeDoubles(millionths: usize, count: i32, out: usize): usize {
  const million = f64x2.splat(1e6);
  for (let at: usize = 0; at < <usize> count * 8; at += 16) {
    v128.store(out + at, f64x2.div(f64x2.pmax(f64x2.splat(0), v128.load(millionths + at)), million));
  }
  return out + <usize> count * 8;
}

/** Arrow's strings: the text end to end, and after each value its end offset, counted from `base`. */
export function writeLabels(
  values: usize,
  count: i32,
  minDigits: i32,
  base: usize,
  offsets: usize,
  out: usize,
): usize {
  for (const end = values + <usize> count * 8; values < end; values += 8, offsets += 4) {
    const value = loadWhole(values);
    if (value >= 0) out = inline.always(writeLabel(out, value, minDigits));
    store<u32>(offsets, <u32> (out - base));
  }
  return out;
}

/** Parquet's plain strings: each follows its length. There must be no nulls. */
export function writePrefixedLabels(values: usize, count: i32, minDigits: i32, out: usize): usize {
  for (const end = values + <usize> count * 8; values < end; values += 8) {
    const labelEnd = inline.always(writeLabel(out + 4, loadWhole(values), minDigits));
    store<u32>(out, <u32> (labelEnd - out - 4));
    out = labelEnd;
  }
  return out;
}

/** The same for id3's usual labels, which are below 1e8 and padded to ten digits: each fills one vector. */
export function writePaddedLabels(values: usize, count: usize, out: usize): usize {
  const prefix = i64x2.splat(TEN_DIGIT_PREFIX);
  for (let row: usize = 0; row < count; row += MAX_SPELT) {
    const rows = min(MAX_SPELT, count - row);
    spellOut(values + row * 8, rows, 0);
    for (let at: usize = 0; at < rows * 8; at += 16) {
      const pair = v128.load(at, DIGITS);
      v128.store(out + row * 16 + at * 2, v128.shuffle<u64>(prefix, pair, 0, 2));
      v128.store(out + row * 16 + at * 2, v128.shuffle<u64>(prefix, pair, 1, 3), 16);
    }
  }
  return out + count * 16;
}
