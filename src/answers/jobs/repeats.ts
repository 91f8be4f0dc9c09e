// Keys that seldom repeat, in two bytes each. The first pass enters each key in a Bloom filter and, if it
// seems to be there already, in a second one. A key that the second filter lacks occurs once, so the next pass can
// finish its group at once. Only the others, which are the true repeats and a few more, need slots.

/** A key has three bits in one word of each filter, and the two words lie side by side. */
export const KEYS_PER_PAIR = 4;
/** Twice the share of keys that are taken for repeats by chance. */
export const FALSE_REPEATS = 0.035;

/** Rows of one stripe. `pairs` has the first of each row's two words. */
export interface FilterRows {
  readonly rows: Int32Array;
  readonly pairs: Int32Array;
  /** By row. */
  readonly hashes: Int32Array;
  readonly count: number;
}

function bitsOf(hash: number): number {
  return (1 << hash) | (1 << (hash >> 5)) | (1 << (hash >> 10));
}

export function enterKeys(filter: Int32Array, { rows, pairs, hashes, count }: FilterRows): void {
  for (let i = 0; i < count; i++) {
    const bits = bitsOf(hashes[rows[i]]);
    const pair = pairs[i];
    const seen = filter[pair];
    filter[pair] = seen | bits;
    if ((seen & bits) === bits) filter[pair + 1] |= bits;
  }
}

/** Moves the rows whose keys may repeat to the front, and returns their number. */
export function keepRepeats(filter: Int32Array, { rows, pairs, hashes, count }: FilterRows): number {
  let kept = 0;
  for (let i = 0; i < count; i++) {
    const row = rows[i];
    const bits = bitsOf(hashes[row]);
    if ((filter[pairs[i] + 1] & bits) !== bits) continue;
    rows[i] = rows[kept];
    rows[kept++] = row;
  }
  return kept;
}
