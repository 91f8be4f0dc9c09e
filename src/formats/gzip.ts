import { gzipSync } from "node:zlib";

const OS_BYTE = 9;
const UNKNOWN_OS = 255;

/** A gzip member whose bytes are the same on every system. */
export function gzip(bytes: Uint8Array, level: number): Uint8Array {
  const member = gzipSync(bytes, { level });
  member[OS_BYTE] = UNKNOWN_OS;
  return member;
}
