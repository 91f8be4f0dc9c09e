// Parquet's hybrid of repeated and bit-packed runs, in which pages store their nulls and their dictionary's indexes.
// hyparquet's decoder of it took a fifth of all reading.

import { ensureIntact, viewOf } from "../reading.ts";

/** With up to 7 bits of the value before it, a value of this width still fits in one 32-bit load. */
const MAX_BITS = 24;

/** A number in groups of seven bits, the lowest first. Returns it, and the place after it. */
export function readVarint(bytes: Uint8Array, start: number): [value: number, end: number] {
  let [value, at] = [0, start];
  for (let shift = 0; shift === 0 || bytes[at - 1] >= 0x80; shift += 7) {
    ensureIntact(at < bytes.length && shift < 35, "a page");
    value += (bytes[at++] & 0x7f) * 2 ** shift;
  }
  return [value, at];
}

function unpackBits(view: DataView, start: number, bits: number, into: Int32Array, from: number, to: number): void {
  const mask = (1 << bits) - 1;
  for (let i = from, bit = 0; i < to; i++, bit += bits) {
    into[i] = view.getUint32(start + (bit >> 3), true) >>> (bit & 7) & mask;
  }
}

export function unpackRuns(packed: Uint8Array, bits: number, count: number): Int32Array {
  ensureIntact(bits <= MAX_BITS, "the width of a dictionary's indexes");
  const numbers = new Int32Array(count);
  // The load of the last value may reach past it.
  const padded = new Uint8Array(packed.length + 4);
  padded.set(packed);
  const view = viewOf(padded);
  for (let [filled, at] = [0, 0]; bits > 0 && filled < count;) {
    const [header, start] = readVarint(packed, at);
    // The lowest bit tells a run of groups of eight packed values from one value that is repeated.
    const [isPacked, length] = [header % 2 === 1, Math.floor(header / 2)];
    const end = Math.min(count, filled + (isPacked ? 8 * length : length));
    const usedBytes = Math.ceil(bits * (isPacked ? end - filled : 1) / 8);
    ensureIntact(start + usedBytes <= packed.length, "a page");
    if (isPacked) unpackBits(view, start, bits, numbers, filled, end);
    else numbers.fill(view.getUint32(start, true) & (1 << 8 * usedBytes) - 1, filled, end);
    [filled, at] = [end, start + usedBytes];
  }
  return numbers;
}
