// Shares records out over the buckets of a sample sort.

import { compareKeys, copyRecord } from "./records";

/** The first two words of a key, which settle nearly every comparison. */
function prefixOf(record: usize, keyBytes: usize): u64 {
  return (<u64> load<u32>(record) << 32) | (keyBytes > 4 ? <u64> load<u32>(record, 4) : 0);
}

/** The last bucket from `bucket` on that starts at or before the record. */
function settleTie(
  record: usize,
  row: f64,
  keyBytes: usize,
  bucket: usize,
  above: usize,
  keys: usize,
  rows: usize,
): usize {
  while (above - bucket > 1) {
    const middle = (bucket + above) >>> 1;
    const order = compareKeys(record, keys + middle * keyBytes, 0, keyBytes);
    if (order > 0 || (order == 0 && row >= load<f64>(rows + middle * 8))) bucket = middle;
    else above = middle;
  }
  return bucket;
}

/**
 * Stores the bucket of each record as a word at `out`. Each bucket but the first starts at one of `keys`, and from
 * one of `rows` among equal keys. `prefixes` is room for twice as many u64 as there are buckets.
 */
export function findBuckets(
  records: usize,
  count: i32,
  firstRow: f64,
  size: usize,
  keyBytes: usize,
  buckets: usize,
  keys: usize,
  rows: usize,
  prefixes: usize,
  out: usize,
): void {
  const padded: usize = 1 << (32 - clz<usize>(buckets - 1));
  for (let bucket: usize = 1; bucket <= padded; bucket++) {
    store<u64>(prefixes + bucket * 8, bucket < buckets ? prefixOf(keys + bucket * keyBytes, keyBytes) : u64.MAX_VALUE);
  }
  for (let index = 0; index < count; index++, records += size) {
    const prefix = inline.always(prefixOf(records, keyBytes));
    let at: usize = 0;
    // Arithmetic, as a branch would be random.
    for (let step = padded * 4; step >= 8; step >>= 1) at += step & -<usize> (load<u64>(prefixes + at + step) < prefix);
    const isTie = load<u64>(prefixes + at, 8) == prefix;
    const bucket = isTie ? settleTie(records, firstRow + index, keyBytes, at / 8, buckets, keys, rows) : at / 8;
    store<u32>(out + <usize> index * 4, bucket);
  }
}

/** Copies the records to `out`, bucket by bucket and in their order. `ends` receives the row after each bucket. */
export function groupByBucket(
  records: usize,
  count: i32,
  size: usize,
  found: usize,
  buckets: usize,
  ends: usize,
  out: usize,
): void {
  const foundEnd = found + <usize> count * 4;
  memory.fill(ends, 0, buckets * 4);
  for (let at = found; at < foundEnd; at += 4) {
    const counter = ends + load<u32>(at) * 4;
    store<u32>(counter, load<u32>(counter) + 1);
  }
  for (let bucket: usize = 0, start: usize = 0; bucket < buckets; bucket++) {
    const rows = load<u32>(ends + bucket * 4);
    store<u32>(ends + bucket * 4, start);
    start += rows;
  }
  for (let at = found; at < foundEnd; at += 4, records += size) {
    const cursor = ends + load<u32>(at) * 4;
    const row = load<usize>(cursor);
    store<u32>(cursor, row + 1);
    inline.always(copyRecord(records, out + row * size, size));
  }
}
