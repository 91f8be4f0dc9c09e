import type { Pointer } from "./memory.ts";

/** The most rows that one read may ask for. */
export const MAX_SLICE_ROWS = 16_384;

/** Stores the values of `count` rows from `start` at `out`, as doubles. */
export type SeriesReader = (start: number, count: number, out: Pointer) => void;

/** Reads `count` rows from `start`, and returns where each series' values lie until the next read. */
export type TableReader = (start: number, count: number) => readonly Pointer[];
