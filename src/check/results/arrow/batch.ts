// Finds each column's buffers in the body of a record batch.

import { CompressionType, DataType } from "apache-arrow";
import { type Decompress, zstd } from "../decompress.ts";
import { partOf, type Seekable, seekableOf } from "../input.ts";
import { lz4Frame } from "../lz4.ts";
import { ensureIntact, viewOf } from "../reading.ts";
import { hasViews, offsetBits, type StoredColumn } from "./column.ts";
import { ensureHoldable } from "./messages.ts";
import { OpaqueType } from "./metadata.ts";
import type { RecordBatch } from "../../../formats/arrow/apache_arrow.ts";

const CODECS: Record<CompressionType, Decompress> = {
  [CompressionType.LZ4_FRAME]: lz4Frame,
  [CompressionType.ZSTD]: zstd,
};
/** A compressed buffer starts with its size, or with -1 if it was left as it is. */
const SIZE_BYTES = 8;
const LAYOUT = "the list of its buffers";

function unpackedSize(buffer: Seekable): number {
  return buffer.size === 0 ? 0 : Number(viewOf(buffer.read(0, SIZE_BYTES)).getBigInt64(0, true));
}

function unpacked(buffer: Seekable, decompress: Decompress): Seekable {
  const size = unpackedSize(buffer);
  if (size === 0) return seekableOf(new Uint8Array());
  const packed = partOf(buffer, SIZE_BYTES, buffer.size - SIZE_BYTES);
  return size === -1 ? packed : seekableOf(decompress(packed.read(0, packed.size), size));
}

/**
 * How many buffers a column of this type has, not counting those of its children or those that its views point into.
 */
function bufferCount(type: DataType): number {
  if (type instanceof OpaqueType) return type.buffers;
  if (DataType.isNull(type)) return 0;
  if (DataType.isSparseUnion(type)) return 1;
  return offsetBits(type) ? 3 : 2;
}

/** The columns at `indexes`, of a batch whose columns have these `types`. */
export function columnsOf(
  batch: RecordBatch,
  body: Seekable,
  types: readonly DataType[],
  indexes: readonly number[],
): StoredColumn[] {
  const [nodes, regions, viewCounts] = [[...batch.nodes], [...batch.buffers], [...batch.variadicBufferCounts]];
  function next(type: DataType): StoredColumn & { length: number } {
    const [node, count] = [nodes.shift(), bufferCount(type) + (hasViews(type) ? viewCounts.shift() ?? NaN : 0)];
    ensureIntact(node && count <= regions.length, LAYOUT);
    const buffers = regions.splice(0, count).map(({ offset, length }) => partOf(body, offset, length));
    if (!DataType.isDictionary(type)) type.children?.forEach((child) => next(child.type));
    return { type, buffers, length: node.length, nullCount: node.nullCount };
  }
  const all = types.map(next);
  ensureIntact(regions.length === 0 && batch.length >= 0 && all.every(({ length }) => length === batch.length), LAYOUT);

  const columns = indexes.map((index) => all[index]);
  if (!batch.compression) return columns;
  const decompress = CODECS[batch.compression.type];
  ensureIntact(decompress, "the name of its codec");
  ensureHoldable(columns.flatMap(({ buffers }) => buffers).reduce((sum, buffer) => sum + unpackedSize(buffer), 0));
  return columns.map((column) => ({
    ...column,
    buffers: column.buffers.map((buffer) => unpacked(buffer, decompress)),
  }));
}
