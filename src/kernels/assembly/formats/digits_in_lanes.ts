// The eight digits of many numbers, four at a time. Each step halves the digits in a lane, and doubles the lanes.

import { toLanesBy, TWO_52 } from "../lanes";

/** One for each bit of a mask. */
export const MAX_SPELT: usize = 64;
/** Where `spellOut` leaves its text. */
export const DIGITS = memory.data(<i32> MAX_SPELT * 8, 16);
const FOURS = memory.data(<i32> MAX_SPELT * 4, 16);

// In memory because V8 rebuilds a vector constant on every turn of a loop.
const DOUBLES = memory.data<f64>([1.5 * TWO_52, 1e-4, 4999.5]);
const WORDS = memory.data<u32>([10000, 99999999]);
const HALF_WORDS = memory.data<u16>([20971, 100, 103, 10 * 256 - 1, 0x3030]);

/** Leaves each value as its two halves of four digits, a word for each, and returns the unusual ones. */
function splitInFours(values: usize, count: usize, least: i32): u64 {
  const rounding = v128.load64_splat(DOUBLES);
  const inverse = v128.load64_splat(DOUBLES, 8);
  const centre = v128.load64_splat(DOUBLES, 16);
  const tenThousand = v128.load32_splat(WORDS);
  const greatest = v128.load32_splat(WORDS, 4);
  const leasts = i32x4.splat(least);
  let unusual: u64 = 0;
  for (let row: usize = 0; row < count; row += 4, values += 32) {
    const second = v128.load(values, 16);
    const first = v128.load(values);
    const whole = toLanesBy(first, second, rounding);
    const high = toLanesBy(
      f64x2.mul(f64x2.sub(first, centre), inverse),
      f64x2.mul(f64x2.sub(second, centre), inverse),
      rounding,
    );
    const low = i32x4.sub(whole, i32x4.mul(high, tenThousand));
    const isNull = i32x4.shr_s(whole, 31);
    v128.store(row * 4, v128.andnot(v128.or(high, i32x4.shl(low, 16)), isNull), FOURS);
    const isOutside = v128.or(i32x4.gt_s(whole, greatest), i32x4.gt_s(leasts, whole));
    unusual |= <u64> i32x4.bitmask(v128.xor(isOutside, isNull)) << row;
  }
  return unusual & (~<u64> 0 >> (MAX_SPELT - count));
}

/** Numbers below 100 as two digits each. */
function twoDigits(pairs: v128, tenth: v128, carry: v128, zeroSigns: v128): v128 {
  const tens = i16x8.shr_u(i16x8.mul(pairs, tenth), 10);
  return v128.or(i16x8.sub(i16x8.shl(pairs, 8), i16x8.mul(tens, carry)), zeroSigns);
}

/**
 * Writes eight digits for each of 1 to MAX_SPELT values below 2^31; null gets zeros. Returns a bit for each value that
 * is below `least`, or has more digits and so has wrong ones.
 */
export function spellOut(values: usize, count: usize, least: i32): u64 {
  const unusual = splitInFours(values, count, least);
  const hundredth = v128.load16_splat(HALF_WORDS);
  const hundred = v128.load16_splat(HALF_WORDS, 2);
  const tenth = v128.load16_splat(HALF_WORDS, 4);
  const carry = v128.load16_splat(HALF_WORDS, 6);
  const zeroSigns = v128.load16_splat(HALF_WORDS, 8);
  for (let at: usize = 0; at < count * 4; at += 16) {
    const fours = v128.load(at, FOURS);
    const high = i16x8.shr_u(i16x8.q15mulr_sat_s(fours, hundredth), 6);
    const low = i16x8.sub(fours, i16x8.mul(high, hundred));
    const early = v128.shuffle<u16>(high, low, 0, 8, 1, 9, 2, 10, 3, 11);
    const late = v128.shuffle<u16>(high, low, 4, 12, 5, 13, 6, 14, 7, 15);
    v128.store(at * 2, twoDigits(late, tenth, carry, zeroSigns), DIGITS + 16);
    v128.store(at * 2, twoDigits(early, tenth, carry, zeroSigns), DIGITS);
  }
  return unusual;
}
