import { bytesAt, Scratch } from "../../kernels/memory.ts";
import { lz4Block } from "../../kernels/mod.ts";
import type { FormatChoice } from "../encoding.ts";
import type { Codec } from "./page.ts";
import { compressWithSnappy } from "./snappy.ts";

function codecOf(compress: (bytes: Uint8Array) => Uint8Array): Codec {
  return ({ start, end }) => [compress(bytesAt(start, end))];
}

const blockScratch = new Scratch();

const compressWithLz4: Codec = ({ start, end }) => {
  // Noise grows by a byte in 255.
  const out = blockScratch.reserve((end - start) * 1.01 + 16);
  return [bytesAt(out, lz4Block(start, end, out))];
};

export async function loadCodec({ compression, compressionLevel }: FormatChoice): Promise<Codec> {
  if (compression === "none") return codecOf((page) => page);
  if (compression === "lz4") return compressWithLz4;
  if (compression === "snappy") return compressWithSnappy;
  const [zlib, { gzip, zstd }] = await Promise.all([import("node:zlib"), import("../compressors.ts")]);
  const { BROTLI_PARAM_QUALITY } = zlib.constants;
  const level = compressionLevel!;
  switch (compression) {
    case "gzip":
      return codecOf((page) => gzip(page, level));
    case "zstd":
      return codecOf((page) => zstd(page, level));
    case "brotli":
      return codecOf((page) => zlib.brotliCompressSync(page, { params: { [BROTLI_PARAM_QUALITY]: level } }));
  }
}
