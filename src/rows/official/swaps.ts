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

/** Swaps each indexed item in turn with the last of the `left` that are not yet picked. */
export function swapToEnd(items: KeyArray, left: number, indices: Uint32Array): void {
  if (items instanceof Uint32Array) swapWords(items, left, indices);
  else if (items instanceof Uint16Array) swapHalfWords(items, left, indices);
  else swapBytes(items, left, indices);
}
