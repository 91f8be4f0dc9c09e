import { NULL } from "../lanes";

/** Stores the least and the greatest of `count` values (at least one) as two doubles at `out`. */
export function findRange(values: usize, count: i32, out: usize): void {
  // Repeating the first value to a multiple of four changes neither bound.
  for (let i = count; (i & 3) != 0; i++) store<f64>(values + <usize> i * 8, load<f64>(values));
  let least = v128.load(values);
  let greatest = least;
  for (const end = values + <usize> count * 8; values < end; values += 32) {
    const a = v128.load(values);
    const b = v128.load(values, 16);
    least = f64x2.pmin(least, f64x2.pmin(a, b));
    greatest = f64x2.pmax(greatest, f64x2.pmax(a, b));
  }
  store<f64>(out, min(f64x2.extract_lane(least, 0), f64x2.extract_lane(least, 1)));
  store<f64>(out, max(f64x2.extract_lane(greatest, 0), f64x2.extract_lane(greatest, 1)), 8);
}

/** Copies the values that are not null to `out`, sets their bits in `validity`, and returns how many there are. */
export function dropNulls(values: usize, count: i32, validity: usize, out: usize): i32 {
  for (let i = count; (i & 7) != 0; i++) store<f64>(values + <usize> i * 8, NULL);
  const start = out;
  for (const end = values + <usize> count * 8; values < end; values += 64) {
    let nulls = i64x2.bitmask(v128.load(values)) | (i64x2.bitmask(v128.load(values, 16)) << 2);
    nulls |= (i64x2.bitmask(v128.load(values, 32)) << 4) | (i64x2.bitmask(v128.load(values, 48)) << 6);
    store<u8>(validity++, ~nulls);
    out = keepPair(values + 48, keepPair(values + 32, keepPair(values + 16, keepPair(values, out))));
  }
  return <i32> ((out - start) / 8);
}

function keepPair(values: usize, out: usize): usize {
  const first = load<i64>(values);
  const second = load<i64>(values, 8);
  store<i64>(out, first);
  out += <usize> (first >= 0) * 8;
  store<i64>(out, second);
  return out + <usize> (second >= 0) * 8;
}

/** By binary exponent: the digits of the least number with that exponent, and the power of ten that has one more. */
const DIGITS_BY_EXPONENT = memory.data(48 * 16, 16);
/** By length: what aligns a label left and makes room for the length, and the length itself. */
const SCALES = memory.data(17 * 16, 16);

function fillOrderTables(minDigits: i32, maxDigits: i32): void {
  let digits = 1;
  let power: f64 = 10;
  for (let exponent = 0; exponent < 48; exponent++) {
    for (; power <= <f64> (<i64> 1 << exponent); power *= 10) digits++;
    store<f64>(DIGITS_BY_EXPONENT + exponent * 16, power);
    store<i32>(DIGITS_BY_EXPONENT + exponent * 16, digits, 8);
  }
  for (let length = maxDigits, scale: f64 = 16; length >= 1; length--) {
    store<f64>(SCALES + length * 16, scale);
    store<f64>(SCALES + length * 16, max(length, minDigits), 8);
    if (length > minDigits) scale *= 10;
  }
}

/**
 * Maps labels to numbers that order as their text does (`id1000` < `id101`): the digits aligned left in `maxDigits`
 * places, times 16, plus the length. Null stays null.
 */
export function toLabelOrder(values: usize, count: i32, minDigits: i32, maxDigits: i32, out: usize): void {
  fillOrderTables(minDigits, maxDigits);
  const nulls = f64x2.splat(NULL);
  for (let at: usize = 0; at < <usize> count * 8; at += 8) {
    const value = load<f64>(values + at);
    const entry = (((load<u32>(values + at, 4) >> 20) & 0x7ff) - 1023) * 16;
    const digits = load<u32>(entry, DIGITS_BY_EXPONENT + 8) + <u32> (value >= load<f64>(entry, DIGITS_BY_EXPONENT));
    const key = value * load<f64>(digits * 16, SCALES) + load<f64>(digits * 16, SCALES + 8);
    store<f64>(out + at, f64x2.extract_lane(f64x2.pmax(f64x2.splat(key), nulls), 0));
  }
}
