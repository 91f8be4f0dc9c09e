// The runtime's gzip and zstd, without their quirks.

import { constants, gzipSync, zstdCompressSync } from "node:zlib";

const OS_BYTE = 9;
const UNKNOWN_OS = 255;

/** A gzip member whose bytes are the same on every system. */
export function gzip(bytes: Uint8Array, level: number): Uint8Array {
  const member = gzipSync(bytes, { level });
  member[OS_BYTE] = UNKNOWN_OS;
  return member;
}

interface FrameOptions {
  readonly hasChecksum?: boolean;
  /** Matches reach back 2^windowLog bytes. Zero leaves it to the level. */
  readonly windowLog?: number;
}

/** One zstd frame. Deno adds an empty one where the output fills more than one buffer, so it gets room for all. */
export function zstd(bytes: Uint8Array, level: number, { hasChecksum, windowLog = 0 }: FrameOptions = {}): Uint8Array {
  const params = {
    [constants.ZSTD_c_compressionLevel]: level,
    [constants.ZSTD_c_checksumFlag]: hasChecksum ? 1 : 0,
    [constants.ZSTD_c_windowLog]: windowLog,
  };
  return zstdCompressSync(bytes, { params, chunkSize: Math.ceil(bytes.length * 1.01) + 1024 });
}
