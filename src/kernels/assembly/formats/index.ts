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
