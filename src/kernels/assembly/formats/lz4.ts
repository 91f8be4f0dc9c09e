// The LZ4 block format, found as its reference compressor finds it: greedily, through one table of hashes.

import { copyLiterals, matchEnd } from "./matching";

const HASH_BITS: u32 = 12;
const POSITIONS = memory.data(4 << HASH_BITS, 16);
const MIN_MATCH: usize = 4;
const MAX_DISTANCE: usize = 65535;
/** The format ends in five literals, and no match starts in the last twelve bytes. */
const LAST_LITERALS: usize = 5;
const LAST_WITHOUT_MATCH: usize = 12;
/** After every 64 misses the search takes longer steps, so that noise passes quickly. */
const MISS_SHIFT: usize = 6;

/** Notes that the five bytes at `at` were seen there, and returns where some with their hash last were. */
function exchangePosition(at: usize): usize {
  const slot = POSITIONS + <usize> (((load<u64>(at) << 24) * 889523592379) >> (64 - HASH_BITS)) * 4;
  const last = load<usize>(slot);
  store<usize>(slot, at);
  return last;
}

/** What a length has beyond the 15 in its token. */
function writeExcess(length: usize, out: usize): usize {
  if (length < 15) return out;
  for (length -= 15; length >= 255; length -= 255) store<u8>(out++, 255);
  store<u8>(out, <u8> length);
  return out + 1;
}

function writeLiterals(from: usize, length: usize, matchExcess: usize, out: usize): usize {
  store<u8>(out, <u8> ((min<usize>(length, 15) << 4) | min<usize>(matchExcess, 15)));
  out = inline.always(writeExcess(length, out + 1));
  return inline.always(copyLiterals(from, length, out));
}

/** Compresses the bytes from `start` to `end`, and returns the end of the block. */
export function lz4Block(start: usize, end: usize, out: usize): usize {
  for (let slot: usize = 0; slot < 4 << HASH_BITS; slot += 4) store<usize>(POSITIONS + slot, start);
  let literals = start;
  let misses: usize = 0;
  for (let at = start + 1; at + LAST_WITHOUT_MATCH <= end;) {
    const distance = at - inline.always(exchangePosition(at));
    if (distance > MAX_DISTANCE || load<u32>(at - distance) != load<u32>(at)) {
      at += 1 + (misses++ >> MISS_SHIFT);
      continue;
    }
    const after = inline.always(matchEnd(at + MIN_MATCH, distance, end - LAST_LITERALS));
    while (at > literals && at - distance > start && load<u8>(at - 1) == load<u8>(at - distance - 1)) at--;
    out = inline.always(writeLiterals(literals, at - literals, after - at - MIN_MATCH, out));
    store<u16>(out, <u16> distance);
    out = inline.always(writeExcess(after - at - MIN_MATCH, out + 2));
    literals = at = after;
    misses = 0;
  }
  return writeLiterals(literals, end - literals, 0, out);
}
