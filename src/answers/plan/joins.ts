// Plans the jobs of a join with one right table.

import { seriesColumns } from "../../base/column.ts";
import { joinTables, keyFamilies } from "../../datasets/join.ts";
import type { Table } from "../../datasets/table.ts";
import { MILLIONTHS, type ResultRows } from "../../queries/definition.ts";
import { JOIN_SERIES, joinRowSet, seriesName } from "../../queries/join_queries.ts";
import { familyPlaces } from "../../rows/random/table_series.ts";
import type { OutputColumns, OutputSeries } from "../jobs/job.ts";
import { type JobPlan, MAX_SHARD_BYTES, type TableJob, withoutMemory } from "./rounds.ts";

type Join = Extract<ResultRows, { kind: "join" }>;

/** A check needs every series of a join's table, and a plain answer only the last, which is the measure. */
export function outputColumnsOf(table: Table, keys: readonly string[], isForCheck: boolean): OutputColumns {
  const columns = seriesColumns(table.columns);
  const values = columns.map(({ series, type }): OutputSeries => {
    const name = seriesName(table, series);
    return type === "float64" ? { series, name, kind: "copied", scale: MILLIONTHS } : { series, name, kind: "integer" };
  });
  if (!isForCheck) return { values: values.slice(-1) };
  return { values, keys: columns.filter(({ name }) => keys.includes(name)).map(({ series }) => series) };
}

/**
 * The join with falsa's own big needs no lookup. The way that keys are drawn tells for each row whether the other table
 * has its key, so each table emits its own columns of the matching rows.
 */
function planSides(lhs: Table, big: Table, { keys }: Join, isForCheck: boolean): JobPlan {
  const family = keyFamilies(lhs.rows)[JOIN_SERIES.big];
  return withoutMemory([lhs, big].map((table): TableJob => {
    const match = { places: familyPlaces(table, lhs, JOIN_SERIES.big), shared: family.keys - family.unmatched };
    const rowSet = joinRowSet("big", "matches");
    return {
      table,
      job: { kind: "rows", ...outputColumnsOf(table, keys, isForCheck), rowSet, countsRows: table === lhs, match },
    };
  }));
}

export function planJoin(lhs: Table, join: Join, budget: number, isForCheck: boolean): JobPlan {
  const { right, keys, isLeft } = join;
  const rightTable = joinTables(lhs.recipe)[right];
  if (right === "big" && lhs.recipe.engine === "falsa") return planSides(lhs, rightTable, join, isForCheck);
  const keySeries = JOIN_SERIES[right];
  const stored = outputColumnsOf(rightTable, [], isForCheck).values.filter(({ series }) => series !== keySeries);
  // Regions are multiples of 8 bytes and a word has 4, so keys are counted in pairs.
  const pairBytes = 8 * stored.length;
  const keyPairs = Math.ceil(lhs.columns[keySeries].max / 2);
  const shards = Math.ceil(keyPairs / Math.floor(Math.min(budget, MAX_SHARD_BYTES) / pairBytes));
  const pairsInShard = Math.ceil(keyPairs / shards);
  return {
    shards,
    bytes: pairsInShard * pairBytes,
    extraPasses: 0,
    place(shard, allocator): TableJob[] {
      const region = allocator.allocate(pairsInShard * pairBytes);
      const lookup = { keySeries, firstKey: 1 + shard * pairsInShard * 2, stored, region };
      return [
        { table: rightTable, job: { kind: "store", lookup } },
        {
          table: lhs,
          job: { kind: "look up", ...outputColumnsOf(lhs, keys, isForCheck), right, lookup, emitsMisses: isLeft },
        },
      ];
    },
  };
}
