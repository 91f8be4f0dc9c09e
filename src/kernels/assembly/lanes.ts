// Conversions between whole numbers and doubles, and arithmetic on four lanes.

/** Adding 2^52 to a whole number leaves it in the low bits of the double, far faster than a truncation. */
export const TWO_52: f64 = 4503599627370496.0;

export const NULL: f64 = -1.0;

/** Loads a value as an integer; null gives -1. */
export function loadWhole(address: usize): i64 {
  return reinterpret<i64>(load<f64>(address) + 1.5 * TWO_52) - reinterpret<i64>(1.5 * TWO_52);
}

/** Four doubles, rounded by adding `shift`, as lanes of their low 32 bits. With 1.5 * 2^52 they may be negative. */
export function toLanesBy(first: v128, second: v128, shift: v128): v128 {
  return v128.shuffle<u32>(f64x2.add(first, shift), f64x2.add(second, shift), 0, 2, 4, 6);
}

/** The same for doubles from 0 to 2^52. */
export function toLanes(first: v128, second: v128): v128 {
  return inline.always(toLanesBy(first, second, f64x2.splat(TWO_52)));
}

export function firstDoubles(lanes: v128): v128 {
  return f64x2.convert_low_i32x4_s(lanes);
}

export function lastDoubles(lanes: v128): v128 {
  return f64x2.convert_low_i32x4_s(v128.shuffle<u32>(lanes, lanes, 2, 3, 2, 3));
}

/** The high 32 bits of each lane's 64-bit product. */
export function multiplyHigh(a: v128, b: v128): v128 {
  return v128.shuffle<u32>(i64x2.extmul_low_i32x4_u(a, b), i64x2.extmul_high_i32x4_u(a, b), 1, 3, 5, 7);
}
