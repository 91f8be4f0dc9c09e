// The only file that imports hyparquet-writer's inner modules, which a new version may move or change.
//
// falsa encodes its pages itself, and takes only the buffer and the Thrift serializer for a file's metadata. The package's
// entry would load its whole writer in every thread.

export { ByteWriter } from "hyparquet-writer/src/bytewriter.js";
export { serializeTCompactProtocol } from "hyparquet-writer/src/thrift.js";
