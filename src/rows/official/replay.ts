// Random access to a column of R's stream.
//
// Every candidate for a value takes the same number of words, so threads can jump to their own stretch of a column and
// count how many are accepted. They save the generator's state at intervals, and a reader replays from the nearest.

import type { Pointer } from "../../kernels/memory.ts";
import * as kernels from "../../kernels/mod.ts";
import type { SeriesReader } from "../../kernels/reader.ts";
import { evenShare, type RowRange } from "../../base/ranges.ts";
import { type Region, type RegionAllocator, wordsOf, type Workspace } from "../workspace.ts";
import {
  type Draw,
  drawValues,
  restoreState,
  saveState,
  seededState,
  skipValues,
  STATE_WORDS,
  stateAt,
} from "./stream.ts";

export interface ReplayedSeries {
  readonly kind: "replayed";
  readonly draw: Draw;
  readonly rows: number;
  /** The candidates from one checkpoint to the next. They reach about to the column's end. */
  readonly interval: number;
  readonly states: Region;
  /** For each checkpoint, the values that are accepted before the next. */
  readonly accepted: Region;
}

/** A point in the stream, which is known once the steps before have run. */
export type StreamPoint = "start" | { readonly after: ReplayedSeries } | { readonly saved: Region };

/** Some of a column's checkpoints, for one thread to record. */
export interface Stretch {
  readonly series: ReplayedSeries;
  readonly columnStart: StreamPoint;
  readonly checkpoints: RowRange;
}

const MIN_INTERVAL = 16_384;
/** Keeps memory flat: under 5 MB a column. Beyond it, readers skip further from each checkpoint. */
const MAX_CHECKPOINTS = 1900;
/** A shorter one would not pay for its jump. */
const MIN_STRETCH_CANDIDATES = 2e6;

function expectedCandidates(draw: Draw, rows: number): number {
  if (draw === "measure") return rows;
  return rows * 2 ** Math.ceil(Math.log2(draw.range)) / draw.range;
}

export function planReplay(draw: Draw, rows: number, allocator: RegionAllocator): ReplayedSeries {
  const candidates = expectedCandidates(draw, rows);
  const interval = Math.max(MIN_INTERVAL, Math.ceil(candidates / MAX_CHECKPOINTS));
  const checkpoints = Math.ceil(candidates / interval);
  const states = allocator.allocate(checkpoints * STATE_WORDS * 4);
  return { kind: "replayed", draw, rows, interval, states, accepted: allocator.allocate(checkpoints * 4) };
}

export function planStretches(series: ReplayedSeries, columnStart: StreamPoint, threads: number): Stretch[] {
  const checkpoints = series.accepted.bytes / 4;
  const count = Math.min(threads, Math.ceil(checkpoints * series.interval / MIN_STRETCH_CANDIDATES));
  return Array.from({ length: count }, (_, index) => {
    return { series, columnStart, checkpoints: evenShare(checkpoints, count, index) };
  });
}

/** A column's place in the stream, from row to row. */
class Cursor {
  readonly #states: Uint32Array;
  readonly #firstRows: number[] = [0];
  readonly #ownState = new Uint32Array(STATE_WORDS);
  #state: Uint32Array;
  #row = 0;

  constructor(readonly series: ReplayedSeries, workspace: Workspace) {
    this.#states = wordsOf(workspace, series.states);
    this.#state = stateAt(this.#states, 0);
    for (const count of wordsOf(workspace, series.accepted).subarray(0, -1)) {
      this.#firstRows.push(this.#firstRows.at(-1)! + count);
    }
  }

  /** Leaves the thread's generator just after the value before `row`. */
  seek(row: number): void {
    if (row !== this.#row) {
      // Rejected candidates may lie before a checkpoint, and the next column needs them: it must be an earlier one.
      const checkpoint = Math.max(0, this.#firstRows.findLastIndex((first) => first < row));
      if (this.#row > row || this.#row < this.#firstRows[checkpoint]) {
        this.#state = stateAt(this.#states, checkpoint);
        this.#row = this.#firstRows[checkpoint];
      }
    }
    restoreState(this.#state);
    skipValues(this.series.draw, row - this.#row);
  }

  read(start: number, count: number, out: Pointer): void {
    this.seek(start);
    drawValues(this.series.draw, count, out);
    this.#state = saveState(this.#ownState);
    this.#row = start + count;
  }
}

export function moveTo(point: StreamPoint, workspace: Workspace): void {
  if (point === "start") restoreState(seededState());
  else if ("saved" in point) restoreState(wordsOf(workspace, point.saved));
  else new Cursor(point.after, workspace).seek(point.after.rows);
}

export function recordCheckpoints({ series, columnStart, checkpoints }: Stretch, workspace: Workspace): void {
  const { draw, interval } = series;
  const [states, accepted] = [wordsOf(workspace, series.states), wordsOf(workspace, series.accepted)];
  const wordsPerCandidate = draw === "measure" ? 1 : kernels.wordsPerCandidate(draw.range);
  moveTo(columnStart, workspace);
  kernels.skipWords(checkpoints.start * interval * wordsPerCandidate);
  for (let checkpoint = checkpoints.start; checkpoint < checkpoints.end; checkpoint++) {
    saveState(stateAt(states, checkpoint));
    if (draw === "measure") kernels.skipWords(interval);
    accepted[checkpoint] = draw === "measure" ? interval : kernels.countAccepted(draw.range, interval);
    workspace.report?.(1 / (checkpoints.end - checkpoints.start));
  }
}

export function openReplay(series: ReplayedSeries, workspace: Workspace): SeriesReader {
  const cursor = new Cursor(series, workspace);
  return cursor.read.bind(cursor);
}
