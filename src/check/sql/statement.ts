// The statement that runs the queries in an engine, and compares what it gives with the answers.

import type { Table } from "../../datasets/table.ts";
import type { Dialect } from "../../formats/sql/dialects.ts";
import type { Definition, Summed } from "../../queries/definitions.ts";
import type { Answer } from "../../answers/options.ts";
import type { Questions } from "../../queries/questions.ts";
import { queryText } from "../../queries/query_text.ts";

const RELATIVE_TOLERANCE = 1e-9;
/** The most that rounding adds to a sum, relative to it, with each term. */
const ROUNDING = 2 ** -53;
/** What an engine's rounding may leave in a correlation. It matters where that is close to 0. */
const CORRELATION_ERROR = 1e-12;

const TEXT_TYPES: Record<Dialect, string> = {
  duckdb: "VARCHAR",
  datafusion: "VARCHAR",
  spark: "STRING",
  clickhouse: "String",
};

/** A number that the engine must arrive at. */
interface Comparison {
  readonly label: string;
  readonly alias: string;
  readonly expected: number;
  /** Absent for whole numbers, which must be equal. */
  readonly tolerance?: number;
}

export function sqlName({ role }: Table): string {
  return role === "groupby" || role === "lhs" ? "x" : role;
}

function toleranceOf({ quantity, unit }: Summed, expected: number, rows: number): number | undefined {
  if (unit === "integer") return undefined;
  const tolerance = expected * RELATIVE_TOLERANCE;
  if (quantity.kind === "groups" && quantity.of === "r2") {
    return tolerance + 2 * CORRELATION_ERROR * Math.sqrt(rows * expected) + rows * CORRELATION_ERROR ** 2;
  }
  // A small table's few values are added over and over, so their rounding errors do not cancel.
  const repeats = quantity.kind === "matches" && quantity.of === "v2" && quantity.right === "small";
  return repeats ? tolerance + expected * rows * ROUNDING : tolerance;
}

/** Engines give NULL, NaN or infinity where a deviation or a correlation is undefined. Elsewhere NaN is wrong. */
function sumOf(column: string, { quantity }: Summed): string {
  const mayBeNaN = quantity.kind === "groups" && (quantity.of === "sd" || quantity.of === "r2");
  return `coalesce(sum(${mayBeNaN ? `CASE WHEN abs(${column}) < 1e300 THEN ${column} END` : column}), 0)`;
}

/** With an exponent, which every engine reads as a double. A NULL or a NaN makes neither form true. */
function conditionOf({ alias, expected, tolerance }: Comparison): string {
  if (tolerance === undefined) return `${alias} = ${expected}`;
  return `abs(${alias} - ${expected.toExponential()}) <= ${tolerance.toExponential(1)}`;
}

function checkQuery(definition: Definition, answer: Answer, questions: Questions, dialect: Dialect): string {
  const { name, reads } = definition;
  const sums = Object.entries(definition.sums);
  // A lost row may change no answer, such as one whose key has no match.
  const tables = questions.tables.filter(({ role }) => reads.includes(role));
  const comparisons: Comparison[] = [
    { label: "rows", alias: "result_rows", expected: answer.rows },
    ...sums.map(([label, summed]) => {
      const expected = answer.sums[label];
      return { label, alias: `sum_${label}`, expected, tolerance: toleranceOf(summed, expected, answer.rows) };
    }),
    ...tables.map((table) => ({ label: sqlName(table), alias: `${sqlName(table)}_rows`, expected: table.rows })),
  ];
  const expected = comparisons.map(({ label, expected }) => `${label}=${expected}`);
  const actual = comparisons
    .map(({ label, alias }, index) => `'${index > 0 ? " " : ""}${label}=', CAST(${alias} AS ${TEXT_TYPES[dialect]})`);
  const aggregates = sums.map(([column, summed]) => `${sumOf(column, summed)} AS sum_${column}`);
  return [
    `SELECT ${name.slice(1)} AS query_number, '${name}' AS query,`,
    `  CASE WHEN ${comparisons.map(conditionOf).join(" AND ")} THEN 'ok' ELSE 'WRONG' END AS verdict,`,
    `  '${expected.join(" ")}' AS expected,`,
    `  concat(${actual.join(", ")}) AS actual`,
    `FROM (`,
    `  SELECT count(*) AS result_rows, ${aggregates.join(", ")}`,
    `  FROM (${queryText(questions.benchmark, name, dialect)}) AS result`,
    `) AS sums`,
    ...tables.map(sqlName).map((table) =>
      `CROSS JOIN (SELECT count(*) AS ${table}_rows FROM ${table}) AS ${table}_size`
    ),
  ].join("\n");
}

/** One statement, so that a client that returns only a script's last result shows every query. */
export function checkStatement(questions: Questions, answers: readonly Answer[], dialect: Dialect): string {
  const checks = questions.definitions.map((definition, i) => checkQuery(definition, answers[i], questions, dialect));
  const union = checks.join("\nUNION ALL\n").replaceAll(/^/gm, "  ");
  return `SELECT query, verdict, expected, actual FROM (\n${union}\n) AS checks ORDER BY query_number`;
}
