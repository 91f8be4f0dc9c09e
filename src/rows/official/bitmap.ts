/** The size of a bitmap with the bits 0..`largest`. */
export function bitmapBytes(largest: number): number {
  return (Math.floor(largest / 32) + 1) * 4;
}

export function hasBit(bitmap: Uint32Array, bit: number): boolean {
  return (bitmap[bit >>> 5] & (1 << bit)) !== 0;
}

export function setBit(bitmap: Uint32Array, bit: number): void {
  bitmap[bit >>> 5] |= 1 << bit;
}

/** Returns how many of the bits were not set before. It has no branch, so that its cache misses overlap. */
export function setBits(bitmap: Uint32Array, bits: Uint32Array): number {
  let repeats = 0;
  for (let i = 0, count = bits.length | 0; i < count; i++) {
    const bit = bits[i] | 0;
    const word = bitmap[bit >>> 5] | 0;
    repeats = (repeats + ((word >>> bit) & 1)) | 0;
    bitmap[bit >>> 5] = word | (1 << bit);
  }
  return bits.length - repeats;
}
