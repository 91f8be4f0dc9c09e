import type { Compression, ParquetWriter } from "../base/choices.ts";
import type { Column } from "../base/column.ts";
import type { TableReader } from "../kernels/reader.ts";
import type { RowRange } from "../base/ranges.ts";
import type { ColumnStatistics } from "./statistics.ts";

/** How one file is encoded, as plain data that can be sent to a worker. */
export interface Encoding {
  readonly format: "csv" | "parquet" | "arrow-file" | "arrow-stream";
  readonly columns: readonly Column[];
  /** The rows of a chunk: a row group, a record batch, or a stretch of CSV. */
  readonly chunkRows: number;
  readonly compression: Compression;
  readonly parquetWriter: ParquetWriter;
}

/** The key under which Parquet and Arrow files say which rows they hold. */
export const IDENTITY_KEY = "falsa.identity";

/** What a footer has to say about a chunk. */
export interface ChunkSummary {
  readonly rows: number;
  /** Arrow: the length of the message before the body. */
  readonly metadataBytes?: number;
  /** Parquet. */
  readonly columns?: readonly ColumnChunkSummary[];
}

export interface ColumnChunkSummary extends ColumnStatistics {
  readonly bytes: number;
  readonly uncompressedBytes: number;
  /** The dictionary page with its header, which comes first; 0 without one. */
  readonly dictionaryBytes: number;
  readonly dataPages: number;
}

export interface PlacedChunk extends ChunkSummary {
  readonly offset: number;
  readonly bytes: number;
}

export interface EncodedChunk {
  /** Views of buffers that the encoder reuses: they are valid until its next call. */
  readonly pieces: readonly Uint8Array[];
  /** Absent where the format has no footer. */
  readonly summary?: ChunkSummary;
}

export type ChunkEncoder = (read: TableReader, range: RowRange) => EncodedChunk;

/** What comes before and after the chunks of a file. */
export interface Framing {
  readonly header: Uint8Array;
  footer(chunks: readonly PlacedChunk[]): Uint8Array;
}

/** A format whose chunks are encoded independently of one another. */
export interface ChunkedFormat {
  openEncoder(encoding: Encoding): ChunkEncoder | Promise<ChunkEncoder>;
  frame(encoding: Encoding, identity: string): Framing;
}
