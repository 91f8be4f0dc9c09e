// A keyed permutation of 0..size-1: a Feistel network on a near-square grid that covers the domain. The few values
// that land on the grid's unused cells go through the network again (cycle walking).

import { firstDoubles, lastDoubles, multiplyHigh, toLanes } from "./lanes";
import { splitMix } from "./splitmix";

/** Each round is its own pass over a batch, so that the multiplications of many values overlap. */
const BATCH: i32 = 256;
const GRID_ROWS = memory.data(BATCH * 4, 16);
const GRID_COLUMNS = memory.data(BATCH * 4, 16);
const WALKER = memory.data(32, 16);

/** Short halves mix slowly, so small domains get more rounds. */
const SMALL_DOMAIN: f64 = 16384;

function split(values: usize, bytes: usize, width: f64): void {
  const widths = f64x2.splat(width);
  const inverse = f64x2.splat(1.0 / width);
  const half = f64x2.splat(0.5); // Keeps exact multiples clear of the rounding error in `inverse`.
  for (let at: usize = 0; at < bytes; at += 16) {
    const a = v128.load(values + at * 2);
    const b = v128.load(values + at * 2, 16);
    const rowsA = f64x2.floor(f64x2.mul(f64x2.add(a, half), inverse));
    const rowsB = f64x2.floor(f64x2.mul(f64x2.add(b, half), inverse));
    v128.store(at, toLanes(rowsA, rowsB), GRID_ROWS);
    const columns = toLanes(f64x2.sub(a, f64x2.mul(rowsA, widths)), f64x2.sub(b, f64x2.mul(rowsB, widths)));
    v128.store(at, columns, GRID_COLUMNS);
  }
}

/** target = (target + hash(source, roundKey)) mod modulus */
function mixInto(target: usize, source: usize, bytes: usize, roundKey: u32, modulus: u32): void {
  const keys = i32x4.splat(roundKey);
  const moduli = i32x4.splat(modulus);
  const firstFactor = i32x4.splat(load<u32>(FACTORS));
  const secondFactor = i32x4.splat(load<u32>(FACTORS, 4));
  for (let at: usize = 0; at < bytes; at += 16) {
    let hash = i32x4.mul(v128.xor(v128.load(source + at), keys), firstFactor);
    hash = i32x4.mul(v128.xor(hash, i32x4.shr_u(hash, 15)), secondFactor);
    const sum = i32x4.add(v128.load(target + at), multiplyHigh(hash, moduli));
    v128.store(target + at, i32x4.min_u(sum, i32x4.sub(sum, moduli)));
  }
}

/** In memory because V8 rebuilds a vector constant on every turn of a loop. */
const FACTORS = memory.data<u32>([0x7feb352d, 0x846ca68b]);

/** Returns the largest value written. */
function merge(values: usize, bytes: usize, width: f64): f64 {
  const widths = f64x2.splat(width);
  let largest = f64x2.splat(0);
  for (let at: usize = 0; at < bytes; at += 16) {
    const rows = v128.load(at, GRID_ROWS);
    const columns = v128.load(at, GRID_COLUMNS);
    const a = f64x2.add(f64x2.mul(firstDoubles(rows), widths), firstDoubles(columns));
    const b = f64x2.add(f64x2.mul(lastDoubles(rows), widths), lastDoubles(columns));
    v128.store(values + at * 2, a);
    v128.store(values + at * 2, b, 16);
    largest = f64x2.pmax(largest, f64x2.pmax(a, b));
  }
  return max(f64x2.extract_lane(largest, 0), f64x2.extract_lane(largest, 1));
}

function runNetwork(key: u64, size: f64, values: usize, count: i32): f64 {
  const height = ceil(sqrt(size));
  const width = ceil(size / height);
  const bytes = <usize> count * 4;
  split(values, bytes, width);
  for (let pair = 0; pair < (size <= SMALL_DOMAIN ? 6 : 2); pair++) {
    const roundKeys = splitMix(key, pair);
    mixInto(GRID_ROWS, GRID_COLUMNS, bytes, <u32> roundKeys, <u32> height);
    mixInto(GRID_COLUMNS, GRID_ROWS, bytes, <u32> (roundKeys >> 32), <u32> width);
  }
  return merge(values, bytes, width);
}

/** Replaces each value, which must lie in 0..size-1, by its image under the permutation `key`. */
export function permute(key: u64, size: f64, values: usize, count: i32): void {
  for (; count > 0; count -= BATCH, values += <usize> BATCH * 8) {
    const batch = min(count, BATCH);
    if (runNetwork(key, size, values, batch) < size) continue;
    for (let at = values, end = values + <usize> batch * 8; at < end; at += 8) {
      while (load<f64>(at) >= size) {
        store<f64>(WALKER, load<f64>(at));
        runNetwork(key, size, WALKER, 1);
        store<f64>(at, load<f64>(WALKER));
      }
    }
  }
}
