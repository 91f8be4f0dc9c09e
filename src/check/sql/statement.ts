// The statement that runs the queries in an engine, and compares what it gives with the right sums.

import type { Sums } from "../../answers/exact_sum.ts";
import type { Dialect } from "../../formats/sql/dialects.ts";
import { type Definition, rangeOf, type TableNames } from "../../queries/definition.ts";
import type { Workload } from "../../queries/workload.ts";
import { sqlRole } from "../../queries/table_names.ts";
import { type Expression, SqlWriter } from "../expression.ts";
import { assumedDataset, type PassingTolerance, SEPARATOR, verdictOf } from "../verdict.ts";
import { fingerprintSql, PHRASES, select } from "./fingerprint_sql.ts";

export interface ScriptSettings {
  readonly dialect: Dialect;
  readonly names: TableNames;
  readonly tolerance: number;
}

/** The script offers tolerances up to 10 to this power. */
const MAX_OFFERED_EXPONENT = -5;

/** Fingerprints cannot tell small errors in many values from larger ones in a few, so this names both causes. */
function adviseTolerance(definition: Definition, passing?: PassingTolerance): Expression {
  if (!passing) return "";
  const range = rangeOf(definition);
  const neighbours = range === undefined ? "" : `, or exact decimals where a neighbour is exactly ${range} lower`;
  const causes = `a few wrong values${neighbours}, or rounding as in 32-bit floats: only for that, --tolerance 1e`;
  const isSmall: Expression = ["not", [">", passing.exponent, MAX_OFFERED_EXPONENT]];
  const advice: Expression = ["concat", `${SEPARATOR}this is ${causes}`, ["digits", passing.exponent], " would pass"];
  return ["first", ["and", passing.exists, isSmall], advice];
}

function checkQuery(definition: Definition, workload: Workload, sums: Sums, settings: ScriptSettings): string {
  const { name, reads, columns } = definition;
  const { dialect, names, tolerance } = settings;
  // The tables' rows are counted too, because a lost row changes no result if its key has no match.
  const tables = workload.tables.filter(({ role }) => reads.includes(role));
  const tableRows = Object.fromEntries(tables.map((table) => [sqlRole(table), table.rows]));
  const { modulus, expected, actual, differences, passingTolerance } = verdictOf(
    definition,
    sums,
    tolerance,
    tableRows,
  );
  // The table with the most columns comes last. DataFusion 48 to 52 would otherwise move it there, and in doing so fail
  // on the metadata of Arrow files.
  const sources = [
    ...tables.map(sqlRole).map((role) => `(SELECT count(*) AS ${role}_rows FROM ${names[role]}) AS ${role}_size`),
    `(\n${fingerprintSql(definition.sql(dialect, names), columns, modulus, dialect)}\n) AS fingerprints`,
  ];
  const counted = `SELECT * FROM ${sources.join("\nCROSS JOIN ")}`;

  const writer = new SqlWriter(PHRASES[dialect].textType);
  const found: Expression = { named: "differences", is: ["concat", ...differences] };
  const nextSteps = [
    `assumed the data of ${assumedDataset(workload)}`,
    "save the result, and falsa check shows its wrong rows",
  ];
  const advice: Expression = [
    "concat",
    adviseTolerance(definition, passingTolerance),
    SEPARATOR + nextSteps.join(SEPARATOR),
  ];
  const items = [
    `${name.slice(1)} AS query_number, '${name}' AS query`,
    `CASE WHEN ${writer.write(found)} = '' THEN 'ok' ELSE 'WRONG' END AS verdict`,
    `'${expected}' AS expected`,
    `${writer.write(["concat", actual, found, ["first", ["<>", found, ""], advice]])} AS actual`,
  ];
  return select(
    items,
    writer.layers.reduce((from, layer, at) => select(["*", ...layer], from, `step${at}`), counted),
    "compared",
  );
}

/** One statement, so that a client that returns only a script's last result shows every query. */
export function checkStatement(workload: Workload, sums: Sums, settings: ScriptSettings): string {
  const checks = workload.definitions.map((definition) => checkQuery(definition, workload, sums, settings));
  return `SELECT query, verdict, expected, actual FROM (\n${
    checks.join("\n\nUNION ALL\n\n")
  }\n) AS checks ORDER BY query_number`;
}
