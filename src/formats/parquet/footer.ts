import type { Column } from "../../base/column.ts";
import type { ColumnChunkSummary, PlacedChunk } from "../encoder.ts";
import type { Encoding } from "../encoding.ts";
import { type Identity, IDENTITY_KEY } from "../identity.ts";
import { plainBounds } from "./bounds.ts";
import { createdBy } from "./created_by.ts";
import { writePageIndexes } from "./page_index.ts";
import { CODEC, CONVERTED_UTF8, ENCODING, PAGE_TYPE, PHYSICAL_TYPE, REPETITION, writeStruct } from "./thrift.ts";
import { ByteWriter } from "./hyparquet_writer.ts";

export const MAGIC: Uint8Array = new TextEncoder().encode("PAR1");

function schemaElement({ name, type, nullable }: Column): object {
  return {
    field_1: PHYSICAL_TYPE[type],
    field_3: nullable ? REPETITION.optional : REPETITION.required,
    field_4: name,
    ...(type === "utf8" ? { field_6: CONVERTED_UTF8, field_10: { field_1: {} } } : {}), // logicalType STRING
  };
}

function statistics(column: Column, chunk: ColumnChunkSummary): object {
  const bounds = plainBounds(column, chunk);
  return {
    field_3: BigInt(chunk.nulls),
    ...bounds && {
      field_5: bounds.max,
      field_6: bounds.min,
      field_7: true, // is_max_value_exact
      field_8: true, // is_min_value_exact
    },
    field_9: column.type === "float64" ? 0n : undefined, // nan_count
  };
}

function columnMetadata(
  encoding: Encoding,
  index: number,
  chunk: ColumnChunkSummary,
  rows: number,
  start: number,
): object {
  const column = encoding.columns[index];
  const hasDictionary = chunk.dictionaryBytes > 0;
  const { plain, rle, rleDictionary } = ENCODING;
  const pages = (type: number, used: number, count: number): object => ({
    field_1: type,
    field_2: used,
    field_3: count,
  });
  return {
    field_1: PHYSICAL_TYPE[column.type],
    field_2: hasDictionary ? [plain, rle, rleDictionary] : [plain, rle],
    field_3: [column.name],
    field_4: CODEC[encoding.compression],
    field_5: BigInt(rows),
    field_6: BigInt(chunk.uncompressedBytes),
    field_7: BigInt(chunk.bytes),
    field_9: BigInt(start + chunk.dictionaryBytes), // data_page_offset
    field_11: hasDictionary ? BigInt(start) : undefined, // dictionary_page_offset
    field_12: statistics(column, chunk),
    field_13: hasDictionary
      ? [pages(PAGE_TYPE.dictionary, plain, 1), pages(PAGE_TYPE.data, rleDictionary, chunk.dataPages)]
      : [pages(PAGE_TYPE.data, plain, chunk.dataPages)],
  };
}

function rowGroup(encoding: Encoding, placed: PlacedChunk, pageIndexes?: readonly object[]): object {
  const { offset, bytes, rows, columns = [] } = placed;
  const sortedBy = encoding.sortedBy?.map((index) => ({ field_1: index, field_2: false, field_3: true })); // Ascending, nulls first.
  return {
    // A getter, so that only the row group being written is ever spelt out in memory.
    get field_1(): object[] {
      let end = offset;
      return columns.map((chunk, index) => {
        end += chunk.bytes;
        return {
          field_2: 0n,
          field_3: columnMetadata(encoding, index, chunk, rows, end - chunk.bytes),
          ...pageIndexes?.[index],
        };
      });
    },
    field_2: BigInt(columns.reduce((sum, chunk) => sum + chunk.uncompressedBytes, 0)), // total_byte_size
    field_3: BigInt(rows),
    field_4: sortedBy?.length ? sortedBy : undefined,
    field_5: BigInt(offset),
    field_6: BigInt(bytes), // total_compressed_size
  };
}

export function encodeFooter(encoding: Encoding, identity: Identity, rowGroups: readonly PlacedChunk[]): Uint8Array {
  const { columns } = encoding;
  const writer = new ByteWriter();
  const pageIndexes = encoding.sortedBy && writePageIndexes(writer, rowGroups);
  const metadataStart = writer.offset;
  writeStruct(writer, {
    field_1: 1, // version
    field_2: [{ field_4: "schema", field_5: columns.length }, ...columns.map(schemaElement)],
    field_3: BigInt(rowGroups.reduce((sum, group) => sum + group.rows, 0)),
    field_4: rowGroups.map((group, index) => rowGroup(encoding, group, pageIndexes?.[index])),
    field_5: [{ field_1: IDENTITY_KEY, field_2: identity.ofAllFiles }],
    field_6: createdBy("fast", identity),
    // Readers ignore min and max unless each column declares its type's order.
    field_7: columns.map(() => ({ field_1: {} })),
  });
  writer.appendUint32(writer.offset - metadataStart);
  writer.appendBytes(MAGIC);
  return writer.getBytes();
}
