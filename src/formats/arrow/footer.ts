// The footer of an IPC file. apache-arrow's own has no metadata, the one place that readers keep apart from the schema.

import { MetadataVersion, Schema } from "apache-arrow";
import { Builder } from "flatbuffers";
import type { PlacedChunk } from "../encoder.ts";
import { type Identity, IDENTITY_KEY } from "../identity.ts";
import { Block, Footer, KeyValue } from "./apache_arrow.ts";

/** A flatbuffer is built from its end, so the identity is among the last bytes of the file. */
export function encodeFooter(schema: Schema, identity: Identity, batches: readonly PlacedChunk[]): Uint8Array {
  const builder = new Builder();
  const pair = KeyValue.createKeyValue(
    builder,
    builder.createString(IDENTITY_KEY),
    builder.createString(identity.ofFile),
  );
  const metadata = Footer.createCustomMetadataVector(builder, [pair]);
  const encodedSchema = Schema.encode(builder, schema);

  Footer.startRecordBatchesVector(builder, batches.length);
  for (const { offset, bytes, metadataBytes = 0 } of batches.toReversed()) {
    Block.createBlock(builder, BigInt(offset), metadataBytes, BigInt(bytes - metadataBytes));
  }
  const blocks = builder.endVector();
  Footer.startDictionariesVector(builder, 0);
  const dictionaries = builder.endVector();

  Footer.startFooter(builder);
  Footer.addVersion(builder, MetadataVersion.V5);
  Footer.addSchema(builder, encodedSchema);
  Footer.addDictionaries(builder, dictionaries);
  Footer.addRecordBatches(builder, blocks);
  Footer.addCustomMetadata(builder, metadata);
  Footer.finishFooterBuffer(builder, Footer.endFooter(builder));
  return builder.asUint8Array();
}
