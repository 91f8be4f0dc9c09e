// The kernels that encode rows.
//
// Columns of numbers come in, and the bytes of a file go out. Read csv.ts for text, and binary.ts for the values of
// Parquet and Arrow. The other files make Parquet's dictionaries, statistics and compressed pages.

export { writeCsvRows } from "./csv";
export { writeCsvTable } from "./csv_cell";
export { writeCsvShapes } from "./csv_shapes";
export {
  writeDoubles,
  writeEvenLabels,
  writeInt32s,
  writeInt64s,
  writeLabels,
  writePaddedLabels,
  writePrefixedLabels,
} from "./binary";
export { snappyElements, snappyInt64s } from "./snappy";
export { dropNulls, findRange, toLabelOrder } from "./statistics";
export { forgetKeys, indexKeys } from "./dictionary";
export { writeIndices, writeLevels } from "./hybrid";
export { lz4Block } from "./lz4";
