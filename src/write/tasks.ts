// The messages between the main thread and a worker.

import type { Encoding, PlacedChunk } from "../formats/format.ts";
import type { ColumnStatistics } from "../formats/statistics.ts";
import type { RowRange } from "../base/ranges.ts";
import type { Source } from "../rows/source.ts";
import type { Step } from "../rows/steps.ts";
import type { Workspace } from "../rows/workspace.ts";
import type { Counters } from "../workers/counters.ts";
import type { Turnstile } from "../workers/turnstile.ts";

/** Write chunks of a file until none is left. Several workers may have the same task. */
export interface FileTask {
  readonly kind: "file";
  readonly source: Source;
  readonly workspace: Workspace;
  readonly encoding: Encoding;
  readonly identity: string;
  readonly range: RowRange;
  /** An existing file; standard output if absent. */
  readonly path?: string;
  readonly turnstile: Turnstile;
  readonly counters: Counters;
}

export interface StepTask {
  readonly kind: "step";
  readonly step: Step;
  readonly workspace: Workspace;
}

export type Task = FileTask | StepTask;

/** What a worker did for a file; nothing for a step. */
export interface TaskResult {
  readonly chunks: readonly PlacedChunk[];
  /** From the wasm writer, which reports no chunks. */
  readonly statistics?: readonly ColumnStatistics[];
}

export type Reply = { readonly result: TaskResult } | { readonly error: { name: string; message: string } };
