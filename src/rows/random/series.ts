import type { StreamKey } from "./stream_key.ts";

/** Picks exactly `count` of `size` things: those that the permutation `key` sends below `count`. */
export interface Selection {
  readonly key: StreamKey;
  readonly size: number;
  readonly count: number;
}

/** Uniform values in `first`..`first + range - 1`, null in the selected rows. */
export interface MeasureSeries {
  readonly kind: "measure";
  readonly key: StreamKey;
  readonly first: number;
  readonly range: number;
  readonly nullRows: Selection;
}

/** Each row picks one of `range` indices, and each index stands for a key or for null. */
export interface KeySeries {
  readonly kind: "key";
  readonly key: StreamKey;
  readonly range: number;
  /** Makes every index occur: the rows that this permutation sends below `range` take that as their index. */
  readonly cover?: { readonly key: StreamKey; readonly rows: number };
  /**
   * Without this, index `i` stands for `i + 1`. With it, for entry `i` of the shuffled numbers 1..`size`, after
   * the `gap` entries from `gapStart` are taken out.
   */
  readonly shuffle?: {
    readonly key: StreamKey;
    readonly size: number;
    readonly gapStart: number;
    readonly gap: number;
  };
  readonly nullKeys: Selection;
}

/** A column whose every row is a pure function of its number. */
export type RandomSeries = MeasureSeries | KeySeries;
