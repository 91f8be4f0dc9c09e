import type { Compression, DataFormat, ParquetWriter } from "../base/choices.ts";
import type { Column } from "../base/column.ts";

/** The options that select a format and its variant. */
export interface FormatChoice {
  readonly dataFormat: DataFormat;
  readonly compression: Compression;
  /** Present where the format has `levels`. It changes no row, and is no part of a file's identity. */
  readonly compressionLevel?: number;
  readonly parquetWriter: ParquetWriter;
  /** Whether the bytes go to a stream, in which nobody can seek. */
  readonly isStream: boolean;
}

/** How one file is encoded, as plain data that can be sent to a worker. */
export interface Encoding extends FormatChoice {
  readonly columns: readonly Column[];
  /** Whether no value is null, even where the schema allows it. */
  readonly isNullFree: boolean;
  /** The rows of a chunk: a row group, a record batch, or a stretch of CSV. */
  readonly chunkRows: number;
  /** For a sorted table: the positions of the columns that are in order, most significant first. There may be none. */
  readonly sortedBy?: readonly number[];
}
