import { chunkCount } from "../base/ranges.ts";
import type { Framing } from "../formats/encoder.ts";
import { type ColumnStatistics, mergeStatistics, NO_ROWS } from "../formats/statistics.ts";
import type { Staging } from "../output/staging.ts";
import type { TemporaryFile } from "../output/temporary_file.ts";
import { fileIdentity, fileRange, type Target } from "../plan/target.ts";
import { type Counters, countWritten } from "../run/counters.ts";
import type { RunTask } from "../run/pool.ts";
import type { PreparedSource } from "../run/preparer.ts";
import { withRelay } from "./sink.ts";
import { createTurnstile, takenChunks } from "./turnstile.ts";
import type { FileTask, Task, TaskResult } from "./tasks.ts";

export interface FinishedFile {
  readonly index: number;
  /** Its temporary path; absent for standard output. */
  readonly path?: string;
  readonly bytes: number;
  /** By column, where the format keeps any. */
  readonly statistics: readonly ColumnStatistics[];
}

/** What the files of one table have in common. */
export interface TableWork extends PreparedSource {
  readonly target: Target;
  readonly counters: Counters;
  /** Absent when the bytes go to standard output. */
  readonly staging?: Staging;
}

const NO_FRAMING: Framing = { header: new Uint8Array(0), footer: () => new Uint8Array(0) };

/** A pipe may block, and this thread has to stay free to answer signals. */
async function writeStdout(bytes: Uint8Array): Promise<void> {
  for (let written = 0; written < bytes.length;) written += await Deno.stdout.write(bytes.subarray(written));
}

/** A file between its header and its footer. The main thread writes those two, and workers all the rest. */
export class OpenFile {
  readonly #results: TaskResult[] = [];
  /** How many are at work on it. */
  workers = 0;

  private constructor(
    readonly index: number,
    readonly task: Omit<FileTask, "destination">,
    readonly framing: Framing,
    readonly file: TemporaryFile | undefined,
    readonly isOnMount: boolean,
  ) {}

  static async start(work: TableWork, index: number): Promise<OpenFile> {
    const { target, source, workspace, counters, staging } = work;
    const { encoding, format: { writer } } = target;
    const range = fileRange(target, index);
    const identity = fileIdentity(target, index);
    const framing = writer.workersShareFile ? (await writer.load()).frame(encoding, identity) : NO_FRAMING;
    const file = staging?.createFile();
    await (file?.write(framing.header) ?? writeStdout(framing.header));
    countWritten(counters, 0, framing.header.length);
    const turnstile = createTurnstile(framing.header.length);
    const task = { kind: "file", source, workspace, encoding, identity, range, turnstile, counters } as const;
    return new OpenFile(index, task, framing, file, staging?.isLocal === false);
  }

  /** The chunks that no worker has taken yet. */
  get chunksLeft(): number {
    const { range, encoding, turnstile } = this.task;
    return chunkCount(range, encoding.chunkRows) - takenChunks(turnstile);
  }

  /** Has a worker write chunks until none is left. Returns whether it was the last at work. */
  async addWorker(run: RunTask<Task, TaskResult>): Promise<boolean> {
    this.workers++;
    this.#results.push(await this.#write(run));
    this.workers--;
    return this.workers === 0;
  }

  async finish(): Promise<FinishedFile> {
    const { encoding, turnstile, counters } = this.task;
    const chunks = this.#results.flatMap((result) => result.chunks).sort((a, b) => a.offset - b.offset);
    const footer = this.framing.footer(chunks);
    const chunksEnd = turnstile.end[0];
    await (this.file?.write(footer, chunksEnd) ?? writeStdout(footer));
    await this.file?.finish();
    countWritten(counters, 0, footer.length);

    const overAllChunks = (column: number): ColumnStatistics =>
      chunks.map((chunk) => chunk.columns?.[column] ?? NO_ROWS).reduce(mergeStatistics, NO_ROWS);
    const statistics = this.#results[0].statistics ?? encoding.columns.map((_, column) => overAllChunks(column));
    return { index: this.index, path: this.file?.path, bytes: chunksEnd + footer.length, statistics };
  }

  #write(run: RunTask<Task, TaskResult>): Promise<TaskResult> {
    const { task, file } = this;
    if (!file) return run({ ...task, destination: { kind: "stdout" } });
    if (!this.isOnMount) return run({ ...task, destination: { kind: "file", path: file.path } });
    return withRelay(
      (bytes) => file.write(bytes),
      (port) => run({ ...task, destination: { kind: "relay", port } }, [port]),
    );
  }
}
