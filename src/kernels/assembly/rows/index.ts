export { drawUniform } from "./uniform";
export { nullSelected, permute } from "./permutation";
export { addFrom, fillSequence, keepBelow, lookUp } from "./columns";
export { drawIndices, drawMeasures, skipIndices, skipWords, temperState, twisterState } from "./twister";
export { addToWords, compareKeys, moveToRecords, readSlot, readWideSlot } from "./records";
export { findBuckets, groupByBucket } from "./buckets";
export { sortRecords } from "./radix";
