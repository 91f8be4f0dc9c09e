// Numbers as text, eight digits at a time. Each writer may scribble up to eight bytes past what it returns.

export const ZEROS: u64 = 0x3030303030303030;
const HUNDRED_MILLION: u64 = 100000000;

/** The four digits of each number below 10,000. */
export const FOUR_DIGITS = memory.data(10000 * 4, 16);
for (let n = 0; n < 10000; n++) {
  store<u32>(FOUR_DIGITS + n * 4, (n / 1000) | ((n / 100 % 10) << 8) | ((n / 10 % 10) << 16) | ((n % 10) << 24));
}

/** The digits of a value below 1e8 as bytes 0..9, the most significant in the lowest byte. */
export function eightDigits(value: u64): u64 {
  const high = <u32> ((value * 109951163) >> 40); // value / 10000
  const low = <u32> value - high * 10000;
  return <u64> load<u32>(high * 4, FOUR_DIGITS) | (<u64> load<u32>(low * 4, FOUR_DIGITS) << 32);
}

function writeShort(out: usize, value: u64, minDigits: i32): usize {
  const digits = eightDigits(value);
  const dropped = min(<i32> ctz(digits) >> 3, 8 - minDigits);
  store<u64>(out, (digits | ZEROS) >> (dropped * 8));
  return out + 8 - dropped;
}

/** Writes a value below 1e16, zero-padded to `minDigits`, and returns the end. */
export function writeDigits(out: usize, value: u64, minDigits: i32): usize {
  if (value < HUNDRED_MILLION && minDigits <= 8) return inline.always(writeShort(out, value, minDigits));
  const high = value / HUNDRED_MILLION;
  out = inline.always(writeShort(out, high, max(minDigits - 8, 0)));
  store<u64>(out, inline.always(eightDigits(value - high * HUNDRED_MILLION)) | ZEROS);
  return out + 8;
}

/** Writes `id` and the padded value, and returns the end. */
export function writeLabel(out: usize, value: u64, minDigits: i32): usize {
  store<u32>(out, 0x30306469); // "id00"
  if (minDigits != 10 || value >= HUNDRED_MILLION) return inline.always(writeDigits(out + 2, value, minDigits));
  store<u64>(out, inline.always(eightDigits(value)) | ZEROS, 4);
  return out + 12;
}
