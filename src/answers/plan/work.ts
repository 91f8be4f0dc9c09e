// From the quantities that the queries need to the work that gives them.

import { joinTables } from "../../datasets/join.ts";
import type { Table } from "../../datasets/table.ts";
import type { Measure, Quantity, RightRole } from "../../queries/definitions.ts";
import type { LookupJob } from "../jobs/job.ts";
import { planGroups, type Resources } from "./groups.ts";
import { MAX_SHARD_BYTES, type TableJob, type Work } from "./rounds.ts";

const JOIN_KEYS: Record<RightRole, string> = { small: "id1", medium: "id2", big: "id3" };

function columnOf(table: Table, name: string): Table["columns"][number] {
  return table.columns.find((column) => column.name === name)!;
}

function planTotal(table: Table, measure: Measure): Work {
  const job = { kind: "total", measure, series: columnOf(table, measure).series } as const;
  return { shards: 1, bytes: 0, extraPasses: 0, place: () => [{ table, job }] };
}

function planLookup(lhs: Table, right: RightRole, budget: number): Work {
  const rightTable = joinTables(lhs.recipe)[right];
  const key = JOIN_KEYS[right];
  const keyPairs = Math.ceil(columnOf(lhs, key).max / 2);
  // Memory is handed out in eights of bytes, which hold two keys.
  const shards = Math.ceil(keyPairs / Math.floor(Math.min(budget, MAX_SHARD_BYTES) / 8));
  const keysInShard = Math.ceil(keyPairs / shards) * 2;
  return {
    shards,
    bytes: keysInShard * 4,
    extraPasses: 0,
    place(shard, allocator): TableJob[] {
      const shared = { right, firstKey: 1 + shard * keysInShard, lookup: allocator.allocate(keysInShard * 4) };
      const on = (table: Table, kind: LookupJob["kind"], measure: Measure): TableJob => {
        const [keySeries, measureSeries] = [key, measure].map((name) => columnOf(table, name).series);
        return { table, job: { ...shared, kind, keySeries, measureSeries } };
      };
      return [on(rightTable, "store", "v2"), on(lhs, "look up", "v1")];
    },
  };
}

/** `table` is the groupby table, or lhs. Queries with the same keys share their groups. */
export function planWork(table: Table, quantities: readonly Quantity[], resources: Resources): Work[] {
  const measures = new Set(quantities.flatMap((quantity) => quantity.kind === "total" ? [quantity.of] : []));
  const rights = new Set(quantities.flatMap((quantity) => quantity.kind === "matches" ? [quantity.right] : []));
  const ofGroups = quantities.filter((quantity) => quantity.kind === "groups");
  return [
    ...[...measures].map((measure) => planTotal(table, measure)),
    ...[...rights].map((right) => planLookup(table, right, resources.budget)),
    ...[...new Set(ofGroups.map(({ keys }) => keys.join()))].map((keys) => {
      const values = ofGroups.filter((quantity) => quantity.keys.join() === keys).map(({ of }) => of);
      return planGroups(table, keys.split(","), values.filter((of) => of !== "count"), resources);
    }),
  ];
}
