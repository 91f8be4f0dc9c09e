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
