// Parquet through parquet-wasm's streaming writer: arrow-rs, one thread for each file.

// This entry imports its .wasm as a module, which needs no permission and is embedded by `deno compile`.
import * as parquet from "parquet-wasm/bundler";
import type { TableReader } from "../../kernels/reader.ts";
import { chunkCount, chunkOf, type RowRange } from "../../base/ranges.ts";
import * as arrow from "../arrow/writer.ts";
import type { Encoding } from "../encoding.ts";
import { type Identity, IDENTITY_KEY } from "../identity.ts";
import { createdBy } from "./created_by.ts";
import { ByteWriter } from "./hyparquet_writer.ts";

const BATCH_ROWS = 16_384;
const CODECS = {
  none: parquet.Compression.UNCOMPRESSED,
  snappy: parquet.Compression.SNAPPY,
  zstd: parquet.Compression.ZSTD,
  gzip: parquet.Compression.GZIP,
  brotli: parquet.Compression.BROTLI,
  lz4: parquet.Compression.LZ4_RAW,
};

/** Rows cross into parquet-wasm as a short Arrow stream, through one buffer. */
function openTables(encoding: Encoding, read: TableReader): (rows: RowRange) => parquet.Table {
  const asStream: Encoding = { ...encoding, isStream: true, chunkRows: BATCH_ROWS };
  const [encode, { header, footer }] = [arrow.openEncoder(asStream), arrow.frameStream(encoding)];
  const stream = new ByteWriter();
  return (rows) => {
    stream.index = 0;
    for (const piece of [header, ...encode(read, rows).pieces, footer([])]) stream.appendBytes(piece);
    return parquet.Table.fromIPCStream(stream.getBytes());
  };
}

/** Yields the bytes of a whole file. */
export async function* encodeFile(
  encoding: Encoding,
  identity: Identity,
  read: TableReader,
  range: RowRange,
): AsyncGenerator<Uint8Array> {
  const properties = new parquet.WriterPropertiesBuilder()
    .setCompression(CODECS[encoding.compression])
    .setMaxRowGroupSize(encoding.chunkRows)
    .setKeyValueMetadata(new Map([[IDENTITY_KEY, identity.ofAllFiles]]))
    .setCreatedBy(createdBy("parquet-wasm", identity))
    .build();
  const tableOf = openTables(encoding, read);
  // The streaming writer takes its schema from the first batch, which an empty part does not have.
  if (range.start === range.end) return yield parquet.writeParquet(tableOf(range), properties);

  let next = 0;
  const batches = new ReadableStream<parquet.RecordBatch>({
    pull(controller): void {
      if (next === chunkCount(range, BATCH_ROWS)) return controller.close();
      using table = tableOf(chunkOf(range, BATCH_ROWS, next++));
      for (const batch of table.recordBatches()) controller.enqueue(batch);
    },
  });
  yield* await parquet.transformParquetStream(batches, properties);
}
