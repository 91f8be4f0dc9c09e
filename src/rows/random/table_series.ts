// Says how each column of falsa's own tables is drawn.
//
// A table comes in, and a description of each of its series of numbers goes out (series.ts). Read read_series.ts next,
// which makes any rows of a series from that description alone. The names given to `streamKey` decide the values, which
// are a promise: never change one.

import { type Column, seriesColumns } from "../../base/column.ts";
import type { KeySeries, MeasureSeries, RandomSeries, Selection } from "./series.ts";
import { type StreamKey, streamKey } from "./stream_key.ts";
import { GROUPBY_KEY_COLUMNS } from "../../datasets/groupby.ts";
import { keyFamilies } from "../../datasets/join.ts";
import type { Table } from "../../datasets/table.ts";

function keyFor(table: Table, column: Column, use: string): StreamKey {
  return streamKey(table.recipe.seed, `${table.role}.${column.name}.${use}`);
}

function nullsAmong(size: number, table: Table, column: Column): Selection {
  const percent = column.nullable ? table.recipe.nas : 0;
  return { key: keyFor(table, column, "nulls"), size, count: Math.floor(size * percent / 100) };
}

function measure(table: Table, column: Column): MeasureSeries {
  const first = column.type === "float64" ? 0 : 1;
  return {
    kind: "measure",
    key: keyFor(table, column, "values"),
    first,
    range: column.max + 1 - first,
    nullRows: nullsAmong(table.rows, table, column),
  };
}

function uniformKey(table: Table, column: Column, range: number): KeySeries {
  return { kind: "key", key: keyFor(table, column, "values"), range, nullKeys: nullsAmong(range, table, column) };
}

/** A shuffled family lists the shared keys, then those only on the left, then those only on the right. */
function joinKey(table: Table, column: Column): KeySeries {
  const { keys, unmatched } = keyFamilies(table.recipe.rows)[column.series];
  return {
    ...uniformKey(table, column, keys),
    cover: { key: keyFor(table, column, "order"), rows: table.rows },
    shuffle: {
      key: streamKey(table.recipe.seed, `family.${column.name}`),
      size: keys + unmatched,
      gapStart: table.role === "lhs" ? keys : keys - unmatched,
      gap: unmatched,
    },
  };
}

/** The series of an unsorted table from falsa's own stream. */
export function randomSeries(table: Table): RandomSeries[] {
  return seriesColumns(table.columns).map((column) => {
    if (table.role !== "groupby") return column.type === "int64" ? joinKey(table, column) : measure(table, column);
    return column.series < GROUPBY_KEY_COLUMNS ? uniformKey(table, column, column.max) : measure(table, column);
  });
}

/**
 * For each row of lhs or big, the place of its id3 in the shuffled family, from 1; null if lhs lacks that key for its
 * nulls. A key that both sides have is at the same place in both, before all that only one has.
 */
export function familyPlaces(table: Table, lhs: Table, series: number): KeySeries {
  const keyOf = (table: Table): KeySeries => joinKey(table, seriesColumns(table.columns)[series]);
  return { ...keyOf(table), shuffle: undefined, nullKeys: keyOf(lhs).nullKeys };
}
