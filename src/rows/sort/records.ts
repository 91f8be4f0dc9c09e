// A row as a record of 32-bit words. The sort keys come first, so rows compare as their first words do.

import { bitsFor, type Column, maxDigits } from "../../base/column.ts";
import { NULL, type Pointer, Scratch, valuesAt } from "../../kernels/memory.ts";
import * as kernels from "../../kernels/mod.ts";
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
const wordScratch = new Scratch();
const counterScratch = new Scratch();

/** What `sortRecords` asks for. */
const COUNTER_BYTES_PER_WORD = 4 * 2 ** 14 * 4;
/** Kernels take four rows at a time. */
const WORD_ARRAY_BYTES = (MAX_SLICE_ROWS + 8) * 4;

/** Packs `count` rows, given as one array of values for each series, into records at `out`. */
export function packRecords(
  { words, fields }: RecordLayout,
  series: readonly Pointer[],
  count: number,
  out: Pointer,
): void {
  const spare = orderScratch.reserve(MAX_SLICE_ROWS * 8);
  // An array for each word of the record, which is all zeros between calls.
  const arrays = wordScratch.reserve(words * WORD_ARRAY_BYTES);
  for (const { column, slots } of fields) {
    const keys = orderKeys(column, series[column.series], count, spare);
    for (const { word, shift, scale } of slots) {
      kernels.addToWords(keys, count, 1 / scale, shift, arrays + word * WORD_ARRAY_BYTES);
    }
  }
  for (let word = 0; word < words; word++) {
    kernels.moveToRecords(arrays + word * WORD_ARRAY_BYTES, count, words * 4, out + word * 4);
  }
}

/** The inverse of `packRecords`, for one series. There must be room for three more records. */
export function unpackSeries(
  layout: RecordLayout,
  series: number,
  records: Pointer,
  count: number,
  out: Pointer,
): void {
  const size = layout.words * 4;
  const { column, slots } = layout.fields[series];
  const [{ word, shift, bits }, last] = [slots[0], slots.at(-1)!];
  if (last.bits < 32) kernels.readSlot(records + word * 4, count, size, shift, bits, out);
  else kernels.readWideSlot(records + word * 4, records + last.word * 4, count, size, shift, bits % 32, out);
  if (!needsOrderKeys(column)) return;
  const digits = maxDigits(column);
  const values = valuesAt(out, count);
  for (let row = 0; row < count; row++) {
    if (values[row] !== NULL) values[row] = labelOfOrderKey(values[row], digits);
  }
}

/** Sorts by the key words, stably. `spare` is as long as the records. */
export function sortRecords({ words, keyWords }: RecordLayout, records: Pointer, count: number, spare: Pointer): void {
  const counters = counterScratch.reserve(keyWords * COUNTER_BYTES_PER_WORD);
  kernels.sortRecords(records, records + count * words * 4, words * 4, 0, keyWords * 4, spare, counters);
}
