import type { TableReader } from "../kernels/reader.ts";
import { familySize, shuffleColumn, type ShuffledSeries, shuffleFamily } from "./official/join_keys.ts";
import { drawsToScan, type JoinScan, scanJoin } from "./official/join_stream.ts";
import { chooseNulls, type NullsPlan } from "./official/nulls.ts";
import { recordCheckpoints, type Stretch } from "./official/replay.ts";
import type { SortPlan } from "./sort/sort_plan.ts";
import { chooseSplitters, distributeBlock, sortBucket } from "./sort/steps.ts";
import { openSeries, openSource, type Source } from "./source.ts";
import type { Workspace } from "./workspace.ts";

/** One piece of the work that comes before a table can be read. It leaves its result in the workspace. */
export type Step =
  | { readonly kind: "record-checkpoints"; readonly stretch: Stretch }
  | { readonly kind: "scan-join"; readonly scan: JoinScan }
  | { readonly kind: "shuffle-family" | "shuffle-column"; readonly series: ShuffledSeries }
  | { readonly kind: "choose-nulls"; readonly nulls: NullsPlan; readonly source: Source }
  | { readonly kind: "choose-splitters"; readonly sort: SortPlan; readonly source: Source }
  | { readonly kind: "distribute"; readonly sort: SortPlan; readonly source: Source; readonly block: number }
  | { readonly kind: "sort-bucket"; readonly sort: SortPlan; readonly bucket: number };

function openUnsorted({ sort, source }: { sort: SortPlan; source: Source }, workspace: Workspace): TableReader {
  return openSource(source, workspace, sort.layout.fields.map(({ column }) => column.series));
}

export function runStep(step: Step, workspace: Workspace): void {
  switch (step.kind) {
    case "record-checkpoints":
      return recordCheckpoints(step.stretch, workspace);
    case "scan-join":
      return scanJoin(step.scan, workspace);
    case "shuffle-family":
      return shuffleFamily(step.series, workspace);
    case "shuffle-column":
      return shuffleColumn(step.series, workspace);
    case "choose-nulls":
      return chooseNulls(step.nulls, openSeries(step.source, workspace), workspace);
    case "choose-splitters":
      return chooseSplitters(step.sort, openUnsorted(step, workspace), workspace);
    case "distribute":
      return distributeBlock(step.sort, step.block, openUnsorted(step, workspace), workspace);
    case "sort-bucket":
      return sortBucket(step.sort, step.bucket, workspace);
  }
}

/** Roughly how many nanoseconds it takes, which weighs its share of the progress. */
export function costOf(step: Step): number {
  switch (step.kind) {
    case "record-checkpoints":
      return (step.stretch.checkpoints.end - step.stretch.checkpoints.start) * step.stretch.series.interval;
    case "scan-join":
      return drawsToScan(step.scan.table) * 2;
    case "shuffle-family":
      return familySize(step.series.family) * 25;
    case "shuffle-column":
      return step.series.rows * 25;
    case "choose-nulls":
      return step.nulls.rows * (3 + step.nulls.percent / 2);
    case "choose-splitters":
      return 1;
    case "distribute":
    case "sort-bucket":
      return step.sort.rows / step.sort.pieces * 60;
  }
}
