// Arrow's IPC stream is a schema message, batch messages and an end marker; the file adds magic bytes and an index.

import { type RecordBatch, RecordBatchStreamWriter, type Schema } from "apache-arrow";
import { buildBatch, schemaOf } from "./batch.ts";
import { allocateInPlace } from "./buffers.ts";
import type { ChunkEncoder, Framing } from "../encoder.ts";
import type { Encoding } from "../encoding.ts";
import { type Identity, IDENTITY_KEY } from "../identity.ts";
import { encodeFooter } from "./footer.ts";

const MAGIC = new TextEncoder().encode("ARROW1");
const END_OF_STREAM = Int32Array.of(-1, 0);

function asBytes(view: ArrayBufferView): Uint8Array {
  return new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
}

function concatenate(views: ArrayBufferView[]): Uint8Array {
  const bytes = new Uint8Array(views.reduce((sum, view) => sum + view.byteLength, 0));
  let end = 0;
  for (const view of views) bytes.set(asBytes(view), (end += view.byteLength) - view.byteLength);
  return bytes;
}

/** Has apache-arrow encode single messages, and takes their buffers without a copy. */
class MessageWriter extends RecordBatchStreamWriter {
  readonly #pieces: Uint8Array[] = [];

  schemaMessage(schema: Schema): Uint8Array[] {
    this._writeSchema(schema);
    return this.#pieces.splice(0);
  }

  batchMessage(batch: RecordBatch): Uint8Array[] {
    this._writeRecordBatch(batch);
    this._recordBatchBlocks.length = 0;
    return this.#pieces.splice(0);
  }

  protected override _write(piece: ArrayBufferView): this {
    if (piece.byteLength > 0) this.#pieces.push(asBytes(piece));
    return this;
  }
}

export function openEncoder(encoding: Encoding): ChunkEncoder {
  const writer = new MessageWriter();
  return (read, range) => {
    const pieces = writer.batchMessage(buildBatch(encoding, read, range, allocateInPlace));
    if (encoding.isStream) return { pieces };
    // A message opens with a four-byte marker and the four-byte length of its metadata.
    const metadataBytes = 8 + new DataView(pieces[1].buffer, pieces[1].byteOffset).getInt32(0, true);
    return { pieces, summary: { rows: range.end - range.start, metadataBytes } };
  };
}

export function frameStream({ columns }: Encoding): Framing {
  const header = concatenate(new MessageWriter().schemaMessage(schemaOf(columns)));
  return { header, footer: () => asBytes(END_OF_STREAM) };
}

export function frame(encoding: Encoding, identity: Identity): Framing {
  if (encoding.isStream) return frameStream(encoding);
  const schema = schemaOf(encoding.columns, new Map([[IDENTITY_KEY, identity.ofAllFiles]]));
  return {
    header: concatenate([MAGIC, new Uint8Array(2), ...new MessageWriter().schemaMessage(schema)]),
    footer(chunks) {
      const footer = encodeFooter(schema, identity, chunks);
      return concatenate([END_OF_STREAM, footer, Int32Array.of(footer.length), MAGIC]);
    },
  };
}
