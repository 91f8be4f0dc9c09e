// A worker's part in writing a file.

import type { PlacedChunk } from "../formats/format.ts";
import { loadFormat } from "../formats/load.ts";
import { examineSlice, mergeStatistics, NO_ROWS } from "../formats/statistics.ts";
import type { TableReader } from "../kernels/reader.ts";
import { chunkCount, chunkOf } from "../base/ranges.ts";
import { openPrepared } from "../workers/preparer.ts";
import { openSink } from "../workers/sink.ts";
import { countWritten, throwIfStopped } from "../workers/counters.ts";
import type { FileTask, TaskResult } from "./tasks.ts";
import { awaitTurn, placeChunk, takeChunk } from "../workers/turnstile.ts";

/** A worker holds one chunk at a time, which is all the back-pressure that is needed. */
export async function writeChunks(task: FileTask): Promise<TaskResult> {
  const { encoding, range, turnstile, counters } = task;
  const encode = await (await loadFormat(encoding)).openEncoder(encoding);
  const read = openPrepared(task);
  using sink = openSink(task.path);
  const chunks: PlacedChunk[] = [];

  for (let index; (index = takeChunk(turnstile)) < chunkCount(range, encoding.chunkRows);) {
    throwIfStopped(counters);
    const rows = chunkOf(range, encoding.chunkRows, index);
    const { pieces, summary } = encode(read, rows);
    const bytes = pieces.reduce((sum, piece) => sum + piece.length, 0);

    awaitTurn(turnstile, index, () => throwIfStopped(counters));
    // A stream is written during the turn. In a file the turn only fixes the offset, so writes can overlap.
    if (!sink.seekable) sink.write(pieces, 0);
    const offset = placeChunk(turnstile, index, bytes);
    if (sink.seekable) sink.write(pieces, offset);

    if (summary) chunks.push({ ...summary, offset, bytes });
    countWritten(counters, rows.end - rows.start, bytes);
  }
  return { chunks };
}

/** parquet-wasm writes a file from end to end, so one worker does all of it. */
export async function writeWithWasm(task: FileTask): Promise<TaskResult> {
  const { encoding, turnstile: { end }, counters } = task;
  const { encodeWithWasm } = await import("../formats/parquet/wasm_writer.ts");
  const read = openPrepared(task);
  const statistics = encoding.columns.map(() => NO_ROWS);
  const readAndCount: TableReader = (start, count) => {
    const series = read(start, count);
    encoding.columns.forEach((column, index) => {
      statistics[index] = mergeStatistics(statistics[index], examineSlice(column, series[column.series], count));
    });
    countWritten(counters, count, 0);
    return series;
  };

  using sink = openSink(task.path);
  for await (const bytes of encodeWithWasm(encoding, task.identity, readAndCount, task.range)) {
    throwIfStopped(counters);
    sink.write([bytes], end[0]);
    end[0] += bytes.length;
    countWritten(counters, 0, bytes.length);
  }
  return { chunks: [], statistics };
}
