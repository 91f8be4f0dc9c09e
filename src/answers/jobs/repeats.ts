// Saves memory where nearly every group has one row, as in q10: such a group takes two bytes instead of a slot.
//
// The first pass enters each key in a Bloom filter and, if it seems to be there already, in a second one. A key that
// the second filter lacks occurs only once, so the next pass can emit its group straight from its row. Only the other
// keys, which are the true repeats and a few more, need slots.

/**
 * A key sets three bits in one word of each filter, and the two words lie side by side. Each pair of words is planned
 * for so many keys.
 */
export const KEYS_PER_PAIR = 4;
/** The share of keys that the filters take for repeats by chance, doubled for a margin. */
export const FALSE_REPEATS = 0.035;

/** Rows of one stripe. `pairs[i]` is the index in the filter of the two words of row `rows[i]`. */
export interface FilterRows {
  readonly rows: Int32Array;
  readonly pairs: Int32Array;
  /** The hash of each row's key, indexed by the row itself. */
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
