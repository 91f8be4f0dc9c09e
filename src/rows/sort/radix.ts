import { compareWords, copyRecord, type RecordLayout } from "./records.ts";

const MAX_DIGIT_BITS = 11;
const INSERTION_ROWS = 12;

/** The bucket boundaries of each level of the recursion. */
const boundariesByDepth: Int32Array[] = [];

/**
 * Sorts records by their key words, stably, with a most-significant-digit radix sort. Each digit is cut from the
 * span between the least and the greatest word, so keys that are few, or mostly null, cost no extra passes.
 * `spare` is as long as `records`.
 */
export function sortRecords({ words, keyWords }: RecordLayout, records: Uint32Array, spare: Uint32Array): void {
  function insertionSort(from: number, to: number, word: number): void {
    for (let next = from + words; next < to; next += words) {
      if (compareWords(records, next - words, records, next, word, keyWords) <= 0) continue;
      copyRecord(records, next, spare, from, words);
      let at = next;
      do {
        copyRecord(records, at - words, records, at, words);
        at -= words;
      } while (at > from && compareWords(records, at - words, spare, from, word, keyWords) > 0);
      copyRecord(spare, from, records, at, words);
    }
  }

  /** `from` and `to` count words. The records between them agree in all words before `word`. */
  function sortRange(from: number, to: number, word: number, depth: number): void {
    if (word === keyWords) return;
    if (to - from <= INSERTION_ROWS * words) return insertionSort(from, to, word);

    let least = records[from + word];
    let greatest = least;
    for (let at = from + word; at < to; at += words) {
      if (records[at] < least) least = records[at];
      if (records[at] > greatest) greatest = records[at];
    }
    if (least === greatest) return sortRange(from, to, word + 1, depth);

    const digitBits = Math.min(MAX_DIGIT_BITS, 32 - Math.clz32((to - from) / words));
    const shift = Math.max(0, 32 - Math.clz32(greatest - least) - digitBits);
    const digits = ((greatest - least) >>> shift) + 1;
    const ends = boundariesByDepth[depth] ??= new Int32Array(1 << MAX_DIGIT_BITS);
    ends.fill(0, 0, digits);
    for (let at = from + word; at < to; at += words) ends[(records[at] - least) >>> shift] += words;
    for (let digit = 0, start = from; digit < digits; digit++) {
      const length = ends[digit];
      ends[digit] = start;
      start += length;
    }
    for (let at = from; at < to; at += words) {
      const digit = (records[at + word] - least) >>> shift;
      copyRecord(records, at, spare, ends[digit], words);
      ends[digit] += words;
    }
    records.set(spare.subarray(from, to), from);

    for (let digit = 0, start = from; digit < digits; start = ends[digit++]) {
      if (ends[digit] - start > words) sortRange(start, ends[digit], word, depth + 1);
    }
  }

  sortRange(0, records.length, 0, 0);
}
