// A keyed permutation of 0..size-1: a Feistel network on a near-square grid that covers the domain. The few values
// that land on the grid's unused cells go through the network again (cycle walking).

import { firstDoubles, lastDoubles, NULL, toLanes } from "../lanes";
import { splitMix } from "./splitmix";

/** Each round is its own pass over a batch, so that the work on many values overlaps. */
const BATCH: i32 = 512;
/** A batch on the grid: the row of each value, and from here on its column. */
const COLUMNS: usize = <usize> BATCH * 4;
const BATCH_GRID = memory.data(BATCH * 8, 16);
const WALKER_GRID = memory.data(BATCH * 8, 16);
const WALKER = memory.data(32, 16);

/** Short halves mix slowly, so small domains get more rounds. */
const SMALL_DOMAIN: f64 = 16384;
/** In memory because V8 rebuilds a vector constant on every turn of a loop. */
const FACTORS = memory.data<u32>([0x7feb352d, 0x846ca68b]);
/** Adding 2^23 to a smaller float rounds it, and leaves the whole number in its low bits. */
const ROUNDING: f32 = 8388608;

function heightOf(size: f64): f64 {
  return ceil(sqrt(size));
}

function widthOf(size: f64): f64 {
  return ceil(size / heightOf(size));
}

function split(values: usize, grid: usize, bytes: usize, width: f64): void {
  const widths = i32x4.splat(<i32> width);
  const inverse = f64x2.splat(1.0 / width);
  // With this added, a quotient rounds to its row plus one, whatever the error in `inverse`.
  const centre = f64x2.splat(0.5 + width / 2);
  const ones = i32x4.splat(1);
  for (let at: usize = 0; at < bytes; at += 16) {
    const a = v128.load(values + at * 2);
    const b = v128.load(values + at * 2, 16);
    const rows = i32x4.sub(
      toLanes(f64x2.mul(f64x2.add(a, centre), inverse), f64x2.mul(f64x2.add(b, centre), inverse)),
      ones,
    );
    v128.store(grid + at, rows);
    v128.store(grid + at, i32x4.sub(toLanes(a, b), i32x4.mul(rows, widths)), COLUMNS);
  }
}

function scramble(lanes: v128, factor: v128): v128 {
  return i32x4.mul(v128.xor(lanes, i32x4.shr_u(lanes, 15)), factor);
}

function scaleDown(hash: v128, scale: v128): v128 {
  return f32x4.mul(f32x4.convert_i32x4_s(i32x4.shr_u(hash, 8)), scale);
}

/** `step` rounds to 0..modulus, where both ends mean the same. */
function addModulo(target: usize, step: v128, rounding: v128, moduli: v128): void {
  const sum = i32x4.add(i32x4.sub(v128.load(target), rounding), f32x4.add(step, rounding));
  v128.store(target, i32x4.min_u(sum, i32x4.sub(sum, moduli)));
}

/** target = (target + hash(source, roundKey)) mod modulus, on four vectors abreast to hide the latency. */
function mixInto(target: usize, source: usize, bytes: usize, roundKey: u32, modulus: u32): void {
  const keys = i32x4.splat(roundKey);
  const moduli = i32x4.splat(modulus);
  const firstFactor = v128.load32_splat(FACTORS);
  const secondFactor = v128.load32_splat(FACTORS, 4);
  const scale = f32x4.splat(<f32> modulus / 16777216.0);
  const rounding = f32x4.splat(ROUNDING);
  for (const end = source + bytes; source < end; source += 64, target += 64) {
    let a = i32x4.mul(v128.xor(v128.load(source, 0), keys), firstFactor);
    let b = i32x4.mul(v128.xor(v128.load(source, 16), keys), firstFactor);
    let c = i32x4.mul(v128.xor(v128.load(source, 32), keys), firstFactor);
    let d = i32x4.mul(v128.xor(v128.load(source, 48), keys), firstFactor);
    a = scramble(a, secondFactor);
    b = scramble(b, secondFactor);
    c = scramble(c, secondFactor);
    d = scramble(d, secondFactor);
    a = scaleDown(a, scale);
    b = scaleDown(b, scale);
    c = scaleDown(c, scale);
    d = scaleDown(d, scale);
    addModulo(target, a, rounding, moduli);
    addModulo(target + 16, b, rounding, moduli);
    addModulo(target + 32, c, rounding, moduli);
    addModulo(target + 48, d, rounding, moduli);
  }
}

/** Returns the largest value written. */
function merge(grid: usize, values: usize, bytes: usize, width: f64): f64 {
  const widths = f64x2.splat(width);
  let largest = f64x2.splat(0);
  for (let at: usize = 0; at < bytes; at += 16) {
    const rows = v128.load(grid + at);
    const columns = v128.load(grid + at, COLUMNS);
    const a = f64x2.add(f64x2.mul(firstDoubles(rows), widths), firstDoubles(columns));
    const b = f64x2.add(f64x2.mul(lastDoubles(rows), widths), lastDoubles(columns));
    v128.store(values + at * 2, a);
    v128.store(values + at * 2, b, 16);
    largest = f64x2.pmax(largest, f64x2.pmax(a, b));
  }
  return max(f64x2.extract_lane(largest, 0), f64x2.extract_lane(largest, 1));
}

/** Leaves the images of a batch on the grid. The last round moves only their columns, and is optional. */
function runNetwork(key: u64, size: f64, values: usize, grid: usize, bytes: usize, needsColumns: bool): void {
  const height = <u32> heightOf(size);
  const width = widthOf(size);
  split(values, grid, bytes, width);
  for (let pair = 0, pairs = size <= SMALL_DOMAIN ? 6 : 2; pair < pairs; pair++) {
    const roundKeys = splitMix(key, pair);
    mixInto(grid, grid + COLUMNS, bytes, <u32> roundKeys, height);
    if (needsColumns || pair < pairs - 1) mixInto(grid + COLUMNS, grid, bytes, <u32> (roundKeys >> 32), <u32> width);
  }
}

/** Applies the network to one value until it lands in the domain. */
function walk(key: u64, size: f64, value: f64): f64 {
  store<f64>(WALKER, value);
  do {
    runNetwork(key, size, WALKER, WALKER_GRID, 4, true);
    merge(WALKER_GRID, WALKER, 4, widthOf(size));
  } while (load<f64>(WALKER) >= size);
  return load<f64>(WALKER);
}

/** Replaces each value, which must lie in 0..size-1, by its image under the permutation `key`. */
export function permute(key: u64, size: f64, values: usize, count: i32): void {
  for (; count > 0; count -= BATCH, values += <usize> BATCH * 8) {
    const bytes = <usize> min(count, BATCH) * 4;
    runNetwork(key, size, values, BATCH_GRID, bytes, true);
    if (merge(BATCH_GRID, values, bytes, widthOf(size)) < size) continue;
    for (let at = values; at < values + bytes * 2; at += 8) {
      if (load<f64>(at) >= size) store<f64>(at, walk(key, size, load<f64>(at)));
    }
  }
}

/**
 * if (permute(indices[i]) < limit) values[i] = null, where the two arrays may be the same. The grid row decides,
 * but for the row that holds the limit and the one that holds the unused cells.
 */
export function nullSelected(key: u64, size: f64, limit: f64, indices: usize, values: usize, count: i32): void {
  const limitRow = i32x4.splat(<i32> (limit / widthOf(size)));
  const lastFullRow = i32x4.splat(<i32> (size / widthOf(size)) - 1);
  const nulls = f64x2.splat(NULL);
  for (; count > 0; count -= BATCH, indices += <usize> BATCH * 8, values += <usize> BATCH * 8) {
    const bytes = <usize> min(count, BATCH) * 4;
    runNetwork(key, size, indices, BATCH_GRID, bytes, false);
    for (let at: usize = 0; at < bytes; at += 16) {
      const rows = v128.load(at, BATCH_GRID);
      const isNull = i32x4.lt_s(rows, limitRow);
      const out = values + at * 2;
      v128.store(out, v128.bitselect(nulls, v128.load(out), v128.shuffle<u32>(isNull, isNull, 0, 0, 1, 1)));
      v128.store(out, v128.bitselect(nulls, v128.load(out, 16), v128.shuffle<u32>(isNull, isNull, 2, 2, 3, 3)), 16);

      let undecided = i32x4.bitmask(v128.or(i32x4.eq(rows, limitRow), i32x4.gt_s(rows, lastFullRow)));
      for (; undecided != 0; undecided &= undecided - 1) {
        const offset = at * 2 + <usize> ctz(undecided) * 8;
        if (offset < bytes * 2 && walk(key, size, load<f64>(indices + offset)) < limit) {
          store<f64>(values + offset, NULL);
        }
      }
    }
  }
}
