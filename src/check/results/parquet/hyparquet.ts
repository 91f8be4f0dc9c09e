// The only file that imports hyparquet's inner modules, which a new version may move or change.
//
// Its public reader holds a whole row group, and makes a string or a BigInt of each value. falsa reads a page at a time
// into arrays of doubles, and so needs the decoders behind that reader.

export { parquetHeader } from "hyparquet/src/column.js";
export { deltaBinaryUnpack, deltaByteArray, deltaLengthByteArray } from "hyparquet/src/delta.js";
export { parquetMetadata, parquetSchema } from "hyparquet/src/metadata.js";
