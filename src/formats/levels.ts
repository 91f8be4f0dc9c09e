// The levels of the codecs that have any.

import type { Compression } from "../base/choices.ts";

export interface Levels {
  readonly least: number;
  readonly most: number;
  readonly usual: number;
}

/** zstd's levels from 20 up take hundreds of megabytes a thread; its own command also holds them back. */
const RANGES: Partial<Record<Compression, Omit<Levels, "usual">>> = {
  gzip: { least: 1, most: 9 },
  zstd: { least: 1, most: 19 },
  brotli: { least: 0, most: 11 },
};

/** `usual` has a format's default for each codec whose level it can set. */
export function levelsOf(compression: Compression, usual: Partial<Record<Compression, number>>): Levels | undefined {
  const [range, level] = [RANGES[compression], usual[compression]];
  return range && level !== undefined ? { ...range, usual: level } : undefined;
}
