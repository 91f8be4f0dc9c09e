// Unbiased draws. Each block of rows has five xoshiro128++ generators of its own, seeded from the stream's key:
// four run side by side, one for each row in turn, and a spare replaces the draws that would be biased.

import { firstDoubles, lastDoubles, multiplyHigh } from "../lanes";
import { splitMix } from "./splitmix";

const BLOCK_ROWS: i32 = 4096;
const SEEDS_PER_BLOCK: i32 = 10;
/** Above this, too many 32-bit draws would be rejected, and the spare generator makes them all. */
const MAX_LANE_RANGE: u64 = 1 << 30;

const LANE_STATE = memory.data(SEEDS_PER_BLOCK * 8, 16);
const SPARE_STATE = LANE_STATE + 64;
const BLOCK = memory.data(BLOCK_ROWS * 8, 16);
/** Groups of four rows: the group's offset in its block, plus a bit for each rejected row. */
const REJECTED = memory.data(BLOCK_ROWS + 4, 16);

function nextSpare(): u64 {
  const s0 = load<u32>(SPARE_STATE, 0);
  const s1 = load<u32>(SPARE_STATE, 4);
  const s2 = load<u32>(SPARE_STATE, 8);
  const s3 = load<u32>(SPARE_STATE, 12);
  store<u32>(SPARE_STATE, s0 ^ s3 ^ s1, 0);
  store<u32>(SPARE_STATE, s1 ^ s2 ^ s0, 4);
  store<u32>(SPARE_STATE, s2 ^ s0 ^ (s1 << 9), 8);
  store<u32>(SPARE_STATE, rotl<u32>(s3 ^ s1, 11), 12);
  return <u64> (rotl<u32>(s0 + s3, 7) + s0);
}

/** Exactly uniform in 0..range-1: just enough bits, drawn again until they fit. */
function drawSpare(range: u64): f64 {
  const mask: u64 = ~(<u64> 0) >> clz<u64>(range);
  let value: u64;
  do {
    const high = nextSpare();
    value = ((high << 32) | nextSpare()) & mask;
  } while (value >= range);
  return <f64> <i64> value;
}

function rotateLeft(lanes: v128, bits: i32): v128 {
  return v128.or(i32x4.shl(lanes, bits), i32x4.shr_u(lanes, 32 - bits));
}

/**
 * Lemire's method: the high half of word * range, unless the low half falls in the uneven remainder. Such a row gets
 * `first - 1`, as a call in this loop would cost it its registers. Returns whether there is one.
 */
function drawInLanes(range: u32, first: f64, out: usize, end: usize): bool {
  let s0 = v128.load(LANE_STATE, 0);
  let s1 = v128.load(LANE_STATE, 16);
  let s2 = v128.load(LANE_STATE, 32);
  let s3 = v128.load(LANE_STATE, 48);
  const ranges = i32x4.splat(range);
  const remainder = i32x4.splat(<u32> ((<u64> 1 << 32) % range));
  const firsts = f64x2.splat(first);
  let anyRejected = i32x4.splat(0);
  for (; out < end; out += 32) {
    const words = i32x4.add(rotateLeft(i32x4.add(s0, s3), 7), s0);
    const shifted = i32x4.shl(s1, 9);
    s2 = v128.xor(s2, s0);
    s3 = v128.xor(s3, s1);
    s1 = v128.xor(s1, s2);
    s0 = v128.xor(s0, s3);
    s2 = v128.xor(s2, shifted);
    s3 = rotateLeft(s3, 11);

    const rejected = i32x4.lt_u(i32x4.mul(words, ranges), remainder);
    const values = v128.or(multiplyHigh(words, ranges), rejected);
    anyRejected = v128.or(anyRejected, rejected);
    v128.store(out, f64x2.add(lastDoubles(values), firsts), 16);
    v128.store(out, f64x2.add(firstDoubles(values), firsts));
  }
  return v128.any_true(anyRejected);
}

/** A bit for each of four values that lies below `firsts`. */
function fourBelow(at: usize, firsts: v128): u32 {
  const later = f64x2.lt(v128.load(at, 16), firsts);
  return i32x4.bitmask(v128.shuffle<u32>(f64x2.lt(v128.load(at), firsts), later, 0, 2, 4, 6));
}

function redrawRejected(range: u64, first: f64, start: usize, end: usize): void {
  const firsts = f64x2.splat(first);
  // Listing them first spares a random branch on each group of four.
  let listEnd = REJECTED;
  for (let at = start; at < end; at += 32) {
    const lanes = inline.always(fourBelow(at, firsts));
    store<u32>(listEnd, <u32> (at - start) | lanes);
    listEnd += <usize> (lanes != 0) * 4;
  }
  for (let entry = REJECTED; entry < listEnd; entry += 4) {
    const group = start + <usize> (load<u32>(entry) & ~15);
    for (let lanes = load<u32>(entry) & 15; lanes != 0; lanes &= lanes - 1) {
      store<f64>(group + <usize> ctz(lanes) * 8, drawSpare(range) + first);
    }
  }
}

function drawBlock(key: u64, block: u64, range: u64, first: f64, rows: i32, out: usize): void {
  for (let i = 0; i < SEEDS_PER_BLOCK; i++) {
    store<u64>(LANE_STATE + <usize> i * 8, splitMix(key, block * SEEDS_PER_BLOCK + i));
  }
  const end = out + <usize> rows * 8;
  if (range > MAX_LANE_RANGE) {
    for (; out < end; out += 8) store<f64>(out, drawSpare(range) + first);
  } else if (drawInLanes(<u32> range, first, out, end)) {
    redrawRejected(range, first, out, end);
  }
}

/** Rows `start`..`start + count - 1` of the stream `key`, each uniform in `first`..`first + range - 1`. */
export function drawUniform(key: u64, first: f64, range: f64, start: f64, count: i32, out: usize): void {
  let block = <u64> start / BLOCK_ROWS;
  let skip = <i32> (<u64> start % BLOCK_ROWS);
  while (count > 0) {
    const rows = min(count, BLOCK_ROWS - skip);
    drawBlock(key, block, <u64> range, first, skip + rows, skip == 0 ? out : BLOCK);
    if (skip != 0) memory.copy(out, BLOCK + <usize> skip * 8, <usize> rows * 8);
    out += <usize> rows * 8;
    count -= rows;
    skip = 0;
    block++;
  }
}
