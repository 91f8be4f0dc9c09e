import type { Table } from "../datasets/table.ts";
import type { AnswerProgress } from "./options.ts";

const INTERVAL_MS = 100;

/** Counts rows against the plan. Medians may take a pass more or less than planned, and the count allows for that. */
export class ProgressTracker implements Disposable {
  readonly #startedAt = performance.now();
  readonly #timer?: ReturnType<typeof setInterval>;
  #current?: Pick<AnswerProgress, "table" | "phase">;
  #share?: () => number;
  #rows = 0;
  #roundEnd = 0;

  /** An exception from `onProgress` stops the run. */
  constructor(
    readonly totalRows: number,
    readonly stopper: AbortController,
    readonly onProgress?: (progress: AnswerProgress) => void,
  ) {
    if (onProgress) this.#timer = setInterval(() => this.#report(), INTERVAL_MS);
  }

  enter(table: Table, phase: AnswerProgress["phase"], share?: () => number): void {
    this.#share = share;
    this.#current = { table, phase };
  }

  beginRound(plannedRows: number): void {
    this.#rows = this.#roundEnd;
    this.#roundEnd = Math.min(this.#roundEnd + plannedRows, this.totalRows);
  }

  count(rows: number): void {
    this.#rows = Math.min(this.#rows + rows, this.#roundEnd);
  }

  finish(): void {
    this.#rows = this.totalRows;
    this.#report();
  }

  #report(): void {
    if (!this.#current || this.stopper.signal.aborted) return;
    const seconds = (performance.now() - this.#startedAt) / 1000;
    const phaseShare = this.#share?.() ?? this.#rows / this.totalRows;
    try {
      this.onProgress?.({ ...this.#current, phaseShare, rows: this.#rows, totalRows: this.totalRows, seconds });
    } catch (error) {
      this.stopper.abort(error);
    }
  }

  [Symbol.dispose](): void {
    clearInterval(this.#timer);
  }
}
