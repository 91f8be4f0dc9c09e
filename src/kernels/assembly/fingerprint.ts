// The figures of answers/fingerprint.ts, which hands in its constants. Here NaN is null, and pads the rows to fours.

import { firstDoubles, lastDoubles, toLanes } from "./lanes";

function remainders(pair: v128, prime: v128): v128 {
  return f64x2.sub(pair, f64x2.mul(f64x2.floor(f64x2.div(pair, prime)), prime));
}

/** Of the nearest whole numbers, with all bits clear for null. */
function codePair(pair: v128, offset: v128, prime: v128): v128 {
  return v128.and(inline.always(remainders(f64x2.add(pair, offset), prime)), f64x2.eq(pair, pair));
}

function codesAt(values: usize, offset: v128, prime: v128): v128 {
  const first = inline.always(codePair(v128.load(values), offset, prime));
  return inline.always(toLanes(first, inline.always(codePair(v128.load(values, 16), offset, prime))));
}

/** salts[i] += code(keys[i]) * factor */
export function mixKeys(keys: usize, count: i32, offset: f64, prime: f64, factor: i32, salts: usize): void {
  for (const end = keys + <usize> count * 8; keys < end; keys += 32, salts += 16) {
    const codes = inline.always(codesAt(keys, f64x2.splat(offset), f64x2.splat(prime)));
    v128.store(salts, i32x4.add(v128.load(salts), i32x4.mul(codes, i32x4.splat(factor))));
  }
}

function squares(pair: v128, prime: v128): v128 {
  const root = inline.always(remainders(pair, prime));
  return inline.always(remainders(f64x2.mul(root, root), prime));
}

/** salts[i] = (salts[i] % 2^31)^2 % prime */
export function squareSalts(salts: usize, count: i32, prime: f64): void {
  for (const end = salts + <usize> count * 4; salts < end; salts += 16) {
    const lanes = v128.and(v128.load(salts), i32x4.splat(0x7fffffff));
    const first = inline.always(squares(inline.always(firstDoubles(lanes)), f64x2.splat(prime)));
    const last = inline.always(squares(inline.always(lastDoubles(lanes)), f64x2.splat(prime)));
    v128.store(salts, inline.always(toLanes(first, last)));
  }
}

function sumLanes(lanes: v128): f64 {
  return i32x4.extract_lane(lanes, 0) + i32x4.extract_lane(lanes, 1) + i32x4.extract_lane(lanes, 2) +
    i32x4.extract_lane(lanes, 3);
}

function sumPair(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

/** Stores the count, the sum, the hash and the presence as four doubles. */
export function hashValues(values: usize, count: i32, offset: f64, prime: f64, salts: usize, out: usize): void {
  let counts = i32x4.splat(0), sums = f64x2.splat(0), hashes = counts, presences = counts;
  for (const end = values + <usize> count * 8; values < end; values += 32, salts += 16) {
    const first = v128.load(values), last = v128.load(values, 16);
    const hasFirst = f64x2.eq(first, first), hasLast = f64x2.eq(last, last);
    const isPresent = v128.shuffle<u32>(hasFirst, hasLast, 0, 2, 4, 6);
    const codes = inline.always(codesAt(values, f64x2.splat(offset), f64x2.splat(prime)));
    counts = i32x4.sub(counts, isPresent);
    sums = f64x2.add(sums, f64x2.add(v128.and(first, hasFirst), v128.and(last, hasLast)));
    hashes = i32x4.add(hashes, i32x4.mul(codes, i32x4.add(v128.load(salts), codes)));
    presences = i32x4.add(presences, v128.and(v128.load(salts), isPresent));
  }
  store<f64>(out, sumLanes(counts));
  store<f64>(out, sumPair(sums), 8);
  store<f64>(out, sumLanes(hashes), 16);
  store<f64>(out, sumLanes(presences), 24);
}

function weighted(values: v128, salts: v128, prime: f64): v128 {
  const middle = f64x2.splat(floor(prime / 2));
  return f64x2.mul(values, f64x2.sub(inline.always(remainders(salts, f64x2.splat(prime))), middle));
}

/** Stores the three weighted sums and the sum of squares. */
export function weighValues(values: usize, count: i32, a: f64, b: f64, c: f64, salts: usize, out: usize): void {
  let byA = f64x2.splat(0), byB = byA, byC = byA, squared = byA;
  for (const end = values + <usize> count * 8; values < end; values += 16, salts += 8) {
    const pair = v128.and(v128.load(values), f64x2.eq(v128.load(values), v128.load(values)));
    const ofRows = inline.always(firstDoubles(v128.load64_zero(salts)));
    byA = f64x2.add(byA, inline.always(weighted(pair, ofRows, a)));
    byB = f64x2.add(byB, inline.always(weighted(pair, ofRows, b)));
    byC = f64x2.add(byC, inline.always(weighted(pair, ofRows, c)));
    squared = f64x2.add(squared, f64x2.mul(pair, pair));
  }
  store<f64>(out, sumPair(byA));
  store<f64>(out, sumPair(byB), 8);
  store<f64>(out, sumPair(byC), 16);
  store<f64>(out, sumPair(squared), 24);
}
