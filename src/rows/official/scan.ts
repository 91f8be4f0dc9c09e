// The one serial pass over R's stream, which leaves each column what it needs to go on alone.

import type { Table } from "../../datasets/table.ts";
import { type Region, wordsOf, type Workspace } from "../workspace.ts";
import type { ShuffledSeries } from "./join_keys.ts";
import { joinStarts } from "./join_stream.ts";
import { recordCheckpoints, type ReplayedSeries } from "./replay.ts";
import { restoreState, saveState, seededState, stateAt } from "./stream.ts";

export interface ScanPlan {
  readonly table: Table;
  readonly shuffled: readonly ShuffledSeries[];
  readonly replayed: readonly ReplayedSeries[];
  /** Receives the state after the last column. */
  readonly end: Region;
}

export function scanStream({ table, shuffled, replayed, end }: ScanPlan, workspace: Workspace): void {
  if (table.role === "groupby") {
    restoreState(seededState());
  } else {
    const starts = joinStarts(table.recipe, table.role);
    shuffled.forEach((series, index) => {
      const states = wordsOf(workspace, series.states);
      stateAt(states, 0).set(starts.families[index]);
      stateAt(states, 1).set(starts.keys[index]);
    });
    restoreState(starts.measures);
  }
  for (const series of replayed) recordCheckpoints(series, workspace);
  wordsOf(workspace, end).set(saveState());
}
