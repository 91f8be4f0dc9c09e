// A window needs the rows sorted by its partition and its order. Windows that agree in both share a sort.

import { seriesColumns } from "../../base/column.ts";
import { sortKeys, type Table } from "../../datasets/table.ts";
import type { Questions } from "../../queries/questions.ts";
import type { SourceLimits } from "../../rows/limits.ts";
import { planOrder, planSource, type SourcePlan } from "../../rows/source_plan.ts";
import type { WindowScan } from "../jobs/job.ts";

/** A sort's tables of buckets come on top of its limit, and so does what a thread keeps from a wider sort. */
const SORT_SHARE = 0.85;

export interface Order {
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
): Pick<Order, "keys" | "plan"> {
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

export function planOrders(table: Table, { definitions, isForCheck }: Questions, limits: SourceLimits): Order[] {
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
  function orderOf(scans: readonly WindowScan[], mustSpill: boolean): Order {
    const keys = keysOf(scans[0]);
    // Where all rows of a partition get the same value, their order matters only to a check, which tells them apart.
    const needsOnlyPartitions = !isForCheck && scans.every(takesWholePartition);
    const sortBy = needsOnlyPartitions ? keys.slice(0, 1) : keys;
    return { table, ...planSorted(table, sortBy, scans, { ...limits, mustSpill }), scans };
  }
  const groups = [...Map.groupBy(scans, (scan) => keysOf(scan).join()).values()];
  // The threads' buffers for a sort that spills may fill the limit, and leave no room for a narrower sort's rows.
  const anySpills = groups.some((scans) => orderOf(scans, false).plan.sort?.spillBytes);
  const orders = groups.map((scans) => orderOf(scans, anySpills));
  // A thread keeps its memory for sorting, and would leave an outgrown buffer behind.
  const bytesOf = ({ plan }: Order): number => plan.sort?.bytesPerThread ?? 0;
  return orders.sort((a, b) => bytesOf(b) - bytesOf(a));
}

export function rowsOfOrders(orders: readonly Order[]): number {
  return orders.reduce((sum, { table, scans }) => sum + table.rows * scans.length, 0);
}
