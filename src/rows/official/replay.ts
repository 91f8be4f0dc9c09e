// Random access to a column of R's stream. One pass saves the generator's state at intervals; a reader replays
// from the nearest state.

import type { SeriesReader } from "../../kernels/reader.ts";
import { type Region, type RegionAllocator, wordsOf, type Workspace } from "../workspace.ts";
import { type Draw, drawValues, restoreState, saveState, skipValues, STATE_WORDS, stateAt } from "./stream.ts";

export interface ReplayedSeries {
  readonly kind: "replayed";
  readonly draw: Draw;
  readonly rows: number;
  readonly interval: number;
  readonly checkpoints: Region;
}

const MIN_INTERVAL = 65_536;
/** Keeps memory flat: 5 MB a column. Beyond it, readers skip further from each checkpoint. */
const MAX_CHECKPOINTS = 2048;

export function planReplay(draw: Draw, rows: number, allocator: RegionAllocator): ReplayedSeries {
  const interval = MIN_INTERVAL * Math.ceil(rows / MIN_INTERVAL / MAX_CHECKPOINTS);
  const checkpoints = allocator.allocate(Math.ceil(rows / interval) * STATE_WORDS * 4);
  return { kind: "replayed", draw, rows, interval, checkpoints };
}

/** Moves the stream past the column, and saves its checkpoints. */
export function recordCheckpoints(series: ReplayedSeries, workspace: Workspace): void {
  const checkpoints = wordsOf(workspace, series.checkpoints);
  for (let index = 0; index * series.interval < series.rows; index++) {
    stateAt(checkpoints, index).set(saveState());
    skipValues(series.draw, Math.min(series.interval, series.rows - index * series.interval));
  }
}

export function openReplay(series: ReplayedSeries, workspace: Workspace): SeriesReader {
  const checkpoints = wordsOf(workspace, series.checkpoints);
  let state = stateAt(checkpoints, 0);
  let nextRow = 0;
  return (start, count, out) => {
    const checkpoint = Math.floor(start / series.interval);
    if (nextRow > start || nextRow < checkpoint * series.interval) {
      state = stateAt(checkpoints, checkpoint);
      nextRow = checkpoint * series.interval;
    }
    restoreState(state);
    skipValues(series.draw, start - nextRow);
    drawValues(series.draw, count, out);
    state = saveState();
    nextRow = start + count;
  };
}
