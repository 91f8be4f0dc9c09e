// What a format's encoder offers, once it is loaded.

import type { RowRange } from "../base/ranges.ts";
import type { TableReader } from "../kernels/reader.ts";
import type { Encoding } from "./encoding.ts";
import type { Identity } from "./identity.ts";
import type { ColumnStatistics } from "./statistics.ts";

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
  readonly pageIndex?: PageIndex;
}

export interface PageIndex {
  /** The bounds of each page, encoded. */
  readonly columnIndex: Uint8Array;
  readonly pageBytes: Uint32Array;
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

/** Encodes chunks independently of one another. */
export interface ChunkWriter {
  openEncoder(encoding: Encoding): ChunkEncoder | Promise<ChunkEncoder>;
  frame(encoding: Encoding, identity: Identity): Framing;
}

/** Encodes a file from end to end. */
export interface FileWriter {
  encodeFile(encoding: Encoding, identity: Identity, read: TableReader, range: RowRange): AsyncIterable<Uint8Array>;
}
