// Shares records out over the buckets of a sample sort.

import { bitsAfterKey, compareKeys, copyRecord } from "./records";

/** A key's first bits are its digit. Most digits lie within one bucket, which settles their records. */
const DIGIT_BITS: u32 = 15;
/** For each digit, and one more: the last bucket that starts with a lower one. */
const BUCKET_BEFORE = memory.data(((1 << DIGIT_BITS) + 1) * 4, 16);

/** The last bucket from `bucket` to `last` that starts at or before the record. */
function search(record: usize, row: f64, keyBits: usize, bucket: usize, last: usize, keys: usize, rows: usize): usize {
  while (bucket < last) {
    const middle = (bucket + last + 1) >>> 1;
    const order = compareKeys(record, keys + middle * ((keyBits + 31) / 32) * 4, 0, keyBits);
    if (order > 0 || (order == 0 && row >= load<f64>(rows + middle * 8))) bucket = middle;
    else last = middle - 1;
  }
  return bucket;
}

/**
 * Stores the bucket of each record as a word at `out`. Each bucket but the first starts at one of `keys`, and from
 * one of `rows` among equal keys.
 */
export function findBuckets(
  records: usize,
  count: i32,
  firstRow: f64,
  size: usize,
  keyBits: usize,
  buckets: usize,
  keys: usize,
  rows: usize,
  out: usize,
): void {
  const shift = max(32 - DIGIT_BITS, bitsAfterKey(0, keyBits));
  const keyBytes = (keyBits + 31) / 32 * 4;
  for (let digit: u32 = 0, bucket: usize = 0; digit <= <u32> 1 << (32 - shift); digit++) {
    while (bucket + 1 < buckets && load<u32>(keys + (bucket + 1) * keyBytes) >>> shift < digit) bucket++;
    store<usize>(digit * 4, bucket, BUCKET_BEFORE);
  }
  for (let index = 0; index < count; index++, records += size, out += 4) {
    const entry = (load<u32>(records) >>> shift) * 4;
    const last = load<usize>(entry, BUCKET_BEFORE + 4);
    const first = load<usize>(entry, BUCKET_BEFORE);
    store<u32>(out, first == last ? first : search(records, firstRow + index, keyBits, first, last, keys, rows));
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
