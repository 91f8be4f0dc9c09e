// The page index lets a filter skip pages. Only sorted files have one: in others, every page spans its column's range.

import type { Column } from "../../base/column.ts";
import { MAX_SLICE_ROWS } from "../../kernels/reader.ts";
import type { PageIndex, PlacedChunk } from "../encoder.ts";
import type { ColumnStatistics } from "../statistics.ts";
import { plainBounds } from "./bounds.ts";
import { writeStruct } from "./thrift.ts";
import { ByteWriter, serializeTCompactProtocol } from "./hyparquet_writer.ts";

const BOUNDARY_ORDER = { unordered: 0, ascending: 1 };

export interface IndexedPage extends ColumnStatistics {
  /** With its header. */
  readonly bytes: number;
}

function isAscending(pages: readonly IndexedPage[]): boolean {
  const bounded = pages.filter(({ min, max }) => min <= max);
  return bounded.every((page, at) => at === 0 || (bounded[at - 1].min <= page.min && bounded[at - 1].max <= page.max));
}

/** A worker's share: all that does not depend on where the row group ends up. */
export function summarisePages(column: Column, pages: readonly IndexedPage[]): PageIndex {
  const bounds = pages.map((page) => plainBounds(column, page));
  const writer = new ByteWriter();
  writeStruct(writer, {
    field_1: bounds.map((bound) => bound === undefined), // null_pages
    field_2: bounds.map((bound) => bound?.min ?? ""),
    field_3: bounds.map((bound) => bound?.max ?? ""),
    field_4: isAscending(pages) ? BOUNDARY_ORDER.ascending : BOUNDARY_ORDER.unordered,
    field_5: pages.map((page) => BigInt(page.nulls)),
    ...column.type === "float64" && { field_8: pages.map(() => 0n) }, // nan_counts
  });
  return { columnIndex: writer.getBytes().slice(), pageBytes: Uint32Array.from(pages, (page) => page.bytes) };
}

function writeOffsetIndex(writer: ByteWriter, firstPage: number, pageBytes: Uint32Array): void {
  let end = firstPage;
  const locations = Array.from(pageBytes, (bytes, page) => {
    end += bytes;
    return { field_1: BigInt(end - bytes), field_2: bytes, field_3: BigInt(page * MAX_SLICE_ROWS) };
  });
  serializeTCompactProtocol(writer, { field_1: locations });
}

/**
 * Writes all column indexes and then all offset indexes, after the row groups. Returns, by row group and column,
 * the fields of a ColumnChunk that point to them.
 */
export function writePageIndexes(writer: ByteWriter, rowGroups: readonly PlacedChunk[]): object[][] {
  const last = rowGroups.at(-1);
  const writerStart = last ? last.offset + last.bytes : 0;
  function place(write: () => void): { offset: bigint; length: number } {
    const start = writer.offset;
    write();
    return { offset: BigInt(writerStart + start), length: writer.offset - start };
  }

  const columnIndexes = rowGroups.map(({ columns = [] }) =>
    columns.map(({ pageIndex }) => place(() => writer.appendBytes(pageIndex!.columnIndex)))
  );
  return rowGroups.map(({ offset, columns = [] }, group) => {
    let chunkStart = offset;
    return columns.map(({ bytes, dictionaryBytes, pageIndex }, column) => {
      const offsets = place(() => writeOffsetIndex(writer, chunkStart + dictionaryBytes, pageIndex!.pageBytes));
      const bounds = columnIndexes[group][column];
      chunkStart += bytes;
      return { field_4: offsets.offset, field_5: offsets.length, field_6: bounds.offset, field_7: bounds.length };
    });
  });
}
