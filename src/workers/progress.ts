import type { Table } from "../datasets/table.ts";
import type { Progress } from "../plan/options.ts";
import { type Counters, createCounters, readCounters } from "./counters.ts";

const INTERVAL_MS = 100;

/** Reads the workers' counters on a timer, so that progress costs them no messages. */
export class ProgressReporter implements Disposable {
  readonly counters: Counters = createCounters();
  readonly #startedAt = performance.now();
  readonly #timer?: ReturnType<typeof setInterval>;
  #current?: Pick<Progress, "table" | "phase">;
  #skippedRows = 0;

  /** An exception from `onProgress` stops the run. */
  constructor(
    readonly totalRows: number,
    readonly stopper: AbortController,
    readonly onProgress?: (progress: Progress) => void,
  ) {
    if (onProgress) this.#timer = setInterval(() => this.report(), INTERVAL_MS);
  }

  get seconds(): number {
    return (performance.now() - this.#startedAt) / 1000;
  }

  enter(table: Table, phase: Progress["phase"]): void {
    this.#current = { table, phase };
  }

  skip(rows: number): void {
    this.#skippedRows += rows;
  }

  report(): void {
    if (!this.#current || this.stopper.signal.aborted) return;
    const { totalRows, seconds } = this;
    const { rows, bytes } = readCounters(this.counters);
    try {
      this.onProgress?.({ ...this.#current, rows: rows + this.#skippedRows, totalRows, bytes, seconds });
    } catch (error) {
      this.stopper.abort(error);
    }
  }

  [Symbol.dispose](): void {
    clearInterval(this.#timer);
  }
}
