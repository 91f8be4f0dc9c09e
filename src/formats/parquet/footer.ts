import { ByteWriter } from "hyparquet-writer/src/bytewriter.js";
import { writeMetadata } from "hyparquet-writer/src/metadata.js";
import type { Column } from "../../column.ts";
import { VERSION } from "../../version.ts";
import { type ColumnChunkSummary, type Encoding, IDENTITY_KEY, type PlacedChunk } from "../format.ts";
import { boundsOf } from "../statistics.ts";

type FileMetadata = Parameters<typeof writeMetadata>[1];
type RowGroup = FileMetadata["row_groups"][number];
type ColumnMetadata = NonNullable<RowGroup["columns"][number]["meta_data"]>;

export const MAGIC: Uint8Array = new TextEncoder().encode("PAR1");

const TYPES = { int64: "INT64", utf8: "BYTE_ARRAY", float64: "DOUBLE" } as const;
const CODECS = {
  none: "UNCOMPRESSED",
  snappy: "SNAPPY",
  zstd: "ZSTD",
  gzip: "GZIP",
  brotli: "BROTLI",
  lz4: "LZ4_RAW",
} as const;

function schemaElement({ name, type, nullable }: Column): FileMetadata["schema"][number] {
  return {
    name,
    type: TYPES[type],
    repetition_type: nullable ? "OPTIONAL" : "REQUIRED",
    ...(type === "utf8" ? { converted_type: "UTF8", logical_type: { type: "STRING" } } : {}),
  };
}

function statisticsOf(column: Column, chunk: ColumnChunkSummary): ColumnMetadata["statistics"] {
  const null_count = BigInt(chunk.nulls);
  const bounds = boundsOf(column, chunk);
  if (!bounds) return { null_count };
  // The format asks for a zero minimum to be written as -0.0.
  const min_value = bounds[0] === 0 ? -0 : bounds[0];
  return { null_count, min_value, max_value: bounds[1], is_min_value_exact: true, is_max_value_exact: true };
}

function rowGroupOf(encoding: Encoding, { offset, bytes, rows, columns = [] }: PlacedChunk): RowGroup {
  let end = offset;
  const chunks = columns.map((chunk, index) => {
    const column = encoding.columns[index];
    const start = end;
    end += chunk.bytes;
    const hasDictionary = chunk.dictionaryBytes > 0;
    const meta_data: ColumnMetadata = {
      type: TYPES[column.type],
      encodings: hasDictionary ? ["PLAIN", "RLE", "RLE_DICTIONARY"] : ["PLAIN", "RLE"],
      path_in_schema: [column.name],
      codec: CODECS[encoding.compression],
      num_values: BigInt(rows),
      total_uncompressed_size: BigInt(chunk.uncompressedBytes),
      total_compressed_size: BigInt(chunk.bytes),
      data_page_offset: BigInt(start + chunk.dictionaryBytes),
      dictionary_page_offset: hasDictionary ? BigInt(start) : undefined,
      statistics: statisticsOf(column, chunk),
      encoding_stats: hasDictionary
        ? [
          { page_type: "DICTIONARY_PAGE", encoding: "PLAIN", count: 1 },
          { page_type: "DATA_PAGE", encoding: "RLE_DICTIONARY", count: chunk.dataPages },
        ]
        : [{ page_type: "DATA_PAGE", encoding: "PLAIN", count: chunk.dataPages }],
    };
    return { file_offset: 0n, meta_data };
  });
  return {
    columns: chunks,
    total_byte_size: BigInt(columns.reduce((sum, chunk) => sum + chunk.uncompressedBytes, 0)),
    num_rows: BigInt(rows),
    file_offset: BigInt(offset),
    total_compressed_size: BigInt(bytes),
  };
}

export function encodeFooter(encoding: Encoding, identity: string, rowGroups: readonly PlacedChunk[]): Uint8Array {
  const { columns } = encoding;
  const writer = new ByteWriter();
  writeMetadata(writer, {
    version: 1,
    schema: [{ name: "schema", num_children: columns.length }, ...columns.map(schemaElement)],
    num_rows: BigInt(rowGroups.reduce((sum, group) => sum + group.rows, 0)),
    row_groups: rowGroups.map((group) => rowGroupOf(encoding, group)),
    key_value_metadata: [{ key: IDENTITY_KEY, value: identity }],
    // Spark distrusts the statistics of a writer whose name is not in this form.
    created_by: `falsa version ${VERSION} (build fast)`,
    metadata_length: 0,
  });
  writer.appendBytes(MAGIC);
  return writer.getBytes();
}
