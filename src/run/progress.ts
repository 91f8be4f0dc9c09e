import type { Table } from "../datasets/table.ts";
import { type Counters, readCounters } from "./counters.ts";

const INTERVAL_MS = 100;

/** `Phase` names what the run does with rows once they can be read. */
export interface RunProgress<Phase extends string> {
  readonly phase: "drawing" | "sorting" | Phase;
  readonly phaseShare?: number;
  readonly table: Table;
  readonly rows: number;
  readonly totalRows: number;
  readonly bytes: number;
  readonly seconds: number;
}

/** Reads the workers' counters on a timer, so that progress costs them no messages. */
export class ProgressReporter<Phase extends string> implements Disposable {
  readonly #startedAt = performance.now();
  readonly #timer?: ReturnType<typeof setInterval>;
  #current?: Pick<RunProgress<Phase>, "table" | "phase">;
  #phaseShare?: () => number;
  #ownRows = 0;

  /** An exception from `onProgress` stops the run. */
  constructor(
    public totalRows: number,
    readonly counters: Counters,
    readonly stopper: AbortController,
    readonly onProgress?: (progress: RunProgress<Phase>) => void,
  ) {
    if (onProgress) this.#timer = setInterval(() => this.report(), INTERVAL_MS);
  }

  get seconds(): number {
    return (performance.now() - this.#startedAt) / 1000;
  }

  /** `share` says at any time how much of the phase is done, from 0 to 1. */
  enter(table: Table, phase: RunProgress<Phase>["phase"], share?: () => number): void {
    this.#current = { table, phase };
    this.#phaseShare = share;
  }

  /** Raises the total, if that does not allow for so many rows more than were counted. */
  expect(rows: number): void {
    this.totalRows = Math.max(this.totalRows, this.#ownRows + rows);
  }

  /** For rows that no worker counts. */
  count(rows: number): void {
    this.#ownRows += rows;
  }

  report(): void {
    if (!this.#current || this.stopper.signal.aborted) return;
    const { totalRows, seconds } = this;
    const { rows, bytes } = readCounters(this.counters);
    const share = this.#phaseShare && { phaseShare: this.#phaseShare() };
    try {
      this.onProgress?.({ ...this.#current, ...share, rows: rows + this.#ownRows, totalRows, bytes, seconds });
    } catch (error) {
      this.stopper.abort(error);
    }
  }

  [Symbol.dispose](): void {
    clearInterval(this.#timer);
  }
}
