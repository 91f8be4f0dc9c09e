// The enumerations of parquet.thrift. Structs are objects with `field_N` keys, in which a number is an i32 and a
// bigint an i64.

import { type ByteWriter, serializeTCompactProtocol } from "./hyparquet_writer.ts";

export const PAGE_TYPE = { data: 0, dictionary: 2 };
export const ENCODING = { plain: 0, rle: 3, rleDictionary: 8 };
export const PHYSICAL_TYPE = { int32: 1, int64: 2, float64: 5, utf8: 6 };
export const REPETITION = { required: 0, optional: 1 };
export const CODEC = { none: 0, snappy: 1, gzip: 2, brotli: 4, zstd: 6, lz4: 7 };
export const CONVERTED_UTF8 = 0;

/** Thrift's compact code for a struct. */
export const STRUCT = 12;
const [TRUE, FALSE] = [1, 2];

/**
 * The serializer gives a list of booleans the type FALSE, and writes false as 0. That is legal, but older arrow-rs
 * takes only what Apache's Thrift writes. The list is the last thing in `writer`, and starts at `header`.
 */
function respellBooleans(writer: ByteWriter, header: number, values: readonly boolean[]): void {
  const { view, index: end } = writer;
  view.setUint8(header, view.getUint8(header) & 0xf0 | TRUE);
  values.forEach((value, at) => view.setUint8(end - values.length + at, value ? TRUE : FALSE));
}

/**
 * The serializer takes a list's type from its elements, and strict readers check it even where there are none. A
 * field that may be an empty list must be a list of structs. It must lie at the top level, as must a list of booleans.
 */
export function writeStruct(writer: ByteWriter, struct: Record<`field_${number}`, unknown>): void {
  let lastId = 0;
  for (const [key, value] of Object.entries(struct)) {
    const id = Number(key.slice("field_".length));
    const listHeader = writer.index + 1;
    // A field is stored under the distance from the one before, so it is written alone under that number.
    serializeTCompactProtocol(writer, { [`field_${id - lastId}`]: value });
    writer.index = writer.offset = writer.offset - 1; // Takes back the struct's end.
    if (Array.isArray(value) && value.length === 0) writer.view.setUint8(listHeader, STRUCT);
    if (Array.isArray(value) && typeof value[0] === "boolean") respellBooleans(writer, listHeader, value);
    lastId = id;
  }
  writer.appendUint8(0);
}
