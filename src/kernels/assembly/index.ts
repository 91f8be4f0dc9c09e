// AssemblyScript, not TypeScript: `deno task kernels` compiles this folder to ../kernels.wasm.
//
// A column is an array of f64 that holds whole numbers, with -1 for null. Kernels work on several values at a
// time, so every buffer must have 64 spare bytes after its end.

export { drawUniform } from "./uniform";
export { nullSelected, permute } from "./permutation";
export { addFrom, fillSequence, keepBelow, lookUp } from "./columns";
export { drawIndices, drawMeasures, skipIndices, skipWords, temperState, twisterState } from "./twister";
export { writeCsvCells, writeCsvRows } from "./csv";
export { packIndices, writeDoubles, writeInt64s, writeLabels, writePrefixedLabels } from "./binary";
export { snappyInt64s, snappyLabels } from "./snappy";
export { dropNulls, findRange, toLabelOrder } from "./statistics";

export function heapBase(): usize {
  return __heap_base;
}
