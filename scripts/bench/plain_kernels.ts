// The kernels of the main job in plain TypeScript. The tests hold the WebAssembly ones to them, and the benchmark
// swaps them in for src/kernels/mod.ts to show what WebAssembly gains.

import { memory } from "../../src/kernels/kernels.wasm";

export * from "../../src/kernels/kernels.wasm";

const BLOCK_ROWS = 4096;

function doubles(pointer: number, count: number): Float64Array {
  return new Float64Array(memory.buffer, pointer, count);
}

function splitMix(key: bigint, index: number): bigint {
  let z = BigInt.asUintN(64, key + BigInt(index + 1) * 0x9e3779b97f4a7c15n);
  z = BigInt.asUintN(64, (z ^ (z >> 30n)) * 0xbf58476d1ce4e5b9n);
  z = BigInt.asUintN(64, (z ^ (z >> 27n)) * 0x94d049bb133111ebn);
  return z ^ (z >> 31n);
}

const seeds = new BigUint64Array(10);
const state = new Int32Array(seeds.buffer);
const block = new Float64Array(BLOCK_ROWS);

/** xoshiro128++ on the four words that start at `at`, `step` apart. */
function next(at: number, step: number): number {
  const s0 = state[at], s1 = state[at + step], s2 = state[at + 2 * step] ^ s0, s3 = state[at + 3 * step];
  const mixed = s3 ^ s1;
  state[at] = s0 ^ mixed;
  state[at + step] = s1 ^ s2;
  state[at + 2 * step] = s2 ^ (s1 << 9);
  state[at + 3 * step] = (mixed << 11) | (mixed >>> 21);
  return ((((s0 + s3) << 7) | ((s0 + s3) >>> 25)) + s0) >>> 0;
}

function drawSpare(range: number): number {
  const highMask = range < 2 ** 32 ? 0 : -1 >>> Math.clz32(range / 2 ** 32);
  const lowMask = range < 2 ** 32 ? -1 >>> Math.clz32(range) : -1;
  for (;;) {
    const value = (next(16, 1) & highMask) * 2 ** 32 + ((next(16, 1) & lowMask) >>> 0);
    if (value < range) return value;
  }
}

function drawBlock(first: number, range: number, rows: number): void {
  const remainder = range <= 2 ** 30 ? 2 ** 32 % range : Infinity;
  for (let row = 0; row < rows; row++) {
    const word = next(row & 3, 4);
    const low = Math.imul(word, range) >>> 0;
    // The product is inexact in a double, but less its low half it rounds to the right multiple of 2^32.
    block[row] = first + (low < remainder ? drawSpare(range) : ((word * range - low) * 2 ** -32 + 0.5) | 0);
  }
}

export function drawUniform(
  key: bigint,
  first: number,
  range: number,
  start: number,
  count: number,
  out: number,
): void {
  const values = doubles(out, count);
  for (let done = 0; done < count;) {
    const skip = (start + done) % BLOCK_ROWS;
    const rows = Math.min(count - done, BLOCK_ROWS - skip);
    for (let i = 0; i < 10; i++) seeds[i] = splitMix(key, (start + done - skip) / BLOCK_ROWS * 10 + i);
    drawBlock(first, range, skip + rows);
    values.set(block.subarray(skip, skip + rows), done);
    done += rows;
  }
}

function mix(target: number, source: number, roundKey: number, modulus: number): number {
  let hash = Math.imul(source ^ roundKey, 0x7feb352d);
  hash = Math.imul(hash ^ (hash >>> 15), 0x846ca68b);
  const sum = target + ((Math.fround(Math.fround((hash >>> 8) * (modulus * 2 ** -24)) + 2 ** 23) - 2 ** 23) | 0);
  return sum - (modulus & ((modulus - 1 - sum) >> 31));
}

function permutation(key: bigint, size: number): (value: number) => number {
  const height = Math.ceil(Math.sqrt(size));
  const width = Math.ceil(size / height);
  const pairs = BigUint64Array.from({ length: size <= 16384 ? 6 : 2 }, (_, pair) => splitMix(key, pair));
  const roundKeys = new Int32Array(pairs.buffer);
  return (value) => {
    do {
      let row = value / width | 0;
      let column = (value - row * width) | 0;
      for (let round = 0; round < roundKeys.length; round += 2) {
        row = mix(row, column, roundKeys[round], height);
        column = mix(column, row, roundKeys[round + 1], width);
      }
      value = row * width + column;
    } while (value >= size);
    return value;
  };
}

export function permute(key: bigint, size: number, pointer: number, count: number): void {
  const [values, imageOf] = [doubles(pointer, count), permutation(key, size)];
  for (let i = 0; i < count; i++) values[i] = imageOf(values[i]);
}

export function nullSelected(key: bigint, size: number, limit: number, from: number, to: number, count: number): void {
  const [indices, values, imageOf] = [doubles(from, count), doubles(to, count), permutation(key, size)];
  for (let i = 0; i < count; i++) if (imageOf(indices[i]) < limit) values[i] = -1;
}

const FOUR_DIGITS = Uint32Array.from({ length: 10_000 }, (_, n) => {
  return 0x30303030 + (n / 1000 | 0) + ((n / 100 | 0) % 10 << 8) + ((n / 10 | 0) % 10 << 16) + (n % 10 << 24);
});

function writeDigits(text: DataView, out: number, value: number, minDigits: number): number {
  if (value < 10_000 && minDigits <= 4) {
    const length = Math.max(minDigits, 1 + Number(value > 9) + Number(value > 99) + Number(value > 999));
    text.setUint32(out, FOUR_DIGITS[value] >>> (32 - length * 8), true);
    return out + length;
  }
  const high = Math.floor(value / 10_000);
  out = writeDigits(text, out, high, minDigits - 4);
  text.setUint32(out, FOUR_DIGITS[value - high * 10_000], true);
  return out + 4;
}

function writeMillionths(text: DataView, out: number, value: number): number {
  if (value > 0 && value < 1000 && (value < 100 || value % 100 === 0)) {
    for (const character of (value / 1e6).toExponential().replace("-", "-0")) {
      text.setUint8(out++, character.charCodeAt(0));
    }
    return out;
  }
  const whole = value / 1e6 | 0;
  out = writeDigits(text, out, whole, 1);
  if (value === whole * 1e6) return out;
  text.setUint8(out, 0x2e);
  out = writeDigits(text, out + 1, value - whole * 1e6, 6);
  while (text.getUint8(out - 1) === 0x30) out--;
  return out;
}

/** Plain code gains nothing from a pass through cells, and uses only the tables of short ones. */
export function writeCsvRows(
  fieldsAt: number,
  fieldCount: number,
  rows: number,
  _bytes: number,
  _cells: number,
  out: number,
): number {
  const text = new DataView(memory.buffer);
  const fields = new Int32Array(memory.buffer, fieldsAt, fieldCount * 5);
  for (let row = 0; row < rows; row++) {
    for (let field = 0; field < fields.length; field += 5) {
      const style = fields[field];
      const value = text.getFloat64(fields[field + 1] + row * 8, true);
      const cell = fields[field + 3] && fields[field + 3] + ((value | 0) + 1) * 16;
      if (cell && text.getUint8(cell + 15) <= 8) {
        text.setUint32(out, text.getUint32(cell, true), true);
        text.setUint32(out + 4, text.getUint32(cell + 4, true), true);
        out += text.getUint8(cell + 15);
        continue;
      }
      if (value >= 0 && style === 2) {
        out = writeMillionths(text, out, value | 0);
      } else if (value >= 0) {
        text.setUint16(out, 0x6469, true);
        out = writeDigits(text, out + style * 2, value, fields[field + 2]);
      }
      text.setUint8(out++, 0x2c);
    }
    text.setUint8(out - 1, 0x0a);
  }
  return out;
}
