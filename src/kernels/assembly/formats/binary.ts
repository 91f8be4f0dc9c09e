// The value layouts of Parquet and Arrow. A null becomes zero or an empty string. Each returns the end of its output.

import { FOUR_DIGITS, writeLabel, ZEROS } from "./digits";
import { DIGITS, MAX_SPELT, spellOut } from "./digits_in_lanes";
import { loadWhole, toLanes, TWO_52 } from "../lanes";

/** A length of 12, and "id00". */
const TEN_DIGIT_PREFIX: i64 = 0x303064690000000c;
/** In memory because V8 rebuilds a vector constant on every turn of a loop. */
const SHIFT = memory.data<f64>([TWO_52]);

function toInt64s(pair: v128, shift: v128): v128 {
  return v128.xor(f64x2.pmax(shift, f64x2.add(pair, shift)), shift);
}

export function writeInt64s(values: usize, count: i32, out: usize): usize {
  const shift = v128.load64_splat(SHIFT);
  for (let at: usize = 0; at < <usize> count * 8; at += 64) {
    const d = v128.load(values + at, 48), c = v128.load(values + at, 32);
    const b = v128.load(values + at, 16), a = v128.load(values + at);
    v128.store(out + at, toInt64s(d, shift), 48);
    v128.store(out + at, toInt64s(c, shift), 32);
    v128.store(out + at, toInt64s(b, shift), 16);
    v128.store(out + at, toInt64s(a, shift));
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

/** Labels of up to four digits are looked up, two at a time. */
function writeShortLabels(values: usize, count: usize, width: usize, out: usize): void {
  const toEntry = f64x2.splat(TWO_52 + <f64> (FOUR_DIGITS / 4));
  const padding = (6 - <u32> width) * 8;
  const prefix = (ZEROS << 16) | 0x6469;
  for (const end = values + count * 8; values < end; values += 16, out += width * 2) {
    const entries = i32x4.shl(f64x2.add(v128.load(values), toEntry), 2);
    store<u64>(out, (<u64> (load<u32>(i32x4.extract_lane(entries, 0)) >> padding) << 16) | prefix);
    store<u64>(out + width, (<u64> (load<u32>(i32x4.extract_lane(entries, 2)) >> padding) << 16) | prefix);
  }
}

function writeSpeltLabels(values: usize, count: usize, width: usize, out: usize): void {
  const places = i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  // The bytes before the spelt digits pick nothing, and come from the prefix.
  const isPrefix = i8x16.lt_s(places, i8x16.splat(<i8> max<i32>(2, <i32> width - 8)));
  const prefix = v128.and(i16x8.replace_lane(i8x16.splat(0x30), 0, 0x6469), isPrefix);
  const first = v128.or(i8x16.add(places, i8x16.splat(<i8> (8 - width))), isPrefix);
  const second = v128.or(i8x16.add(first, i8x16.splat(8)), isPrefix);
  for (let row: usize = 0; row < count; row += MAX_SPELT) {
    const rows = min(MAX_SPELT, count - row);
    spellOut(values + row * 8, rows, 0);
    for (let at: usize = 0; at < rows * 8; at += 16, out += width * 2) {
      const pair = v128.load(at, DIGITS);
      v128.store(out, v128.or(v128.swizzle(pair, first), prefix));
      v128.store(out + width, v128.or(v128.swizzle(pair, second), prefix));
    }
  }
}

/** `writeLabels` for labels that all have `digits` digits, at most 14, and are below 1e8. There must be no nulls. */
export function writeEvenLabels(
  values: usize,
  count: usize,
  digits: usize,
  base: usize,
  offsets: usize,
  out: usize,
): usize {
  const width = digits + 2;
  const step = i32x4.splat(<i32> width * 4);
  let ends = i32x4.add(i32x4.splat(<i32> (out - base)), i32x4.mul(i32x4(1, 2, 3, 4), i32x4.splat(<i32> width)));
  for (const end = offsets + count * 4; offsets < end; offsets += 32) {
    v128.store(offsets, i32x4.add(ends, step), 16);
    v128.store(offsets, ends);
    ends = i32x4.add(ends, i32x4.add(step, step));
  }
  // What lies after an odd count's last value must not be looked up.
  if (digits <= 4 && count % 2 == 0) writeShortLabels(values, count, width, out);
  else writeSpeltLabels(values, count, width, out);
  return out + count * width;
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
