// What can be wrong with one column of a result, as conditions on its figures.

import { type Fingerprint, WEIGHT_PRIMES } from "../answers/fingerprint.ts";
import { isFloat, type ResultColumn } from "../queries/definition.ts";
import type { Expression } from "./expression.ts";

/** The most that rounding adds to a sum, relative to it, with each term. */
const ROUNDING = 2 ** -53;
/** What an engine's rounding may leave in a correlation. It matters where that is close to 0. */
const CORRELATION_ERROR = 1e-12;
/** If every value is just within the tolerance, the weighted sums pass this many times it in 3 of 1e7 checks. */
const WEIGHTED_REACH = 3.3;
/** Below this tolerance, a copied float cannot round to other decimals. */
export const SIX_DECIMALS = 5e-9;
/** Of a row's weights, taken together. */
const WEIGHT_VARIANCE = WEIGHT_PRIMES.reduce((sum, prime) => sum + (prime * prime - 1) / 12, 0);

/** A result's figures are called `result_rows` and `<column>_<figure>`. */
export type ColumnFigure = "malformed" | "nulls" | "sum" | "hash" | "presence" | `weighted${number}`;
export const RESULT_ROWS = "result_rows";

export function figureOf({ name }: ResultColumn, figure: ColumnFigure): { figure: string } {
  return { figure: `${name}_${figure}` };
}

/** Stands for a label of another form, a fraction among integers, or a number outside this and `largestValue`. */
export const MALFORMED = -1_000_000;

export function largestValue({ kind }: ResultColumn): number {
  return kind === "copied" ? 1e9 : 9e15;
}

/** A condition, and what to say if it holds. */
export type Finding = [condition: Expression, text: string, ...more: Expression[]];

export function clampedDigits(number: Expression): Expression {
  return ["digits", ["least", ["greatest", number, -9e18], 9e18]];
}

export function offBy(what: string, actual: Expression, expected: number, slack = 0): Finding {
  const difference: Expression = ["-", actual, expected];
  const differs: Expression = slack === 0 ? ["<>", actual, expected] : [">", ["abs", difference], slack];
  return [differs, `${what} off by `, what === "sum" ? clampedDigits(difference) : ["digits", difference]];
}

/** The power of ten of a positive number's first digit, once it is rounded to that. */
export function exponentOf(number: Expression): Expression {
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
export interface Findings {
  readonly alone: readonly Finding[];
  readonly tied: readonly Finding[];
  /** For floats: their relative error, and the findings that a tolerance can remove. */
  readonly rounding?: { readonly error: Expression; readonly alone: Finding; readonly tied: readonly Finding[] };
}

function floatFindings(column: ResultColumn, right: Fingerprint, context: Context): Findings["rounding"] {
  const { rows, modulus, tolerance, keysRepeat } = context;
  const named = (name: string, is: Expression): Expression => ({ named: `${column.name}_${name}`, is });
  const norm = Math.max(Math.sqrt(WEIGHT_VARIANCE * right.squares), Math.hypot(...right.weighted));
  const squared = (sum: number, at: number): Expression => ["power", ["-", figureOf(column, `weighted${at}`), sum], 2];
  const sumMiss = named("miss", ["abs", ["-", figureOf(column, "sum"), right.sum]]);
  const weightedMiss = named("weighted_miss", ["sqrt", ["+", ...right.weighted.map(squared)]]);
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

export function findingsOf(column: ResultColumn, right: Fingerprint, context: Context): Findings {
  const { rows, modulus } = context;
  const { kind, minDigits = 1, total } = column;
  const malformed = figureOf(column, "malformed");
  const form = kind === "label"
    ? `labels like id${"7".padStart(minDigits, "0")}`
    : `${isFloat(kind) ? "" : "whole "}numbers in range`;
  const isMalformed: Finding = [[">", malformed, 0], `values that are not ${form}: `, ["digits", malformed]];
  const alone = [isMalformed, offBy("nulls", figureOf(column, "nulls"), rows - right.count)];
  function differs(figure: "hash" | "presence"): Expression {
    return ["<>", figureOf(column, figure), right[figure] % modulus];
  }
  if (isFloat(kind)) {
    const rounding = floatFindings(column, right, context);
    // Null is 0 in a sum, and a small one may be rounded to that.
    if (total) return { alone: [isMalformed], tied: [], rounding };
    return { alone, tied: [[differs("presence"), "nulls on other rows"]], rounding };
  }
  const slack = right.sum > Number.MAX_SAFE_INTEGER ? rounded(right.sum * rows * ROUNDING) : 0;
  return {
    alone: [...alone, offBy("sum", figureOf(column, "sum"), right.sum, slack)],
    tied: [[differs("hash"), "the right sum, but other values on some rows"]],
  };
}
