// From what can be wrong with each column to what is said of a whole result.

import type { Figures } from "../answers/exact_sum.ts";
import { readFingerprint, readRowCount } from "../answers/fingerprint.ts";
import { wrongValue } from "../base/checks.ts";
import { type Definition, isFloat } from "../queries/definition.ts";
import type { Expression } from "./expression.ts";
import {
  clampedDigits,
  exponentOf,
  figureOf,
  type Finding,
  type Findings,
  findingsOf,
  offBy,
  RESULT_ROWS,
  SIX_DECIMALS,
} from "./findings.ts";

const FLOAT32_ERRORS = [1e-9, 1e-6] as const;

/** Not a semicolon, at which some clients split a script. */
export const SEPARATOR = " | ";

export function checkTolerance(tolerance: unknown = 1e-9): number {
  if (typeof tolerance === "number" && tolerance >= 0 && tolerance < 1) return tolerance;
  throw wrongValue("tolerance", tolerance, "a relative error from 0 to below 1, such as 1e-6");
}

export interface Verdict {
  /** Hashes are compared modulo this, so that no sum of them passes an int64. */
  readonly modulus: number;
  readonly expected: string;
  /** In the form of `expected`. */
  readonly actual: Expression;
  /** Each is empty, or `SEPARATOR` and what differs. The result is right if all are empty. */
  readonly differences: readonly Expression[];
}

function firstOf(subject: string, findings: readonly Finding[]): Expression {
  const said = (
    [when, text, ...more]: Finding,
  ): Expression[] => [when, ["concat", SEPARATOR + subject + text, ...more]];
  return ["first", ...findings.flatMap(said)];
}

function anyOf(findings: readonly (readonly Expression[])[]): Expression {
  return ["or", ...findings.map(([condition]) => condition)];
}

/** Where floats alone differ: the tolerance that they are within, and their likely cause. */
function adviseTolerance(all: readonly Findings[], othersDiffer: Expression): Expression[] {
  const floats = all.flatMap(({ rounding }) => rounding ?? []);
  if (floats.length === 0) return [];
  const worst = { named: "worst_error", is: ["greatest", 1e-30, ...floats.map(({ error }) => error)] } as const;
  const onlyFloats: Expression = {
    named: "only_floats_differ",
    is: ["and", ["not", othersDiffer], anyOf(floats.flatMap(({ alone, tied }) => [alone, ...tied]))],
  };
  const exponent: Expression = ["+", exponentOf(["greatest", worst, SIX_DECIMALS]), 1];
  const [least, most] = FLOAT32_ERRORS;
  return [
    firstOf("", [[["and", onlyFloats, [">", worst, least], [">", most, worst]], "this looks like 32-bit floats"]]),
    firstOf("", [[["and", onlyFloats, [">", 0, exponent]], "--tolerance 1e", ["digits", exponent], " would pass"]]),
  ];
}

/** `tableRows` has the right size of each table that the engine can count, as the figure `<table>_rows`. */
export function verdictOf(
  definition: Definition,
  figures: Figures,
  tolerance: number,
  tableRows: Readonly<Record<string, number>> = {},
): Verdict {
  const { columns } = definition;
  const rows = readRowCount(figures, definition.rowSets);
  const modulus = 2 ** Math.min(31, 62 - Math.ceil(Math.log2(rows + 1)));
  const context = {
    rows,
    modulus,
    tolerance,
    keysRepeat: definition.rows.kind === "join" && definition.rows.keys.length > 1,
  };
  const prints = columns.map((column) => readFingerprint(figures, column));
  const all = columns.map((column, at) => findingsOf(column, prints[at], context));
  const counts = [
    offBy("rows", { figure: RESULT_ROWS }, rows),
    ...Object.entries(tableRows).map(([table, rows]) =>
      offBy(`table ${table}: rows`, { figure: `${table}_rows` }, rows)
    ),
  ];

  // A wrong key changes every hash of its row, which then says nothing of the other columns.
  const ofKeys = all.filter((_, at) => columns[at].role === "key");
  const keyIsBlamed = { named: "key_is_blamed", is: anyOf([counts[0], ...ofKeys.flatMap(({ alone }) => alone)]) };
  const keysDiffer = { named: "keys_differ", is: anyOf([[keyIsBlamed], ...ofKeys.flatMap(({ tied }) => tied)]) };
  const ofColumns = all.map(({ alone, tied, rounding }, at) => {
    const unless = columns[at].role === "key" ? keyIsBlamed : keysDiffer;
    const guarded = [...tied, ...rounding?.tied ?? []]
      .map(([condition, ...text]): Finding => [["and", ["not", unless], condition], ...text]);
    return firstOf(`${columns[at].name}: `, [...alone, ...rounding ? [rounding.alone] : [], ...guarded]);
  });
  const othersDiffer = anyOf([...counts, ...all.flatMap(({ alone, tied }) => [...alone, ...tied])]);

  const shown: [label: string, expected: number, actual: Expression][] = [
    ["rows", rows, ["digits", { figure: RESULT_ROWS }]],
    ...columns.flatMap((column, at): typeof shown => {
      const [{ sum }, actual] = [prints[at], figureOf(column, "sum")];
      const isWhole = !isFloat(column.kind) && sum <= Number.MAX_SAFE_INTEGER;
      return column.role === "summed" ? [[column.name, sum, isWhole ? clampedDigits(actual) : ["text", actual]]] : [];
    }),
  ];
  for (const [table, rows] of Object.entries(tableRows)) {
    shown.push([table, rows, ["digits", { figure: `${table}_rows` }]]);
  }
  return {
    modulus,
    expected: shown.map(([label, expected]) => `${label}=${expected}`).join(" "),
    actual: ["concat", ...shown.flatMap(([label, , actual], at) => [`${at > 0 ? " " : ""}${label}=`, actual])],
    differences: [
      ...counts.map((finding) => firstOf("", [finding])),
      ...ofColumns,
      ...adviseTolerance(all, othersDiffer),
    ],
  };
}
