import type { Compression } from "../../choices.ts";

export interface Codec {
  compress(page: Uint8Array): Uint8Array[];
  /** For pages of random bits, where a search for repeats would find none. */
  wrapNoise(page: Uint8Array): Uint8Array[];
}

export function varint(value: number): number[] {
  const bytes = [];
  for (; value >= 0x80; value >>>= 7) bytes.push(value & 0x7f | 0x80);
  return [...bytes, value];
}

/** A Snappy block that is one literal, with a four-byte length. */
function snappyLiteral(page: Uint8Array): Uint8Array[] {
  const last = page.length - 1;
  return [Uint8Array.of(...varint(page.length), 63 << 2, last, last >>> 8, last >>> 16, last >>> 24), page];
}

function codecOf(compress: (page: Uint8Array) => Uint8Array): Codec {
  return { compress: (page) => [compress(page)], wrapNoise: (page) => [compress(page)] };
}

export async function loadCodec(compression: Compression): Promise<Codec> {
  if (compression === "none") return codecOf((page) => page);
  if (compression === "snappy") {
    const { snappyCompressor } = await import("hysnappy");
    return { ...codecOf(snappyCompressor()), wrapNoise: snappyLiteral };
  }
  const zlib = await import("node:zlib");
  const { BROTLI_PARAM_QUALITY, ZSTD_c_compressionLevel } = zlib.constants;
  // The levels are arrow-rs's defaults, as in the wasm writer.
  switch (compression) {
    case "gzip":
      return codecOf((page) => zlib.gzipSync(page, { level: 6 }));
    case "zstd":
      return codecOf((page) => zlib.zstdCompressSync(page, { params: { [ZSTD_c_compressionLevel]: 1 } }));
    case "brotli":
      return codecOf((page) => zlib.brotliCompressSync(page, { params: { [BROTLI_PARAM_QUALITY]: 1 } }));
    case "lz4":
      throw new Error("the fast Parquet writer has no lz4");
  }
}
