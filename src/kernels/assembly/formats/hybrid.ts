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

function areEightEqual(at: usize): bool {
  const first = v128.load32_splat(at);
  return !v128.any_true(v128.or(v128.xor(v128.load(at), first), v128.xor(v128.load(at, 16), first)));
}

/** Two neighbouring words, `width` bits apart. */
function pairAt(at: usize, width: u64): u64 {
  return <u64> load<u32>(at) | (<u64> load<u32>(at, 4) << width);
}

/** Packs eight words into `width` bytes. */
function packEight(at: usize, width: u64, out: usize): void {
  if (width <= 8) {
    const low = inline.always(pairAt(at, width)) | (inline.always(pairAt(at + 8, width)) << (width * 2));
    const high = inline.always(pairAt(at + 16, width)) | (inline.always(pairAt(at + 24, width)) << (width * 2));
    store<u64>(out, low | (high << (width * 4)));
    return;
  }
  let pending: u64 = 0;
  let pendingBits: u64 = 0;
  for (const end = at + 32; at < end; at += 8) {
    pending |= inline.always(pairAt(at, width)) << pendingBits;
    pendingBits += width * 2;
    store<u64>(out, pending);
    out += <usize> (pendingBits >> 3);
    pending >>= pendingBits & ~7;
    pendingBits &= 7;
  }
}

/** For `count` words of `width` bits, 1 to 28. */
export function writeIndices(at: usize, count: i32, width: i32, out: usize): usize {
  const end = at + <usize> count * 4;
  // The last group is padded with zeros.
  memory.fill(end, 0, 32);
  while (at < end) {
    if (inline.always(areEightEqual(at))) {
      const start = at;
      while (at < end && load<u32>(at) == load<u32>(start)) at += 4;
      out = writeRun(load<u32>(start), <u32> (at - start) / 4, width, out);
      continue;
    }
    const header = out++;
    let groups: usize = 0;
    do {
      inline.always(packEight(at, width, out));
      at += 32;
      out += width;
    } while (++groups < MAX_GROUPS && at < end && !inline.always(areEightEqual(at)));
    store<u8>(header, <u8> ((groups << 1) | 1));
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
