// A row as a record of 32-bit words. The sort keys come first, so rows compare as their first words do.

import { bitsFor, type Column, maxDigits } from "../../base/column.ts";
import { NULL, type Pointer, Scratch, valuesAt } from "../../kernels/memory.ts";
import { MAX_SLICE_ROWS } from "../../kernels/reader.ts";
import { labelOfOrderKey, maxOrderKey, needsOrderKeys, orderKeys } from "../../kernels/label_order.ts";

/** Up to 32 bits of a value's code, which is its order key plus one, so that null comes first as zero. */
interface Slot {
  readonly word: number;
  readonly shift: number;
  readonly bits: number;
  /** What the lowest of these bits is worth: 1, or 2^32. */
  readonly scale: number;
}

interface Field {
  readonly column: Column;
  readonly slots: readonly Slot[];
}

export interface RecordLayout {
  readonly words: number;
  readonly keyWords: number;
  /** By series. */
  readonly fields: readonly Field[];
}

/** `columns` has one column for each series; `keys` are the series to sort by. */
export function layOutRecord(columns: readonly Column[], keys: readonly number[]): RecordLayout {
  const fields: Field[] = [];
  let words = 0;
  const place = (group: readonly Column[]): void => {
    let freeBits = 0;
    for (const column of group) {
      const codeBits = bitsFor(maxOrderKey(column) + 1);
      const pieces = codeBits > 32 ? [[codeBits - 32, 2 ** 32], [32, 1]] : [[codeBits, 1]];
      const slots = pieces.map(([bits, scale]) => {
        if (bits > freeBits) [words, freeBits] = [words + 1, 32];
        freeBits -= bits;
        return { word: words - 1, shift: freeBits, bits, scale };
      });
      fields[column.series] = { column, slots };
    }
  };
  place(keys.map((series) => columns[series]));
  const keyWords = words;
  place(columns.filter((column) => !keys.includes(column.series)));
  return { words, keyWords, fields };
}

const orderScratch = new Scratch();

/** Packs `count` rows, given as one array of values for each series, into `records`. */
export function packRecords(
  { words, fields }: RecordLayout,
  series: readonly Pointer[],
  count: number,
  records: Uint32Array,
): void {
  const spare = orderScratch.reserve(MAX_SLICE_ROWS * 8);
  records.fill(0, 0, count * words);
  for (const { column, slots } of fields) {
    const keys = valuesAt(orderKeys(column, series[column.series], count, spare), count);
    for (const { word, shift, scale } of slots) {
      const inverse = 1 / scale;
      for (let row = 0, at = word; row < count; row++, at += words) {
        records[at] |= ((keys[row] + 1) * inverse) << shift;
      }
    }
  }
}

/** The inverse of `packRecords`, for one series. */
export function unpackSeries(layout: RecordLayout, series: number, records: Uint32Array, out: Float64Array): void {
  const { words } = layout;
  const { column, slots } = layout.fields[series];
  out.fill(NULL);
  for (const { word, shift, bits, scale } of slots) {
    const above = 32 - bits - shift;
    for (let row = 0, at = word; row < out.length; row++, at += words) {
      out[row] += ((records[at] << above) >>> (32 - bits)) * scale;
    }
  }
  if (!needsOrderKeys(column)) return;
  const digits = maxDigits(column);
  for (let row = 0; row < out.length; row++) {
    if (out[row] !== NULL) out[row] = labelOfOrderKey(out[row], digits);
  }
}

/** Compares the words `from`..`to - 1` of the records at `a[aAt]` and `b[bAt]`. */
export function compareWords(
  a: Uint32Array,
  aAt: number,
  b: Uint32Array,
  bAt: number,
  from: number,
  to: number,
): number {
  for (let word = from; word < to; word++) {
    if (a[aAt + word] !== b[bAt + word]) return a[aAt + word] < b[bAt + word] ? -1 : 1;
  }
  return 0;
}

export function copyRecord(from: Uint32Array, fromAt: number, to: Uint32Array, toAt: number, words: number): void {
  for (let word = 0; word < words; word++) to[toAt + word] = from[fromAt + word];
}
