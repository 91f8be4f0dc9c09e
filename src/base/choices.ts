// The values that options accept. This file imports nothing, so that `--help` can list them cheaply.

/** A standard row count: 1e7, 1e8 or 1e9. */
export type Size = "SMALL" | "MEDIUM" | "BIG";
export const SIZES: readonly Size[] = ["SMALL", "MEDIUM", "BIG"];

/** One of the four tables of the join dataset. */
export type JoinRole = "lhs" | "small" | "medium" | "big";
export const JOIN_ROLES: readonly JoinRole[] = ["lhs", "small", "medium", "big"];

/** An output format. */
export type DataFormat = "CSV" | "PARQUET" | "DELTA" | "ARROW";
export const DATA_FORMATS: readonly DataFormat[] = ["CSV", "PARQUET", "DELTA", "ARROW"];

/** A codec. Parquet and Delta have all of them, and CSV has `none`, `gzip` and `zstd`. */
export type Compression = "none" | "snappy" | "zstd" | "gzip" | "brotli" | "lz4";
export const COMPRESSIONS: readonly Compression[] = ["none", "snappy", "zstd", "gzip", "brotli", "lz4"];

/** falsa's own Parquet writer, or parquet-wasm (arrow-rs). */
export type ParquetWriter = "fast" | "wasm";
export const PARQUET_WRITERS: readonly ParquetWriter[] = ["fast", "wasm"];

/** File names as the Python falsa gives them, or as the db-benchmark's R scripts do. */
export type Naming = "falsa" | "h2o";
export const NAMINGS: readonly Naming[] = ["falsa", "h2o"];

/** The type of the integer columns. */
export type IntType = "int64" | "int32";
export const INT_TYPES: readonly IntType[] = ["int64", "int32"];
