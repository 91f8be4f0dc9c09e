// A window needs the rows sorted by its partition and its order. Windows that agree in both share a sort.

import { seriesColumns } from "../../base/column.ts";
import { sortKeys, type Table } from "../../datasets/table.ts";
import type { Workload } from "../../queries/workload.ts";
import type { SourceLimits } from "../../rows/limits.ts";
import { planOrder, planSource, type SourcePlan } from "../../rows/source_plan.ts";
import type { WindowScan } from "../jobs/job.ts";

/**
 * A sort plans with only this share of the limit. The rest is for its index of buckets, and for buffers that threads
 * keep from an earlier sort.
 */
const SORT_SHARE = 0.85;

export interface WindowSort {
  readonly table: Table;
  /** The series to sort by. Absent where the table is in that order already. */
  readonly keys?: readonly number[];
  readonly plan: SourcePlan;
  readonly scans: readonly WindowScan[];
}

function planSorted(
  table: Table,
  keys: readonly number[],
  scans: readonly WindowScan[],
  limits: SourceLimits,
): Pick<WindowSort, "keys" | "plan"> {
  const prepared = planSource(table, { ...limits, mustSpill: false });
  if (table.recipe.sort && keys.join() === sortKeys(table).join()) return { plan: prepared };
  const carried = scans.flatMap(({ measureSeries, keySeries }) => [measureSeries, keySeries])
    .filter((series) => series !== undefined);
  const sortLimits = { ...limits, memoryLimit: limits.memoryLimit * SORT_SHARE };
  return { keys, plan: planOrder(table, prepared, { keys, carried }, sortLimits) };
}

function takesWholePartition({ frame }: WindowScan): boolean {
  return frame.from === -Infinity && frame.to === Infinity && frame.range === undefined;
}

export function planWindowSorts(
  table: Table,
  { definitions, isForCheck }: Workload,
  limits: SourceLimits,
): WindowSort[] {
  const seriesOf = (name: string): number => seriesColumns(table.columns).findIndex((column) => column.name === name);
  const scans = definitions.flatMap(({ rows }) => rows.kind === "window" ? rows.values : [])
    .map(({ partition, ...value }): WindowScan => ({
      ...value,
      partitionSeries: partition === undefined ? undefined : seriesOf(partition),
      measureSeries: seriesOf("v2"),
      keySeries: isForCheck ? seriesOf("id3") : undefined,
    }));
  function keysOf({ partitionSeries, frame }: WindowScan): number[] {
    const orderSeries = seriesOf(frame.range === undefined ? "id3" : "v2");
    return [...new Set([partitionSeries ?? orderSeries, orderSeries])];
  }
  function sortOf(scans: readonly WindowScan[], mustSpill: boolean): WindowSort {
    const keys = keysOf(scans[0]);
    // Where all rows of a partition get the same value, their order matters only to a check, which tells them apart.
    const needsOnlyPartitions = !isForCheck && scans.every(takesWholePartition);
    const sortBy = needsOnlyPartitions ? keys.slice(0, 1) : keys;
    return { table, ...planSorted(table, sortBy, scans, { ...limits, mustSpill }), scans };
  }
  const groups = [...Map.groupBy(scans, (scan) => keysOf(scan).join()).values()];
  // If one sort spills, all do. The buffers that the threads keep from it may leave no room for another's rows.
  const anySpills = groups.some((scans) => sortOf(scans, false).plan.sort?.spillBytes);
  const sorts = groups.map((scans) => sortOf(scans, anySpills));
  // The sort with the largest buffers goes first. A thread cannot free a buffer, so growing one would waste the old.
  const bytesOf = ({ plan }: WindowSort): number => plan.sort?.bytesPerThread ?? 0;
  return sorts.sort((a, b) => bytesOf(b) - bytesOf(a));
}

export function rowsOfSorts(sorts: readonly WindowSort[]): number {
  return sorts.reduce((sum, { table, scans }) => sum + table.rows * scans.length, 0);
}
