// The sums of answers/fingerprint.ts, which hands in its constants. Here null is NaN, and the rows are padded with it
// to a multiple of four.

import { firstDoubles, lastDoubles, toLanes, TWO_52 } from "./lanes";

function remainders(pair: v128, prime: v128): v128 {
  return f64x2.sub(pair, f64x2.mul(f64x2.floor(f64x2.div(pair, prime)), prime));
}

/** The codes of two values, as doubles. That of null is 0. */
function codePair(pair: v128, offset: v128, prime: v128): v128 {
  return v128.and(inline.always(remainders(f64x2.add(pair, offset), prime)), f64x2.eq(pair, pair));
}

function codesAt(values: usize, offset: v128, prime: v128): v128 {
  const first = inline.always(codePair(v128.load(values), offset, prime));
  return inline.always(toLanes(first, inline.always(codePair(v128.load(values, 16), offset, prime))));
}

/** keyHashes[i] += code(keys[i]) * factor */
export function mixKeys(keys: usize, count: i32, offset: f64, prime: f64, factor: i32, keyHashes: usize): void {
  for (const end = keys + <usize> count * 8; keys < end; keys += 32, keyHashes += 16) {
    const codes = inline.always(codesAt(keys, f64x2.splat(offset), f64x2.splat(prime)));
    v128.store(keyHashes, i32x4.add(v128.load(keyHashes), i32x4.mul(codes, i32x4.splat(factor))));
  }
}

function squares(pair: v128, prime: v128): v128 {
  const root = inline.always(remainders(pair, prime));
  return inline.always(remainders(f64x2.mul(root, root), prime));
}

/** keyHashes[i] = (keyHashes[i] % 2^31)^2 % prime */
export function squareKeyHashes(keyHashes: usize, count: i32, prime: f64): void {
  for (const end = keyHashes + <usize> count * 4; keyHashes < end; keyHashes += 16) {
    const lanes = v128.and(v128.load(keyHashes), i32x4.splat(0x7fffffff));
    const first = inline.always(squares(inline.always(firstDoubles(lanes)), f64x2.splat(prime)));
    const last = inline.always(squares(inline.always(lastDoubles(lanes)), f64x2.splat(prime)));
    v128.store(keyHashes, inline.always(toLanes(first, last)));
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
export function hashValues(values: usize, count: i32, offset: f64, prime: f64, keyHashes: usize, out: usize): void {
  let counts = i32x4.splat(0), sums = f64x2.splat(0), hashes = counts, presences = counts;
  for (const end = values + <usize> count * 8; values < end; values += 32, keyHashes += 16) {
    const first = v128.load(values), last = v128.load(values, 16);
    const hasFirst = f64x2.eq(first, first), hasLast = f64x2.eq(last, last);
    const isPresent = v128.shuffle<u32>(hasFirst, hasLast, 0, 2, 4, 6);
    const codes = inline.always(codesAt(values, f64x2.splat(offset), f64x2.splat(prime)));
    counts = i32x4.sub(counts, isPresent);
    sums = f64x2.add(sums, f64x2.add(v128.and(first, hasFirst), v128.and(last, hasLast)));
    hashes = i32x4.add(hashes, i32x4.mul(codes, i32x4.add(v128.load(keyHashes), codes)));
    presences = i32x4.add(presences, v128.and(v128.load(keyHashes), isPresent));
  }
  store<f64>(out, sumLanes(counts));
  store<f64>(out, sumPair(sums), 8);
  store<f64>(out, sumLanes(hashes), 16);
  store<f64>(out, sumLanes(presences), 24);
}

const SERIES: StaticArray<f64> = [
  2,
  2.0 / 3,
  2.0 / 5,
  2.0 / 7,
  2.0 / 9,
  2.0 / 11,
  2.0 / 13,
  2.0 / 15,
  2.0 / 17,
  2.0 / 19,
];

/** The natural logarithm of numbers from 1 up, to within a few units in the last place. */
function logarithms(pair: v128): v128 {
  // Write each as m × 2^e, with m between √½ and √2.
  const exponents = i64x2.shr_u(i64x2.sub(pair, f64x2.splat(Math.SQRT1_2)), 52);
  const m = i64x2.sub(pair, i64x2.shl(exponents, 52));
  const e = f64x2.sub(v128.or(exponents, f64x2.splat(TWO_52)), f64x2.splat(TWO_52));
  // ln m = 2 (s + s³/3 + s⁵/5 + ...). Here s is below 0.18, so ten terms are enough.
  const s = f64x2.div(f64x2.sub(m, f64x2.splat(1)), f64x2.add(m, f64x2.splat(1)));
  const square = f64x2.mul(s, s);
  let series = f64x2.splat(0);
  for (let term = SERIES.length - 1; term >= 0; term--) {
    series = f64x2.add(f64x2.mul(series, square), f64x2.splat(SERIES[term]));
  }
  return f64x2.add(f64x2.mul(e, f64x2.splat(Math.LN2)), f64x2.mul(s, series));
}

/** Replaces each value by ±ln(1 + |x|), where x is the value over `scale`. Returns the sum of (|x| / (1 + |x|))². */
export function takeLogarithms(values: usize, count: i32, scale: f64): f64 {
  let squares = f64x2.splat(0);
  for (const end = values + <usize> count * 8; values < end; values += 16) {
    const pair = v128.and(v128.load(values), f64x2.eq(v128.load(values), v128.load(values)));
    const sizes = f64x2.div(f64x2.abs(pair), f64x2.splat(scale));
    const plusOne = f64x2.add(sizes, f64x2.splat(1));
    const slopes = f64x2.div(sizes, plusOne);
    squares = f64x2.add(squares, f64x2.mul(slopes, slopes));
    v128.store(values, v128.or(inline.always(logarithms(plusOne)), v128.and(pair, f64x2.splat(-0.0))));
  }
  return sumPair(squares);
}

/** 2^-24 and 2^-55. A slice of rows times their weights adds 22 bits, and 53 are exact. */
const COARSE_STEP: f64 = 1.0 / 16777216.0;
const FINE_STEP: f64 = COARSE_STEP / 2147483648.0;

/** Rounds to the nearest multiple of `step`, a power of two. */
function roundedTo(pair: v128, step: f64): v128 {
  const shift = f64x2.splat(1.5 * TWO_52 * step);
  return f64x2.sub(f64x2.add(pair, shift), shift);
}

/**
 * Stores the sum of weight × logarithm as two doubles, which take the coarse and the fine digits of each logarithm.
 * Neither sum is ever rounded, so it does not matter which rows are added together.
 */
export function weighLogarithms(logs: usize, count: i32, prime: f64, keyHashes: usize, out: usize): void {
  const middle = f64x2.splat(floor(prime / 2));
  let coarseSum = f64x2.splat(0), fineSum = coarseSum;
  for (const end = logs + <usize> count * 8; logs < end; logs += 16, keyHashes += 8) {
    const ofRows = inline.always(firstDoubles(v128.load64_zero(keyHashes)));
    const weights = f64x2.sub(inline.always(remainders(ofRows, f64x2.splat(prime))), middle);
    const coarse = inline.always(roundedTo(v128.load(logs), COARSE_STEP));
    const fine = inline.always(roundedTo(f64x2.sub(v128.load(logs), coarse), FINE_STEP));
    coarseSum = f64x2.add(coarseSum, f64x2.mul(coarse, weights));
    fineSum = f64x2.add(fineSum, f64x2.mul(fine, weights));
  }
  store<f64>(out, sumPair(coarseSum));
  store<f64>(out, sumPair(fineSum), 8);
}
