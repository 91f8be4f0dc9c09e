import { seriesColumns } from "../../base/column.ts";
import { joinTables, keyFamilies } from "../../datasets/join.ts";
import type { Table } from "../../datasets/table.ts";
import { MILLIONTHS, type ResultRows } from "../../queries/definition.ts";
import { JOIN_SERIES, joinRowSet, seriesName } from "../../queries/join_queries.ts";
import { familyPlaces } from "../../rows/random/table_series.ts";
import type { OutputColumns, OutputSeries } from "../jobs/job.ts";
import { type JobPlan, MAX_SHARD_BYTES, type TableJob, withoutMemory } from "./rounds.ts";

type Join = Extract<ResultRows, { kind: "join" }>;

/** A check takes all series of a join's table, and an answer only the measure. */
export function outputColumnsOf(table: Table, keys: readonly string[], isForCheck: boolean): OutputColumns {
  const columns = seriesColumns(table.columns);
  const values = columns.map(({ series, type }): OutputSeries => {
    const name = seriesName(table, series);
    return type === "float64" ? { series, name, kind: "copied", scale: MILLIONTHS } : { series, name, kind: "integer" };
  });
  if (!isForCheck) return { values: values.slice(-1) };
  return { values, keys: columns.filter(({ name }) => keys.includes(name)).map(({ series }) => series) };
}

/** In falsa's own data the key family tells which rows match, so each table adds its columns, and none is stored. */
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
  // Memory is handed out in eights of bytes, so keys are taken in pairs.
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
