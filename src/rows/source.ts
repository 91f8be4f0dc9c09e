// Makes the rows of a table.
//
// A `Source` comes in, which is plain data that says how a table is drawn. What goes out is a reader for each series,
// which fills an array with the values of any range of rows. A series is one stream of numbers, and a join's id1 and
// id4 are two columns that show the same one.
//
// random/ draws falsa's own data, official/ replays R's, and sort/ orders either. The last two must first be prepared
// in shared memory. Read source_plan.ts next, which plans that.

import { Scratch } from "../kernels/memory.ts";
import { MAX_SLICE_ROWS, type SeriesReader, type TableReader } from "../kernels/reader.ts";
import { openShuffled, type ShuffledSeries } from "./official/join_keys.ts";
import { type NullMask, openMasked } from "./official/nulls.ts";
import { openReplay, type ReplayedSeries } from "./official/replay.ts";
import { openRandomSeries } from "./random/read_series.ts";
import type { RandomSeries } from "./random/series.ts";
import type { SortPlan } from "./sort/sort_plan.ts";
import { openSorted } from "./sort/read_sorted.ts";
import type { Workspace } from "./workspace.ts";

/** Where a table's values come from, as plain data that can be sent to a worker. */
export type Source =
  | { readonly kind: "random"; readonly series: readonly RandomSeries[] }
  | { readonly kind: "official"; readonly series: readonly (ReplayedSeries | ShuffledSeries)[] }
  | { readonly kind: "masked"; readonly source: Source; readonly masks: readonly NullMask[] }
  | { readonly kind: "sorted"; readonly sort: SortPlan }
  | { readonly kind: "side-by-side"; readonly sources: readonly Source[] };

export function openSeries(source: Source, workspace: Workspace): SeriesReader[] {
  switch (source.kind) {
    case "random":
      return source.series.map(openRandomSeries);
    case "official":
      return source.series.map((series) =>
        series.kind === "replayed" ? openReplay(series, workspace) : openShuffled(series, workspace)
      );
    case "masked":
      return openSeries(source.source, workspace).map((read, i) => openMasked(read, source.masks[i], workspace));
    case "sorted":
      return openSorted(source.sort, workspace);
    case "side-by-side":
      return source.sources.flatMap((part) => openSeries(part, workspace));
  }
}

/** The extra bytes give kernels their slack, and keep the series out of one another's cache sets. */
const SERIES_BYTES = MAX_SLICE_ROWS * 8 + 448;
const sliceScratch = new Scratch();

/** With `only`, it spends no time on the other series, whose arrays then hold no values. */
export function openSource(source: Source, workspace: Workspace, only?: readonly number[]): TableReader {
  const readers = openSeries(source, workspace);
  const first = sliceScratch.reserve(readers.length * SERIES_BYTES);
  const pointers = readers.map((_, series) => first + series * SERIES_BYTES);
  const wanted = only ?? [...readers.keys()];
  return (start, count) => {
    for (const series of wanted) readers[series](start, count, pointers[series]);
    return pointers;
  };
}
