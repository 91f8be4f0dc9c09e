// The only file that imports apache-arrow's inner modules, which a new version may move or change.
//
// Its public writer cannot put metadata into a file's footer, and its public reader holds a whole batch. So falsa writes
// footers and reads headers itself, with the package's classes for Arrow's FlatBuffers (`Stored...`) and its decoders.

export { Block } from "apache-arrow/fb/block";
export { DictionaryBatch as StoredDictionary } from "apache-arrow/fb/dictionary-batch";
export type { Field as StoredField } from "apache-arrow/fb/field";
export { Footer } from "apache-arrow/fb/footer";
export { KeyValue } from "apache-arrow/fb/key-value";
export { Message as StoredMessage } from "apache-arrow/fb/message";
export { RecordBatch as StoredBatch } from "apache-arrow/fb/record-batch";
export { Schema as StoredSchema } from "apache-arrow/fb/schema";
export { Type as StoredType } from "apache-arrow/fb/type";
export { DictionaryBatch, Message, RecordBatch } from "apache-arrow/ipc/metadata/message";
