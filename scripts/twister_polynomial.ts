// Derives the characteristic polynomial of MT19937 from its recurrence, and writes it where the kernels find it.

import { ROOT } from "./project.ts";

const WORDS = 624;
const DEGREE = 19_937;

/** The lowest bit of each word. Any start but zeros will do. */
function sequenceOfBits(length: number): Uint8Array {
  const words = Array.from({ length: WORDS }, (_, index) => index + 1);
  for (let at = 0; at < length; at++) {
    const y = (words[at] & 0x80000000) | (words[at + 1] & 0x7fffffff);
    words.push(words[at + 397] ^ (y >>> 1) ^ (y & 1 ? 0x9908b0df : 0));
  }
  return Uint8Array.from(words.slice(WORDS), (word) => word & 1);
}

/** Berlekamp and Massey's algorithm: the taps of the shortest recurrence that makes `bits`, by distance. */
function shortestRecurrence(bits: Uint8Array): Uint8Array {
  const taps = new Uint8Array(bits.length + 1).fill(1, 0, 1);
  let earlier = taps.slice(0, 1);
  let length = 0;
  for (let at = 0, gap = 1; at < bits.length; at++, gap++) {
    let error = 0;
    for (let distance = 0; distance <= length; distance++) error ^= taps[distance] & bits[at - distance];
    if (error === 0) continue;
    const before = taps.slice(0, length + 1);
    for (let distance = 0; distance < earlier.length; distance++) taps[distance + gap] ^= earlier[distance];
    if (2 * length <= at) [length, earlier, gap] = [at + 1 - length, before, 0];
  }
  return taps.slice(0, length + 1);
}

const taps = shortestRecurrence(sequenceOfBits(2 * DEGREE));
if (taps.length !== DEGREE + 1) throw new Error(`the recurrence has the degree ${taps.length - 1}`);
const exponents = [...taps.keys()].filter((distance) => distance > 0 && taps[distance]).map((distance) =>
  DEGREE - distance
);
const lines = exponents.join(", ").match(/\S.{0,115}(,|$)/g)!;
Deno.writeTextFileSync(
  `${ROOT}src/kernels/assembly/rows/twister_polynomial.ts`,
  `// The characteristic polynomial of MT19937, by its exponents. scripts/twister_polynomial.ts writes this file.

export const DEGREE: i32 = ${DEGREE};
export const LOWER_TERM_COUNT: i32 = ${exponents.length};
// deno-fmt-ignore
export const LOWER_TERMS = memory.data<u16>([
  ${lines.join("\n  ")},
]);
`,
);
