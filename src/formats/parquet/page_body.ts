// The uncompressed contents of pages. Each function writes at `out` and returns the end.

import { bitsFor, type Column, maxDigits } from "../../base/column.ts";
import { bytesAt, type Pointer, valuesAt } from "../../kernels/memory.ts";
import * as kernels from "../../kernels/mod.ts";
import type { ExaminedSlice } from "../statistics.ts";
import { varint } from "./varint.ts";

export function maxPlainBytes(column: Column): number {
  return column.type === "utf8" ? 4 + 2 + maxDigits(column) : 8;
}

function put(out: Pointer, bytes: ArrayLike<number>): Pointer {
  bytesAt(out, out + bytes.length).set(bytes);
  return out + bytes.length;
}

function littleEndian(value: number, length: number): number[] {
  return Array.from({ length }, (_, byte) => (value >>> (byte * 8)) & 0xff);
}

/** A run of the RLE/bit-packing hybrid that repeats one value. At width 0, it is only its header. */
function repeatedRun(value: number, count: number, width: number): number[] {
  return [...varint(count * 2), ...littleEndian(value, Math.ceil(width / 8))];
}

function packedRunHeader(count: number): number[] {
  return varint(Math.ceil(count / 8) * 2 + 1);
}

/** A validity bitmap is already a bit-packed run of definition levels. */
export function writeDefinitionLevels({ count, nulls, validity }: ExaminedSlice, out: Pointer): Pointer {
  const rows = count + nulls;
  const end = count === 0 || nulls === 0
    ? put(out + 4, repeatedRun(count === 0 ? 0 : 1, rows, 1))
    : put(put(out + 4, packedRunHeader(rows)), bytesAt(validity, validity + Math.ceil(rows / 8)));
  put(out, littleEndian(end - out - 4, 4));
  return end;
}

export function writePlain(column: Column, values: Pointer, count: number, out: Pointer): Pointer {
  if (column.type === "utf8") return kernels.writePrefixedLabels(values, count, column.minDigits, out);
  return (column.type === "int64" ? kernels.writeInt64s : kernels.writeDoubles)(values, count, out);
}

/** The dictionary lists 1..max in order, so a key less one is its index and nothing has to be looked up. */
export function writeDictionaryIndices(column: Column, slice: ExaminedSlice, out: Pointer): Pointer {
  const { values, count } = slice;
  const width = bitsFor(column.max - 1);
  out = put(out, [width]);
  if (count === 0) return out;
  if (slice.min === slice.max) return put(out, repeatedRun(valuesAt(values, 1)[0] - 1, count, width));
  return kernels.packIndices(values, count, width, put(out, packedRunHeader(count)));
}
