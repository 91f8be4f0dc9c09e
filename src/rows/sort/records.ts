// A row as a record of 32-bit words. The sort keys come first, so rows compare as their first bits do.

import { bitsFor, type Column, maxDigits } from "../../base/column.ts";
import { NULL, type Pointer, Scratch, valuesAt } from "../../kernels/memory.ts";
import * as kernels from "../../kernels/mod.ts";
import { MAX_SLICE_ROWS } from "../../kernels/reader.ts";
import { labelOfOrderKey, maxOrderKey, needsOrderKeys, orderKeys } from "../../kernels/label_order.ts";

/** The place of a value's code, which is its order key plus one, so that null comes first as zero. */
interface Field {
  readonly column: Column;
  /** The word in which it starts, and the bits before it there. It may run on into the next word. */
  readonly word: number;
  readonly above: number;
  readonly bits: number;
}

export interface RecordLayout {
  readonly words: number;
  readonly keyBits: number;
  /** The words that hold them. */
  readonly keyWords: number;
  readonly fields: readonly Field[];
}

/** `columns` has one column for each series that the record holds; `keys` are the series to sort by. */
export function layOutRecord(columns: readonly Column[], keys: readonly number[]): RecordLayout {
  const fields: Field[] = [];
  let end = 0;
  const place = (column: Column): void => {
    const bits = bitsFor(maxOrderKey(column) + 1);
    if (end % 32 + bits > 64) end += 32 - end % 32;
    fields.push({ column, word: Math.floor(end / 32), above: end % 32, bits });
    end += bits;
  };
  for (const series of keys) place(columns.find((column) => column.series === series)!);
  const keyBits = end;
  columns.filter((column) => !keys.includes(column.series)).forEach(place);
  return { words: Math.ceil(end / 32), keyBits, keyWords: Math.ceil(keyBits / 32), fields };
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
  for (const { column, word, above, bits } of fields) {
    const keys = orderKeys(column, series[column.series], count, spare);
    const [array, overhang] = [arrays + word * WORD_ARRAY_BYTES, above + bits - 32];
    kernels.addToWords(keys, count, 2 ** -Math.max(0, overhang), Math.max(0, -overhang), array);
    if (overhang > 0) kernels.addToWords(keys, count, 1, 32 - overhang, array + WORD_ARRAY_BYTES);
  }
  for (let word = 0; word < words; word++) {
    kernels.moveToRecords(arrays + word * WORD_ARRAY_BYTES, count, words * 4, out + word * 4);
  }
}

/** The inverse of `packRecords`, for one series. There must be room for four more records. */
export function unpackSeries(
  layout: RecordLayout,
  series: number,
  records: Pointer,
  count: number,
  out: Pointer,
): void {
  const { column, word, above, bits } = layout.fields.find(({ column }) => column.series === series)!;
  kernels.readField(records + word * 4, count, layout.words * 4, above, bits, out);
  if (!needsOrderKeys(column)) return;
  const digits = maxDigits(column);
  const values = valuesAt(out, count);
  for (let row = 0; row < count; row++) {
    if (values[row] !== NULL) values[row] = labelOfOrderKey(values[row], digits);
  }
}

/** Sorts by the key words, stably. `spare` is as long as the records. */
export function sortRecords(
  { words, keyBits, keyWords }: RecordLayout,
  records: Pointer,
  count: number,
  spare: Pointer,
): void {
  const counters = counterScratch.reserve(keyWords * COUNTER_BYTES_PER_WORD);
  kernels.sortRecords(records, records + count * words * 4, words * 4, 0, keyBits, spare, counters);
}
