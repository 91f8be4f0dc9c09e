export { writeCsvCells, writeCsvRows } from "./csv";
export { packIndices, writeDoubles, writeInt64s, writeLabels, writePrefixedLabels } from "./binary";
export { snappyInt64s, snappyLabels } from "./snappy";
export { dropNulls, findRange, toLabelOrder } from "./statistics";
