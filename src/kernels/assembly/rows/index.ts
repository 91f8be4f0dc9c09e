// The kernels that make and sort rows.
//
// A key or a generator's state comes in, and a column of numbers goes out. falsa's own values start at uniform.ts and
// permutation.ts, R's at twister.ts, and sorting at records.ts.

export { drawUniform } from "./uniform";
export { nullSelected, permute } from "./permutation";
export { addFrom, fillSequence, keepBelow, lookUp } from "./columns";
export { twisterState } from "./twister";
export { skipWords } from "./jump";
export { countAccepted, drawIndices, drawKeys, wordsPerCandidate } from "./r_sample";
export { drawMeasures } from "./r_uniform";
export { addToWords, compareKeys, moveToRecords, readField } from "./records";
export { findBuckets, groupByBucket } from "./buckets";
export { sortRecords } from "./radix";
