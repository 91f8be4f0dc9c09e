// The one serial pass over R's stream, which leaves each column what it needs to go on alone.

import type { Table } from "../../datasets/table.ts";
import { type Span, wordsOf, type Workspace } from "../workspace.ts";
import type { ShuffledSeries } from "./join_keys.ts";
import { joinLandmarks } from "./join_stream.ts";
import { recordCheckpoints, type ReplayedSeries } from "./replay.ts";
import { restoreState, saveState, seededState, stateAt } from "./stream.ts";

export interface ScanPlan {
  readonly table: Table;
  readonly shuffled: readonly ShuffledSeries[];
  readonly replayed: readonly ReplayedSeries[];
  /** Receives the state after the last column. */
  readonly end: Span;
}

export function scanStream({ table, shuffled, replayed, end }: ScanPlan, workspace: Workspace): void {
  if (table.role === "groupby") {
    restoreState(seededState());
  } else {
    const landmarks = joinLandmarks(table.recipe, table.role);
    shuffled.forEach((series, index) => {
      const states = wordsOf(workspace, series.states);
      stateAt(states, 0).set(landmarks.families[index]);
      stateAt(states, 1).set(landmarks.keys[index]);
    });
    restoreState(landmarks.measures);
  }
  for (const series of replayed) recordCheckpoints(series, workspace);
  wordsOf(workspace, end).set(saveState());
}
