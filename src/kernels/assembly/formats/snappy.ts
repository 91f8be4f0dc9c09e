// Snappy's elements. Each function returns the end of its output.

import { copyLiterals, matchEnd } from "./matching";

const NEAR_COPY: usize = 1;
const FAR_COPY: usize = 2;
const NEAR_LIMIT: usize = 2048;
const LONGEST_COPY: usize = 64;
const MIN_MATCH: usize = 4;

/** No copy reaches into an earlier block. */
const BLOCK_BYTES: usize = 65536;
const HASH_BITS: u32 = 14;
const POSITIONS = memory.data(2 << HASH_BITS, 16);
/** After every 32 misses the search takes longer steps, so that noise passes quickly. */
const MISS_SHIFT: usize = 5;

/** For 1 to 65,536 bytes. */
function writeLiteral(from: usize, length: usize, out: usize): usize {
  if (length <= 60) {
    store<u8>(out++, <u8> ((length - 1) << 2));
  } else {
    store<u32>(out, (61 << 2) | (<u32> (length - 1) << 8));
    out += 3;
  }
  return inline.always(copyLiterals(from, length, out));
}

function writeCopy(distance: usize, length: usize, out: usize): usize {
  // What is left for the last element is never too short for it.
  for (; length > LONGEST_COPY; length -= 60, out += 3) store<u32>(out, <u32> (FAR_COPY | (59 << 2) | (distance << 8)));
  const near = NEAR_COPY | ((length - MIN_MATCH) << 2) | ((distance >> 8) << 5) | (distance << 8);
  const far = FAR_COPY | ((length - 1) << 2) | (distance << 8);
  // Arithmetic, as a branch would be random.
  const isNear = <usize> (length < 12) & <usize> (distance < NEAR_LIMIT);
  store<u32>(out, <u32> (far ^ ((far ^ near) & -isNear)));
  return out + 3 - isNear;
}

function slotFor(at: usize): usize {
  return POSITIONS + <usize> ((load<u32>(at) * 0x1e35a7bd) >> (32 - HASH_BITS)) * 2;
}

function compressBlock(start: usize, end: usize, out: usize): usize {
  memory.fill(POSITIONS, 0, 2 << HASH_BITS);
  let literals = start;
  let misses: usize = 0;
  for (let at = start + 1; at + MIN_MATCH <= end;) {
    const slot = inline.always(slotFor(at));
    const earlier = start + load<u16>(slot);
    store<u16>(slot, <u16> (at - start));
    if (load<u32>(earlier) != load<u32>(at)) {
      at += 1 + (misses++ >> MISS_SHIFT);
      continue;
    }
    if (at > literals) out = inline.always(writeLiteral(literals, at - literals, out));
    const after = inline.always(matchEnd(at + MIN_MATCH, at - earlier, end));
    out = inline.always(writeCopy(at - earlier, after - at, out));
    store<u16>(inline.always(slotFor(after - 1)), <u16> (after - 1 - start));
    literals = at = after;
    misses = 0;
  }
  return literals < end ? writeLiteral(literals, end - literals, out) : out;
}

/** Searches as the reference compressor does, so that readers find the same work in its pages. */
export function snappyElements(start: usize, end: usize, out: usize): usize {
  for (; start < end; start += BLOCK_BYTES) out = compressBlock(start, min(end, start + BLOCK_BYTES), out);
  return out;
}

/**
 * For random int64s that fit in `width` bytes, 2 to 4. What a search would find is known: the zeros of the value
 * before, and its top byte too where a near value has the same.
 */
export function snappyInt64s(page: usize, count: i32, width: usize, out: usize): usize {
  // For each top byte, the position of its last value plus NEAR_LIMIT, so that zero is out of reach.
  memory.fill(POSITIONS, 0, 256 * 4);
  out = writeLiteral(page, 8, out);
  for (let position: usize = 8; position < <usize> count * 8; position += 8) {
    const slot = POSITIONS + <usize> load<u8>(page + position + width - 1) * 4;
    const distance = position + NEAR_LIMIT - load<usize>(slot);
    store<usize>(slot, position + NEAR_LIMIT);
    const isNear = <usize> (distance < NEAR_LIMIT);
    const literal = width - isNear;
    const offset = (distance - 8) * isNear + 8;
    store<u64>(out, (load<u64>(page + position) << 8) | ((literal - 1) << 2));
    out += 1 + literal;
    store<u16>(out, <u16> (NEAR_COPY | ((<usize> 4 - literal) << 2) | ((offset >> 8) << 5) | (offset << 8)));
    out += 2;
  }
  return out;
}
