// Each chunk of a compressed CSV file is a gzip member or a zstd frame of its own, so that workers can share the work.

import type { Compression } from "../../base/choices.ts";
import { gzip, zstd } from "../compressors.ts";

export interface TextCodec {
  compress(text: Uint8Array, level: number): Uint8Array;
  /** The first bytes of what it makes are always the same, and the last are a checksum of the text, at any level. */
  readonly magicBytes: number;
  readonly checksumBytes: number;
}

/** On this text, a window of 128 KiB makes the fastest level a tenth faster, and its output 0.4% larger. */
function zstdText(text: Uint8Array, level: number): Uint8Array {
  return zstd(text, level, { hasChecksum: true, windowLog: level === 1 ? 17 : 0 });
}

export const CODECS: Partial<Record<Compression, TextCodec>> = {
  gzip: { compress: gzip, magicBytes: 3, checksumBytes: 8 },
  zstd: { compress: zstdText, magicBytes: 4, checksumBytes: 4 },
};
