import type { ChunkEncoder, Framing } from "../encoder.ts";
import type { Encoding } from "../encoding.ts";
import { CODECS } from "./codecs.ts";
import * as plain from "./writer.ts";

export function openEncoder(encoding: Encoding): ChunkEncoder {
  const { compress } = CODECS[encoding.compression]!;
  const encode = plain.openEncoder(encoding);
  return (read, range) => ({ pieces: encode(read, range).pieces.map(compress) });
}

export function frame(encoding: Encoding): Framing {
  const { header, footer } = plain.frame(encoding);
  return { header: CODECS[encoding.compression]!.compress(header), footer };
}
