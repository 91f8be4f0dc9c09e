/** Where the bytes from `at` first differ from those `distance` before them, at most `limit`. */
export function matchEnd(at: usize, distance: usize, limit: usize): usize {
  for (; at < limit; at += 8) {
    const difference = load<u64>(at) ^ load<u64>(at - distance);
    if (difference != 0) return min(limit, at + <usize> (ctz(difference) >> 3));
  }
  return limit;
}

/** It may write up to 16 bytes too many. */
export function copyLiterals(from: usize, length: usize, out: usize): usize {
  v128.store(out, v128.load(from));
  for (let done: usize = 16; done < length; done += 16) v128.store(out + done, v128.load(from + done));
  return out + length;
}
