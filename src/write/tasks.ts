// The messages between the main thread and a worker.

import type { PlacedChunk } from "../formats/encoder.ts";
import type { Encoding } from "../formats/encoding.ts";
import type { Identity } from "../formats/identity.ts";
import type { ColumnStatistics } from "../formats/statistics.ts";
import type { RowRange } from "../base/ranges.ts";
import type { Run } from "../run/harness.ts";
import type { PreparedSource, StepTask } from "../run/preparer.ts";
import type { Counters } from "../run/counters.ts";
import type { Destination } from "./sink.ts";
import type { Turnstile } from "./turnstile.ts";

/** Write chunks of a file until none is left. Several workers may have the same task. */
export interface FileTask extends PreparedSource {
  readonly kind: "file";
  readonly encoding: Encoding;
  readonly identity: Identity;
  readonly range: RowRange;
  readonly destination: Destination;
  readonly turnstile: Turnstile;
  readonly counters: Counters;
}

export type Task = FileTask | StepTask;

/** What a worker did for a file; nothing for a step. */
export interface TaskResult {
  readonly chunks: readonly PlacedChunk[];
  /** From a writer of whole files, which reports no chunks. */
  readonly statistics?: readonly ColumnStatistics[];
}

export type WriteRun = Run<Task, TaskResult, "writing">;
