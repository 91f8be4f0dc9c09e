// The inner loop of a shuffle, once for each width of key. V8 compiles a function for the arrays that it has seen, and
// a loop that has seen two kinds keeps half as many cache misses in flight. Each `| 0` saves it a check.

export type KeyArray = Uint8Array | Uint16Array | Uint32Array;

function swapBytes(items: Uint8Array, left: number, indices: Uint32Array): void {
  for (let i = 0, count = indices.length | 0; i < count; i++) {
    const index = indices[i] | 0;
    const picked = items[index];
    left = (left - 1) | 0;
    items[index] = items[left];
    items[left] = picked;
  }
}

function swapHalfWords(items: Uint16Array, left: number, indices: Uint32Array): void {
  for (let i = 0, count = indices.length | 0; i < count; i++) {
    const index = indices[i] | 0;
    const picked = items[index];
    left = (left - 1) | 0;
    items[index] = items[left];
    items[left] = picked;
  }
}

function swapWords(items: Uint32Array, left: number, indices: Uint32Array): void {
  for (let i = 0, count = indices.length | 0; i < count; i++) {
    const index = indices[i] | 0;
    const picked = items[index];
    left = (left - 1) | 0;
    items[index] = items[left];
    items[left] = picked;
  }
}

/**
 * Gives a function that swaps each indexed item in turn with the last of the `left` that are not yet picked.
 *
 * It is bound, so that its caller meets a new function in each shuffle and cannot inline it. V8's middle tier would,
 * and never hand the loop on to the top tier: from a run's second table on, shuffles took twice as long.
 */
export function swapperOf(items: KeyArray): (left: number, indices: Uint32Array) => void {
  if (items instanceof Uint32Array) return swapWords.bind(null, items);
  return items instanceof Uint16Array ? swapHalfWords.bind(null, items) : swapBytes.bind(null, items);
}
