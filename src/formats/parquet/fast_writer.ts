// The fast Parquet writer. Workers encode whole row groups; only the footer needs to know where they ended up.

import { MAX_SLICE_ROWS } from "../../kernels/reader.ts";
import { slices } from "../../base/ranges.ts";
import type { ChunkEncoder, Framing } from "../encoder.ts";
import type { Encoding } from "../encoding.ts";
import type { Identity } from "../identity.ts";
import { loadCodec } from "./codecs.ts";
import { ColumnChunkWriter } from "./column_chunk.ts";
import { encodeFooter, MAGIC } from "./footer.ts";

export async function openEncoder(encoding: Encoding): Promise<ChunkEncoder> {
  const { columns, sortedBy } = encoding;
  const codec = await loadCodec(encoding);
  const writers = columns.map((column, index) => new ColumnChunkWriter(column, index, codec, sortedBy !== undefined));
  return (read, range) => {
    const rows = range.end - range.start;
    for (const writer of writers) writer.begin(rows);
    for (const [start, count] of slices(range, MAX_SLICE_ROWS)) {
      const series = read(start, count);
      for (const writer of writers) writer.addPage(series[writer.column.series], count);
    }
    const chunks = writers.map((writer) => writer.finish());
    return {
      pieces: chunks.flatMap((chunk) => chunk.pieces),
      summary: { rows, columns: chunks.map((chunk) => chunk.summary) },
    };
  };
}

export function frame(encoding: Encoding, identity: Identity): Framing {
  return { header: MAGIC, footer: (rowGroups) => encodeFooter(encoding, identity, rowGroups) };
}
