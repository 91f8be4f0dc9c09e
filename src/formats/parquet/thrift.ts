// The enumerations of parquet.thrift. Structs are objects with `field_N` keys, in which a number is an i32 and a
// bigint an i64.

export const PAGE_TYPE = { data: 0, dictionary: 2 };
export const ENCODING = { plain: 0, rle: 3, rleDictionary: 8 };
export const PHYSICAL_TYPE = { int64: 2, float64: 5, utf8: 6 };
export const REPETITION = { required: 0, optional: 1 };
export const CODEC = { none: 0, snappy: 1, gzip: 2, brotli: 4, zstd: 6, lz4: 7 };
export const CONVERTED_UTF8 = 0;
