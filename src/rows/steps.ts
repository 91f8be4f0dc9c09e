import { buildKeys, type ShuffledSeries } from "./official/join_keys.ts";
import { chooseNulls, type NullsPlan } from "./official/nulls.ts";
import { type ScanPlan, scanStream } from "./official/scan.ts";
import type { SortPlan } from "./sort/plan.ts";
import { chooseSplitters, distributeRun, sortBucket } from "./sort/steps.ts";
import type { Workspace } from "./workspace.ts";
import { openSeries, openSource, type Source } from "./source.ts";

/** One piece of the work that comes before a table can be read. It leaves its result in the workspace. */
export type Step =
  | { readonly kind: "scan"; readonly scan: ScanPlan }
  | { readonly kind: "build-keys"; readonly series: ShuffledSeries }
  | { readonly kind: "choose-nulls"; readonly nulls: NullsPlan; readonly source: Source }
  | { readonly kind: "choose-splitters"; readonly sort: SortPlan; readonly source: Source }
  | { readonly kind: "distribute"; readonly sort: SortPlan; readonly source: Source; readonly run: number }
  | { readonly kind: "sort-bucket"; readonly sort: SortPlan; readonly bucket: number };

export function runStep(step: Step, workspace: Workspace): void {
  switch (step.kind) {
    case "scan":
      return scanStream(step.scan, workspace);
    case "build-keys":
      return buildKeys(step.series, workspace);
    case "choose-nulls":
      return chooseNulls(step.nulls, openSeries(step.source, workspace), workspace);
    case "choose-splitters":
      return chooseSplitters(step.sort, openSource(step.source, workspace), workspace);
    case "distribute":
      return distributeRun(step.sort, step.run, openSource(step.source, workspace), workspace);
    case "sort-bucket":
      return sortBucket(step.sort, step.bucket, workspace);
  }
}
