// How a result's figures are compared with the right ones, and what is said where they differ.

import type { Figures } from "../answers/exact_sum.ts";
import { type Fingerprint, readFingerprint, readRowCount, WEIGHT_PRIMES } from "../answers/fingerprint.ts";
import { wrongValue } from "../base/checks.ts";
import { type Definition, isFloat, type ResultColumn } from "../queries/definition.ts";
import type { Expression } from "./expression.ts";

/** The most that rounding adds to a sum, relative to it, with each term. */
const ROUNDING = 2 ** -53;
/** What an engine's rounding may leave in a correlation. It matters where that is close to 0. */
const CORRELATION_ERROR = 1e-12;
/** If every value is just within the tolerance, the weighted sums pass this many times it in 3 of 1e7 checks. */
const WEIGHTED_REACH = 3.3;
/** Below this tolerance, a copied float cannot round to other decimals. */
const SIX_DECIMALS = 5e-9;
const FLOAT32_ERRORS = [1e-9, 1e-6] as const;
/** Of a row's weights, taken together. */
const WEIGHT_VARIANCE = WEIGHT_PRIMES.reduce((sum, prime) => sum + (prime * prime - 1) / 12, 0);

/** Not a semicolon, at which some clients split a script. */
export const SEPARATOR = " | ";

/** A result's figures are called `result_rows` and `<column>_<figure>`. */
export type ColumnFigure = "malformed" | "nulls" | "sum" | "hash" | "presence" | `weighted${number}`;
export const RESULT_ROWS = "result_rows";

export function figureOf({ name }: ResultColumn, figure: ColumnFigure): { figure: string } {
  return { figure: `${name}_${figure}` };
}

/** Stands for a label of another form, a fraction among integers, or a number that is not between this and `largestValue`. */
export const MALFORMED = -1_000_000;

export function largestValue({ kind }: ResultColumn): number {
  return kind === "copied" ? 1e9 : 9e15;
}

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

/** A condition, and what to say if it holds. */
type Finding = [condition: Expression, text: string, ...more: Expression[]];

function firstOf(subject: string, findings: readonly Finding[]): Expression {
  return [
    "first",
    ...findings.flatMap((
      [when, first, ...text],
    ): Expression[] => [when, ["concat", `${SEPARATOR}${subject}${first}`, ...text]]),
  ];
}

function clampedDigits(number: Expression): Expression {
  return ["digits", ["least", ["greatest", number, -9e18], 9e18]];
}

function offBy(what: string, actual: Expression, expected: number, slack = 0): Finding {
  const difference: Expression = ["-", actual, expected];
  const differs: Expression = slack === 0 ? ["<>", actual, expected] : [">", ["abs", difference], slack];
  return [differs, `${what} off by `, what === "sum" ? clampedDigits(difference) : ["digits", difference]];
}

function anyOf(findings: readonly (readonly Expression[])[]): Expression {
  return ["or", ...findings.map(([condition]) => condition)];
}

/** The power of ten of a positive number's first digit, once it is rounded to that. */
function exponentOf(number: Expression): Expression {
  return ["floor", ["log10", ["/", number, 0.95]]];
}

/** Two digits will do for a bound, and they hide the order in which squares were added. */
function rounded(bound: number): number {
  return Number(bound.toPrecision(2));
}

interface Context {
  readonly rows: number;
  readonly modulus: number;
  readonly tolerance: number;
  /** Rows with equal keys have equal weights, so rounding errors need not cancel. */
  readonly keysRepeat: boolean;
}

/** What can be wrong with a column: taken alone, or in how its values go with the rows' keys. */
interface Findings {
  readonly alone: readonly Finding[];
  readonly tied: readonly Finding[];
  /** For floats: their relative error, and the findings that a tolerance can remove. */
  readonly rounding?: { readonly error: Expression; readonly alone: Finding; readonly tied: readonly Finding[] };
}

function floatFindings(column: ResultColumn, right: Fingerprint, context: Context): Findings["rounding"] {
  const { rows, modulus, tolerance, keysRepeat } = context;
  const named = (name: string, is: Expression): Expression => ({ named: `${column.name}_${name}`, is });
  const norm = Math.max(Math.sqrt(WEIGHT_VARIANCE * right.squares), Math.hypot(...right.weighted));
  const misses = right.weighted.map((
    sum,
    at,
  ): Expression => ["power", ["-", figureOf(column, `weighted${at}`), sum], 2]);
  const sumMiss = named("miss", ["abs", ["-", figureOf(column, "sum"), right.sum]]);
  const weightedMiss = named("weighted_miss", ["sqrt", ["+", ...misses]]);
  const relative = (miss: Expression, size: number): Expression => ["/", miss, Math.max(size, 1e-30)];
  const error = named("error", [
    "greatest",
    relative(sumMiss, right.sum),
    relative(weightedMiss, rounded(norm)),
    1e-30,
  ]);

  // The length of the vector of errors that correlations may have.
  const noise = column.statistic === "correlation"
    ? 2 * CORRELATION_ERROR * Math.sqrt(right.sum) + Math.sqrt(rows) * CORRELATION_ERROR ** 2
    : 0;
  const sumBound = right.sum * (tolerance + rows * ROUNDING) + noise * Math.sqrt(rows);
  const weightedRounding = (keysRepeat ? rows : Math.sqrt(rows)) * ROUNDING;
  const weightedBound = WEIGHTED_REACH * (norm * (tolerance + weightedRounding) + noise * Math.sqrt(WEIGHT_VARIANCE));
  const digit: Expression = ["floor", ["+", ["/", error, ["power", 10, exponentOf(error)]], 0.5]];
  const size = named("size", ["concat", ["digits", digit], "e", ["digits", exponentOf(error)]]);
  const tied: Finding[] = [[[">", weightedMiss, rounded(weightedBound)], "off by a relative ", size]];
  if (column.kind === "copied" && tolerance < SIX_DECIMALS) {
    tied.push([["<>", figureOf(column, "hash"), right.hash % modulus], "some values differ in their six decimals"]);
  }
  return { error, alone: [[">", sumMiss, rounded(sumBound)], "off by a relative ", size], tied };
}

function findingsOf(column: ResultColumn, right: Fingerprint, context: Context): Findings {
  const { rows, modulus } = context;
  const malformed = figureOf(column, "malformed");
  const form = column.kind === "label"
    ? `labels like id${"7".padStart(column.minDigits!, "0")}`
    : isFloat(column.kind)
    ? "numbers in range"
    : "whole numbers in range";
  const alone: Finding[] = [
    [[">", malformed, 0], `values that are not ${form}: `, ["digits", malformed]],
    offBy("nulls", figureOf(column, "nulls"), rows - right.count),
  ];
  const differs = (
    figure: "hash" | "presence",
  ): Expression => ["<>", figureOf(column, figure), right[figure] % modulus];
  if (isFloat(column.kind)) {
    return {
      alone,
      tied: [[differs("presence"), "nulls on other rows"]],
      rounding: floatFindings(column, right, context),
    };
  }
  const slack = right.sum > Number.MAX_SAFE_INTEGER ? rounded(right.sum * rows * ROUNDING) : 0;
  return {
    alone: [...alone, offBy("sum", figureOf(column, "sum"), right.sum, slack)],
    tied: [[differs("hash"), "the right sum, but other values on some rows"]],
  };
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
    ...Object.entries(tableRows).map((
      [table, rows],
    ): typeof shown[0] => [table, rows, ["digits", { figure: `${table}_rows` }]]),
  ];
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
