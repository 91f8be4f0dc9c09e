import { writeDoubles, writeInt32s, writeInt64s } from "../kernels/mod.ts";

/** The kernel that lays out each type of number, alike for Arrow and Parquet. */
export const NUMBER_WRITERS = { int64: writeInt64s, int32: writeInt32s, float64: writeDoubles };
