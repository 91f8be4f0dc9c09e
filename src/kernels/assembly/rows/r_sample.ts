// How R's `sample` consumes the stream: it makes candidates until one lies below the range.

import { firstDoubles, lastDoubles } from "../lanes";
import { MASKS, nextOutput, nextWordAt, temperHigh, useWords, wordsLeft } from "./twister";

/** For each set of four lanes, the byte order that moves them to the front. */
const COMPACTIONS = memory.data(16 * 16, 16);
for (let lanes = 0; lanes < 16; lanes++) {
  let at = COMPACTIONS + lanes * 16;
  for (let lane = 0; lane < 4; lane++) {
    store<u32>(at, 0x03020100 + lane * 0x04040404);
    at += ((lanes >> lane) & 1) * 4;
  }
}

const IN_DOUBT = -1;
const BATCH: i32 = 2048;
const BATCH_WORDS = memory.data((BATCH + 8) * 4, 16);

function maskFor(range: i32): i32 {
  return <i32> ((<u64> 1 << (32 - clz(range - 1))) - 1);
}

/** R takes 16 bits from each output, and a second output from 16 bits up. */
export function wordsPerCandidate(range: i32): i32 {
  return maskFor(range) >= 0xffff ? 2 : 1;
}

function nextCandidate(mask: i32): i32 {
  const first = nextOutput();
  return (mask >= 0xffff ? (first & 0xffff0000) | (nextOutput() >>> 16) : first >>> 16) & mask;
}

/** The next four candidates, before their mask. */
function candidatesAt(at: usize, words: i32, maskB: v128, maskC: v128): v128 {
  if (words == 1) return i32x4.shr_u(inline.always(temperHigh(v128.load(at), maskB, maskC)), 16);
  const a = i32x4.shr_u(inline.always(temperHigh(v128.load(at), maskB, maskC)), 16);
  const b = i32x4.shr_u(inline.always(temperHigh(v128.load(at, 16), maskB, maskC)), 16);
  const halves = i16x8.narrow_i32x4_u(a, b);
  return v128.or(i32x4.shl(halves, 16), i32x4.shr_u(halves, 16));
}

/**
 * Judges `tries` ready candidates (a multiple of four) without using them up, for a range that falls at most from
 * `range` to `least`. Returns how many are accepted, or IN_DOUBT if one lies between the two. Unless `out` is zero, it
 * receives them.
 */
function judge(tries: i32, words: i32, mask: i32, range: i32, least: i32, out: usize): i32 {
  const maskB = v128.load32_splat(MASKS, 8);
  const maskC = v128.load32_splat(MASKS, 12);
  const masks = i32x4.splat(mask);
  const ranges = i32x4.splat(range);
  const leasts = i32x4.splat(least);
  let counts = i32x4.splat(0);
  let doubts = counts;
  let at = nextWordAt();
  for (const end = at + <usize> (tries * words) * 4; at < end; at += <usize> words * 16) {
    const candidates = v128.and(inline.always(candidatesAt(at, words, maskB, maskC)), masks);
    const accepted = i32x4.lt_s(candidates, leasts);
    doubts = v128.or(doubts, v128.xor(accepted, i32x4.lt_s(candidates, ranges)));
    counts = i32x4.sub(counts, accepted);
    if (out == 0) continue;
    const lanes = i32x4.bitmask(accepted);
    v128.store(out, v128.swizzle(candidates, v128.load(<usize> lanes * 16, COMPACTIONS)));
    out += <usize> popcnt(lanes) * 4;
  }
  if (v128.any_true(doubts)) return IN_DOUBT;
  return i32x4.extract_lane(counts, 0) + i32x4.extract_lane(counts, 1) + i32x4.extract_lane(counts, 2) +
    i32x4.extract_lane(counts, 3);
}

/** Each of the four cases gets a loop of its own. */
function judgeReady(tries: i32, words: i32, mask: i32, range: i32, least: i32, out: usize): i32 {
  if (out == 0) {
    return words == 1
      ? inline.always(judge(tries, 1, mask, range, least, 0))
      : inline.always(judge(tries, 2, mask, range, least, 0));
  }
  return words == 1
    ? inline.always(judge(tries, 1, mask, range, least, out))
    : inline.always(judge(tries, 2, mask, range, least, out));
}

/**
 * Draws `count` indices as words, the first below `range`. With `shrink` 1, each lowers the range by one, as a shuffle
 * needs. With zero for `out`, it only moves the stream past them.
 */
export function drawIndices(range: i32, shrink: i32, count: i32, out: usize): void {
  while (count > 0) {
    const mask = maskFor(range);
    const words = wordsPerCandidate(range);
    let tries = min(wordsLeft() >> (words - 1), count);
    // The mask must hold for them all.
    if (shrink != 0) tries = min(tries, range - (mask >> 1) - 1);
    tries &= ~3;
    let accepted = tries > 0 ? judgeReady(tries, words, mask, range, range - tries * shrink, out) : IN_DOUBT;
    if (accepted != IN_DOUBT) {
      useWords(tries * words);
    } else {
      accepted = 0;
      do {
        const candidate = nextCandidate(mask);
        if (out != 0) store<i32>(out + <usize> accepted * 4, candidate);
        accepted += <i32> (candidate < range - accepted * shrink);
      } while (--tries > 0);
    }
    count -= accepted;
    range -= accepted * shrink;
    if (out != 0) out += <usize> accepted * 4;
  }
}

/** `sample(range, count, replace = TRUE)`, as doubles. */
export function drawKeys(range: i32, count: i32, out: usize): void {
  const ones = i32x4.splat(1);
  for (; count > 0; count -= BATCH) {
    const batch = min(count, BATCH);
    drawIndices(range, 0, batch, BATCH_WORDS);
    for (let at: usize = 0; at < <usize> batch * 4; at += 16, out += 32) {
      const keys = i32x4.add(v128.load(at, BATCH_WORDS), ones);
      v128.store(out, firstDoubles(keys));
      v128.store(out, lastDoubles(keys), 16);
    }
  }
}

/** Moves the stream past `tries` candidates, and returns how many lay below `range`. */
export function countAccepted(range: i32, tries: i32): i32 {
  const mask = maskFor(range);
  const words = wordsPerCandidate(range);
  let accepted = 0;
  while (tries > 0) {
    const ready = min(wordsLeft() >> (words - 1), tries) & ~3;
    accepted += ready > 0 ? judgeReady(ready, words, mask, range, range, 0) : <i32> (nextCandidate(mask) < range);
    useWords(ready * words);
    tries -= max(ready, 1);
  }
  return accepted;
}
