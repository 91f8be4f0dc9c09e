import { NULL } from "./lanes";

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

/**
 * Maps labels to numbers that order as their text does (`id1000` < `id101`): the digits aligned left in `maxDigits`
 * places, times 16, plus the length. Null stays null.
 */
export function toLabelOrder(values: usize, count: i32, minDigits: i32, maxDigits: i32, out: usize): void {
  let longest: f64 = 1;
  for (let i = 1; i < maxDigits; i++) longest *= 10;
  const full = f64x2.splat(longest);
  const ones = f64x2.splat(1);
  const nines = f64x2.splat(9);
  for (let at: usize = 0; at < <usize> count * 8; at += 16) {
    const pair = v128.load(values + at);
    let aligned = pair;
    let length = f64x2.splat(maxDigits);
    for (let digits = maxDigits; digits > minDigits; digits--) {
      const isShort = f64x2.lt(aligned, full);
      aligned = f64x2.add(aligned, v128.and(f64x2.mul(aligned, nines), isShort));
      length = f64x2.sub(length, v128.and(ones, isShort));
    }
    const order = f64x2.add(f64x2.mul(aligned, f64x2.splat(16)), length);
    v128.store(out + at, v128.bitselect(pair, order, f64x2.lt(pair, ones)));
  }
}
