// Arrow's headers and footer, decoded by apache-arrow from bytes that may be corrupt.

import { MessageHeader, Schema } from "apache-arrow";
import { DictionaryBatch as StoredDictionary } from "apache-arrow/fb/dictionary-batch";
import { Footer } from "apache-arrow/fb/footer";
import { Message as StoredMessage } from "apache-arrow/fb/message";
import { RecordBatch as StoredBatch } from "apache-arrow/fb/record-batch";
import { Schema as StoredSchema } from "apache-arrow/fb/schema";
import { DictionaryBatch, Message, RecordBatch } from "apache-arrow/ipc/metadata/message";
import { ByteBuffer } from "flatbuffers";
import { ensureIntact } from "../reading.ts";

const METADATA = "its metadata";

/** FlatBuffers believes any length, and would fill the memory with the items of a corrupt one. */
class CheckedBuffer extends ByteBuffer {
  override __vector_len(offset: number): number {
    const length = super.__vector_len(offset);
    ensureIntact(length >= 0 && this.__vector(offset) + 4 * length <= this.capacity(), METADATA);
    return length;
  }
}

export function decodeMessage(bytes: Uint8Array): Message {
  const stored = StoredMessage.getRootAsMessage(new CheckedBuffer(bytes));
  const [type, version] = [stored.headerType(), stored.version()];
  const decoders: Partial<Record<MessageHeader, () => unknown>> = {
    [MessageHeader.Schema]: () => Schema.decode(stored.header(new StoredSchema()), new Map(), version),
    [MessageHeader.RecordBatch]: () => RecordBatch.decode(stored.header(new StoredBatch()), version),
    [MessageHeader.DictionaryBatch]: () => DictionaryBatch.decode(stored.header(new StoredDictionary()), version),
  };
  const header = decoders[type]?.();
  ensureIntact(header && stored.bodyLength() >= 0, METADATA);
  return new Message(stored.bodyLength(), version, type, header);
}

/** `offsets` are those of a file's dictionaries, and then of its batches. */
export function decodeFooter(bytes: Uint8Array): { schema: Schema; offsets: number[] } {
  const footer = Footer.getRootAsFooter(new CheckedBuffer(bytes));
  const schema = footer.schema();
  ensureIntact(schema, METADATA);
  const blocks = [
    ...Array.from({ length: footer.dictionariesLength() }, (_, i) => footer.dictionaries(i)),
    ...Array.from({ length: footer.recordBatchesLength() }, (_, i) => footer.recordBatches(i)),
  ];
  return {
    schema: Schema.decode(schema, new Map(), footer.version()),
    offsets: blocks.map((block) => Number(block?.offset())),
  };
}
