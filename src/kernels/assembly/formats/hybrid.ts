// Parquet's hybrid of runs and bit-packed groups of eight, cut as stock writers cut it: eight equal values start a run,
// and at most 63 groups share a header. Each function returns the end of its output.

const MAX_GROUPS: usize = 63;

function writeRun(value: u32, length: u32, width: i32, out: usize): usize {
  let header = length << 1;
  for (; header >= 0x80; header >>= 7) store<u8>(out++, <u8> header | 0x80);
  store<u8>(out, <u8> header);
  store<u32>(out, value, 1);
  return out + 1 + <usize> ((width + 7) >> 3);
}

function areEightEqual(first: v128, second: v128): bool {
  const leader = v128.shuffle<u32>(first, first, 0, 0, 0, 0);
  return !v128.any_true(v128.or(v128.xor(first, leader), v128.xor(second, leader)));
}

/** Puts the high half of each 64-bit lane `width` bits above its low half. */
function closeUp(halves: v128, width: i32): v128 {
  const high = i64x2.shr_u(halves, 32);
  return v128.or(v128.xor(halves, i64x2.shl(high, 32)), i64x2.shl(high, width));
}

/** Packs eight words of up to 8 bits into `width` bytes. */
function packNarrow(first: v128, second: v128, width: i32, out: usize): void {
  const pairs = i32x4.dot_i16x8_s(i16x8.narrow_i32x4_s(first, second), i32x4.splat(1 | (0x10000 << width)));
  const fours = closeUp(pairs, width * 2);
  store<i64>(out, i64x2.extract_lane(fours, 0) | (i64x2.extract_lane(fours, 1) << (width * 4)));
}

/** Packs eight wider words. Each pair is stored with the bits before it that fill no whole byte. */
function packWide(first: v128, second: v128, width: i32, out: usize): void {
  const early = closeUp(first, width);
  const late = closeUp(second, width);
  const bits = <u64> width * 2;
  let pending = <u64> i64x2.extract_lane(early, 0);
  store<u64>(out, pending);
  pending = inline.always(appendPair(pending, i64x2.extract_lane(early, 1), 0, bits, out));
  pending = inline.always(appendPair(pending, i64x2.extract_lane(late, 0), bits, bits * 2, out));
  inline.always(appendPair(pending, i64x2.extract_lane(late, 1), bits * 2, bits * 3, out));
}

/** Stores a pair at `bit`. `pending` is what was stored for the pair at `bitBefore`, and the result is that for this. */
function appendPair(pending: u64, pair: u64, bitBefore: u64, bit: u64, out: usize): u64 {
  pending = (pending >> ((bit & ~7) - (bitBefore & ~7))) | (pair << (bit & 7));
  store<u64>(out + <usize> (bit >> 3), pending);
  return pending;
}

/** Packs groups from `at` until a run begins, at most up to `end`, and returns how many. */
function packGroups(at: usize, end: usize, width: i32, out: usize): usize {
  const start = at;
  for (; at < end; at += 32, out += width) {
    const second = v128.load(at, 16);
    const first = v128.load(at);
    if (inline.always(areEightEqual(first, second))) break;
    if (width <= 8) inline.always(packNarrow(first, second, width, out));
    else inline.always(packWide(first, second, width, out));
  }
  return (at - start) / 32;
}

/** For `count` words of `width` bits, 1 to 28. */
export function writeIndices(at: usize, count: i32, width: i32, out: usize): usize {
  const end = at + <usize> count * 4;
  // The last group is padded with zeros.
  memory.fill(end, 0, 32);
  while (at < end) {
    const groups = packGroups(at, min(end, at + MAX_GROUPS * 32), width, out + 1);
    if (groups > 0) {
      store<u8>(out, <u8> ((groups << 1) | 1));
      at += groups * 32;
      out += 1 + groups * width;
      continue;
    }
    const start = at;
    while (at < end && load<u32>(at) == load<u32>(start)) at += 4;
    out = writeRun(load<u32>(start), <u32> (at - start) / 4, width, out);
  }
  return out;
}

function isUniform(bits: u8): bool {
  return bits == 0 || bits == 0xff;
}

/** For the first `count` bits of a bitmap, whose bytes are packed groups already. */
export function writeLevels(bitmap: usize, count: i32, out: usize): usize {
  const end = bitmap + <usize> ((count + 7) >> 3);
  for (let at = bitmap; at < end;) {
    const start = at;
    const bits = load<u8>(at++);
    if (isUniform(bits)) {
      while (at < end && load<u8>(at) == bits) at++;
      const rowsLeft = <u32> count - <u32> (start - bitmap) * 8;
      out = writeRun(bits & 1, min(<u32> (at - start) * 8, rowsLeft), 1, out);
      continue;
    }
    const header = out;
    store<u8>(out, bits, 1);
    for (out += 2; at < end && at - start < MAX_GROUPS && !isUniform(load<u8>(at)); at++) {
      store<u8>(out++, load<u8>(at));
    }
    store<u8>(header, <u8> (((at - start) << 1) | 1));
  }
  return out;
}
