// The main thread's part in writing a table: it opens and closes each file, and the workers do all between.

import type { Framing } from "../formats/encoder.ts";
import { type ColumnStatistics, mergeStatistics, NO_ROWS } from "../formats/statistics.ts";
import { fileIdentity, fileRange, type Target } from "../plan/target.ts";
import { chunkCount } from "../base/ranges.ts";
import type { PreparedSource } from "../workers/preparer.ts";
import { openSink } from "../workers/sink.ts";
import { type Counters, countWritten } from "../workers/counters.ts";
import type { FileTask, TaskResult, WritePool } from "./tasks.ts";
import { createTurnstile, takenChunks } from "../workers/turnstile.ts";

export interface FinishedFile {
  readonly index: number;
  /** Its temporary path; absent for standard output. */
  readonly path?: string;
  readonly bytes: number;
  /** By column; only Parquet has them. */
  readonly statistics: readonly ColumnStatistics[];
}

export interface FileWork extends PreparedSource {
  readonly target: Target;
  readonly files: readonly number[];
  readonly pool: WritePool;
  readonly threads: number;
  readonly counters: Counters;
  /** Creates an empty temporary file. */
  createFile(): string | undefined;
  onFinished(file: FinishedFile): Promise<void>;
}

interface OpenFile {
  readonly index: number;
  readonly task: FileTask;
  readonly framing: Framing;
  readonly results: TaskResult[];
  workers: number;
}

const NO_FRAMING: Framing = { header: new Uint8Array(0), footer: () => new Uint8Array(0) };

/** How many workers can have something to do in a file. */
export function workersPerFile(target: Target): number {
  const { encoding } = target;
  const longest = fileRange(target, target.fileCount - 1);
  return target.format.writer.workersShareFile ? Math.max(1, chunkCount(longest, encoding.chunkRows)) : 1;
}

async function writeFrame(path: string | undefined, bytes: Uint8Array, offset: number): Promise<void> {
  if (path !== undefined) {
    using sink = openSink(path);
    return sink.write([bytes], offset);
  }
  // A pipe may block, and this thread has to stay free to answer signals.
  for (let written = 0; written < bytes.length;) written += await Deno.stdout.write(bytes.subarray(written));
}

async function openFile(work: FileWork, index: number): Promise<OpenFile> {
  const { target, source, workspace, counters } = work;
  const { encoding } = target;
  const range = fileRange(target, index);
  const identity = fileIdentity(target, range);
  const { writer } = target.format;
  const framing = writer.workersShareFile ? (await writer.load()).frame(encoding, identity) : NO_FRAMING;
  const path = work.createFile();
  await writeFrame(path, framing.header, 0);
  countWritten(counters, 0, framing.header.length);
  const turnstile = createTurnstile(framing.header.length);
  const task: FileTask = { kind: "file", source, workspace, encoding, identity, range, path, turnstile, counters };
  return { index, task, framing, results: [], workers: 0 };
}

async function closeFile({ index, task, framing, results }: OpenFile): Promise<FinishedFile> {
  const { path, encoding, turnstile: { end: [end] } } = task;
  const chunks = results.flatMap((result) => result.chunks).sort((a, b) => a.offset - b.offset);
  const footer = framing.footer(chunks);
  await writeFrame(path, footer, end);
  countWritten(task.counters, 0, footer.length);
  const statistics = results[0].statistics ??
    encoding.columns.map((_, column) =>
      chunks.map((chunk) => chunk.columns?.[column] ?? NO_ROWS).reduce(mergeStatistics, NO_ROWS)
    );
  return { index, path, bytes: end + footer.length, statistics };
}

function chunksLeft({ task: { encoding, range, turnstile } }: OpenFile): number {
  return chunkCount(range, encoding.chunkRows) - takenChunks(turnstile);
}

/**
 * Each worker takes a file of its own while there are any, because most file systems let one thread at a time
 * write to a file. After that it helps with the file that has the most left.
 */
export async function writeFiles(work: FileWork): Promise<void> {
  const { target, files, pool } = work;
  const workers = Math.min(work.threads, files.length * workersPerFile(target));
  pool.grow(workers);
  // The first files are opened ahead, so that a worker without one finds them all there to help with.
  const unstarted = await Promise.all(files.slice(0, workers).map((index) => openFile(work, index)));
  const unopened = files.slice(workers).values();
  const open = new Set(unstarted);

  const openNext = (): Promise<OpenFile> | undefined => {
    const next = unopened.next();
    return next.done ? undefined : openFile(work, next.value);
  };
  const neediest = (): OpenFile | undefined => {
    if (!target.format.writer.workersShareFile) return undefined;
    const backlog = (file: OpenFile): number => chunksLeft(file) / (file.workers + 1);
    return [...open].filter((file) => chunksLeft(file) > 0).sort((a, b) => backlog(b) - backlog(a))[0];
  };

  await pool.onEach(workers, async (run) => {
    for (let file; (file = unstarted.shift() ?? await openNext() ?? neediest());) {
      open.add(file);
      file.workers++;
      file.results.push(await run(file.task));
      if (--file.workers > 0) continue;
      open.delete(file);
      await work.onFinished(await closeFile(file));
    }
  });
}
