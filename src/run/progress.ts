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
  #phaseShare?: () => number;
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

  enter(table: Table, phase: Progress["phase"], share?: () => number): void {
    this.#current = { table, phase };
    this.#phaseShare = share;
  }

  skip(rows: number): void {
    this.#skippedRows += rows;
  }

  report(): void {
    if (!this.#current || this.stopper.signal.aborted) return;
    const { totalRows, seconds } = this;
    const { rows, bytes } = readCounters(this.counters);
    const share = this.#phaseShare && { phaseShare: this.#phaseShare() };
    try {
      this.onProgress?.({ ...this.#current, ...share, rows: rows + this.#skippedRows, totalRows, bytes, seconds });
    } catch (error) {
      this.stopper.abort(error);
    }
  }

  [Symbol.dispose](): void {
    clearInterval(this.#timer);
  }
}
