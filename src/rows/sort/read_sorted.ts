import { valuesAt } from "../../kernels/memory.ts";
import { MAX_SLICE_ROWS, type SeriesReader } from "../../kernels/reader.ts";
import type { Workspace } from "../workspace.ts";
import type { SortPlan } from "./plan.ts";
import { unpackSeries } from "./records.ts";
import { openStore } from "./store.ts";

/** Readers for the series of a finished sort. They share one read of each slice. */
export function openSorted(plan: SortPlan, workspace: Workspace): SeriesReader[] {
  const { layout } = plan;
  const records = new Uint32Array(Math.min(MAX_SLICE_ROWS, plan.rows) * layout.words);
  let [heldStart, heldCount] = [0, 0];
  return layout.fields.map((_, series) => (start, count, out) => {
    if (start !== heldStart || count !== heldCount) {
      using sorted = openStore(plan.sorted, workspace);
      sorted.read(start * layout.words, records.subarray(0, count * layout.words));
      [heldStart, heldCount] = [start, count];
    }
    unpackSeries(layout, series, records, valuesAt(out, count));
  });
}
