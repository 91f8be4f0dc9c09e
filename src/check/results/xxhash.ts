import { viewOf } from "./reading.ts";

const [P1, P2, P3, P4, P5] = [0x9e3779b1, 0x85ebca77, 0xc2b2ae3d, 0x27d4eb2f, 0x165667b1].map((prime) => prime | 0);
const STRIPE_BYTES = 16;

const rotate = (word: number, bits: number): number => word << bits | word >>> (32 - bits);
const mix = (state: number, word: number): number => Math.imul(rotate(state + Math.imul(word, P2) | 0, 13), P1);

/** XXH32 with a seed of 0, the checksum of an LZ4 frame, as a signed integer. */
export function xxhash32(bytes: Uint8Array): number {
  const view = viewOf(bytes);
  const lanes = Int32Array.of(P1 + P2, P2, 0, -P1);
  let at = 0;
  for (const end = bytes.length - bytes.length % STRIPE_BYTES; at < end; at += 4) {
    lanes[at >> 2 & 3] = mix(lanes[at >> 2 & 3], view.getInt32(at, true));
  }
  let hash = bytes.length + (at === 0 ? P5 : [1, 7, 12, 18].reduce((sum, bits, i) => sum + rotate(lanes[i], bits), 0));
  for (; at + 4 <= bytes.length; at += 4) {
    hash = Math.imul(rotate(hash + Math.imul(view.getInt32(at, true), P3), 17), P4);
  }
  for (; at < bytes.length; at++) hash = Math.imul(rotate(hash + Math.imul(bytes[at], P5), 11), P1);
  hash = Math.imul(hash ^ hash >>> 15, P2);
  hash = Math.imul(hash ^ hash >>> 13, P3);
  return hash ^ hash >>> 16;
}
