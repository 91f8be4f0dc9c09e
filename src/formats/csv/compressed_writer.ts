import type { ChunkEncoder, Framing } from "../encoder.ts";
import type { Encoding } from "../encoding.ts";
import { CODECS } from "./codecs.ts";
import * as plain from "./writer.ts";

function compress(text: Uint8Array, { compression, compressionLevel }: Encoding): Uint8Array {
  return CODECS[compression]!.compress(text, compressionLevel!);
}

export function openEncoder(encoding: Encoding): ChunkEncoder {
  const encode = plain.openEncoder(encoding);
  return (read, range) => ({ pieces: encode(read, range).pieces.map((text) => compress(text, encoding)) });
}

export function frame(encoding: Encoding): Framing {
  const { header, footer } = plain.frame(encoding);
  return { header: compress(header, encoding), footer };
}
