// The benchmark's queries as SQL.

import type { Dialect } from "../formats/sql/dialects.ts";
import type { Benchmark } from "./definitions.ts";

/** What the engines spell differently. */
interface Phrases {
  readonly median: string;
  readonly deviation: string;
  readonly squaredCorrelation: string;
  readonly afterOuterJoin: string;
}

const STANDARD: Phrases = {
  median: "median(v3)",
  deviation: "stddev_samp(v3)",
  squaredCorrelation: "power(corr(v1, v2), 2)",
  afterOuterJoin: "",
};

const PHRASES: Record<Dialect, Phrases> = {
  duckdb: STANDARD,
  datafusion: STANDARD,
  // In ANSI mode, `corr` fails on a group without variance.
  spark: {
    ...STANDARD,
    squaredCorrelation: "try_divide(power(regr_sxy(v1, v2), 2), regr_sxx(v1, v2) * regr_syy(v1, v2))",
  },
  // Its `median` is approximate, its plain deviation and correlation lose digits, and its outer joins fill in zeros.
  clickhouse: {
    median: "quantileExactInclusive(0.5)(v3)",
    deviation: "stddevSampStable(v3)",
    squaredCorrelation: "power(corrStable(v1, v2), 2)",
    afterOuterJoin: " SETTINGS join_use_nulls = 1",
  },
};

function groupBy(keys: string, values: string): string {
  return `SELECT ${keys}, ${values} FROM x GROUP BY ${keys}`;
}

function groupbyQueries({ median, deviation, squaredCorrelation }: Phrases): Record<string, string> {
  return {
    q1: groupBy("id1", "sum(v1) AS v1"),
    q2: groupBy("id1, id2", "sum(v1) AS v1"),
    q3: groupBy("id3", "sum(v1) AS v1, avg(v3) AS v3"),
    q4: groupBy("id4", "avg(v1) AS v1, avg(v2) AS v2, avg(v3) AS v3"),
    q5: groupBy("id6", "sum(v1) AS v1, sum(v2) AS v2, sum(v3) AS v3"),
    q6: groupBy("id4, id5", `${median} AS median_v3, ${deviation} AS sd_v3`),
    q7: groupBy("id3", "max(v1) - min(v2) AS range_v1_v2"),
    q8: "SELECT id6, v3 AS largest2_v3 FROM (" +
      "SELECT id6, v3, row_number() OVER (PARTITION BY id6 ORDER BY v3 DESC) AS place FROM x WHERE v3 IS NOT NULL" +
      ") AS ranked WHERE place <= 2",
    q9: groupBy("id2, id4", `${squaredCorrelation} AS r2`),
    q10: groupBy("id1, id2, id3, id4, id5, id6", "sum(v3) AS v3, count(*) AS count"),
  };
}

const KEY_COLUMNS = {
  small: ["id1", "id4"],
  medium: ["id1", "id2", "id4", "id5"],
  big: ["id1", "id2", "id3", "id4", "id5", "id6"],
};

/** The right table's other keys take its name as a prefix. */
function joinWith(type: "INNER" | "LEFT", right: keyof typeof KEY_COLUMNS, key: string): string {
  const others = KEY_COLUMNS[right].filter((name) => name !== key).map((name) =>
    `${right}.${name} AS ${right}_${name}`
  );
  return `SELECT x.*, ${
    others.join(", ")
  }, ${right}.v2 AS v2 FROM x ${type} JOIN ${right} ON x.${key} = ${right}.${key}`;
}

function joinQueries({ afterOuterJoin }: Phrases): Record<string, string> {
  return {
    q1: joinWith("INNER", "small", "id1"),
    q2: joinWith("INNER", "medium", "id2"),
    q3: joinWith("LEFT", "medium", "id2") + afterOuterJoin,
    q4: joinWith("INNER", "medium", "id5"),
    q5: joinWith("INNER", "big", "id3"),
  };
}

/** One line, without a semicolon. */
export function queryText(benchmark: Benchmark, name: string, dialect: Dialect): string {
  return (benchmark === "groupby" ? groupbyQueries : joinQueries)(PHRASES[dialect])[name];
}
