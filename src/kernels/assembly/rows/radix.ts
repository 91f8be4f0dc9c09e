// A stable most-significant-digit radix sort of records. Each digit is cut from the span between the least and the
// greatest word, so keys that are few, or mostly null, cost no extra passes.

import { bitsAfterKey, compareKeys, copyRecord } from "./records";

/** A range that fits the cache gets a digit for each record. A larger one gets fewer, as it writes to each in turn. */
const MAX_DIGIT_BITS: i32 = 14;
const LARGE_RANGE_DIGIT_BITS: i32 = 10;
const INSERTION_ROWS: usize = 16;

/** `spare` is room for one record. */
function insertionSort(from: usize, to: usize, size: usize, word: usize, keyBits: usize, spare: usize): void {
  for (let next = from + size; next < to; next += size) {
    if (inline.always(compareKeys(next - size, next, word, keyBits)) <= 0) continue;
    inline.always(copyRecord(next, spare, size));
    let at = next;
    do {
      inline.always(copyRecord(at - size, at, size));
      at -= size;
    } while (at > from && inline.always(compareKeys(at - size, spare, word, keyBits)) > 0);
    inline.always(copyRecord(spare, at, size));
  }
}

/** Turns the bytes of each digit's records into where they start, counted from `start`. Returns the most. */
function toStarts(counters: usize, countersEnd: usize, start: usize): usize {
  let most: usize = 0;
  for (let counter = counters; counter < countersEnd; counter += 4) {
    const bytes = load<usize>(counter);
    store<usize>(counter, start);
    start += bytes;
    most = max(most, bytes);
  }
  return most;
}

/**
 * Sorts the records from `from` to `to`, which agree in all bytes before `word`. `spare` is as long as they are, and
 * `counters` has room for four times 2^MAX_DIGIT_BITS words for each word of the key.
 */
export function sortRecords(
  from: usize,
  to: usize,
  size: usize,
  word: usize,
  keyBits: usize,
  spare: usize,
  counters: usize,
): void {
  if (word * 8 >= keyBits) return;
  if (to - from <= INSERTION_ROWS * size) return insertionSort(from, to, size, word, keyBits, spare);

  let least = load<u32>(from + word);
  let greatest = least;
  for (let at = from + word; at < to; at += size) {
    least = min(least, load<u32>(at));
    greatest = max(greatest, load<u32>(at));
  }
  const unused = bitsAfterKey(word, keyBits);
  least = least >>> unused << unused;
  greatest = greatest >>> unused << unused;
  if (least == greatest) return sortRecords(from, to, size, word + 4, keyBits, spare, counters);

  const rowBits = 32 - clz(<u32> ((to - from) / size));
  const digitBits = rowBits > MAX_DIGIT_BITS + 1 ? LARGE_RANGE_DIGIT_BITS : min(rowBits + 1, MAX_DIGIT_BITS);
  const shift = <u32> max<i32>(unused, 32 - clz(greatest - least) - digitBits);
  const countersEnd = counters + <usize> (((greatest - least) >>> shift) + 1) * 4;
  memory.fill(counters, 0, countersEnd - counters);
  for (let at = from + word; at < to; at += size) {
    const counter = counters + <usize> ((load<u32>(at) - least) >>> shift) * 4;
    store<usize>(counter, load<usize>(counter) + size);
  }
  const mostInDigit = toStarts(counters, countersEnd, spare);
  for (let at = from; at < to; at += size) {
    const counter = counters + <usize> ((load<u32>(at + word) - least) >>> shift) * 4;
    const place = load<usize>(counter);
    store<usize>(counter, place + size);
    inline.always(copyRecord(at, place, size));
  }
  memory.copy(from, spare, to - from);

  // No record is far from its place now, and one sweep is cheaper than a call for each digit.
  if (mostInDigit <= INSERTION_ROWS * size) return insertionSort(from, to, size, word, keyBits, spare);
  for (let counter = counters, start = from; counter < countersEnd; counter += 4) {
    const end = from + (load<usize>(counter) - spare);
    if (end - start > size) sortRecords(start, end, size, word, keyBits, spare, countersEnd);
    start = end;
  }
}
