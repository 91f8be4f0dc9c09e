// A page's header, in Thrift's compact form. The general serializer would take a twentieth of a short run.

import { ENCODING, PAGE_TYPE, STRUCT } from "./thrift.ts";
import type { ByteWriter } from "./hyparquet_writer.ts";

/** A field begins with its distance from the one before, and its type. */
const NEXT_I32 = 0x15;
const STOP = 0;
const LAST_COMMON_FIELD = 3;

/** What a type of page adds to the header: a struct of i32 fields, numbered from 1. */
export interface PageDetails {
  readonly type: number;
  readonly field: number;
  readonly values: readonly number[];
}

export function dataPage(rows: number, encoding: number): PageDetails {
  return { type: PAGE_TYPE.data, field: 5, values: [rows, encoding, ENCODING.rle, ENCODING.rle] };
}

export function dictionaryPage(keys: number): PageDetails {
  return { type: PAGE_TYPE.dictionary, field: 7, values: [keys, ENCODING.plain] };
}

function writeFields(writer: ByteWriter, values: readonly number[]): void {
  for (const value of values) {
    writer.appendUint8(NEXT_I32);
    writer.appendVarInt(value * 2); // Zigzag, of a number that is not negative.
  }
}

export function writePageHeader(writer: ByteWriter, details: PageDetails, bytes: number, storedBytes: number): void {
  writeFields(writer, [details.type, bytes, storedBytes]);
  writer.appendUint8((details.field - LAST_COMMON_FIELD) << 4 | STRUCT);
  writeFields(writer, details.values);
  writer.appendUint8(STOP);
  writer.appendUint8(STOP);
}
