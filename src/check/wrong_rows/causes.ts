// Harmless causes that the wrong rows may show. A cause is named only if it explains every row that was compared, and
// those include the ones with the largest errors. So a real fault among rounded values is not excused.

import { type Definition, meansNull, MILLIONTHS, rangeOf, type ResultColumn } from "../../queries/definition.ts";
import { isWrong, LEAST_ERROR, type RowPair } from "./compare.ts";

/** The relative error of what is computed in doubles from values that were loaded as 32-bit floats, with a margin. */
const FLOAT32_INPUT_ERROR = 2 ** -23;
/** The same for what is also added up in 32-bit floats. */
const FLOAT32_SUM_ERROR = 1e-5;
/** A deviation subtracts values of up to 100, so their absolute error counts, however small the deviation is. */
const FLOAT32_DEVIATION_ERROR = 6e-6;
/** Rounding changes at least this share of a column's values. */
const MANY = 0.1;

interface ValuePair {
  readonly expected: number;
  readonly actual: number;
}

/** The digits of a number's shortest text, and the power of ten of the first. */
function digitsOf(value: number): { digits: number; exponent: number } {
  const [mantissa, exponent] = Math.abs(value).toExponential().split("e");
  return { digits: mantissa.replace(".", "").length, exponent: Number(exponent) };
}

function mostOf(values: readonly ValuePair[], measure: (value: number) => number): number {
  return values.reduce((most, { actual }) => Math.max(most, measure(actual)), 0);
}

/** Whether each value is the right one, rounded to a multiple of its `step`. It may have been a 32-bit float before. */
function areRoundedTo(values: readonly ValuePair[], step: (expected: number) => number): boolean {
  return values.every(({ expected, actual }) => {
    const half = step(expected) / 2;
    return Math.abs(actual - expected) <= half + Math.min(half / 10, 2 * FLOAT32_INPUT_ERROR * expected);
  });
}

/** The digits are those of the column's longest value, so a wrong value does not pass for rounded by being short. */
function printedDigitsOf(values: readonly ValuePair[]): string | undefined {
  const decimals = mostOf(values, (value) => digitsOf(value).digits - 1 - digitsOf(value).exponent);
  if (areRoundedTo(values, () => 10 ** -decimals)) return `values rounded to ${decimals} decimals`;
  const digits = mostOf(values, (value) => digitsOf(value).digits);
  const step = (expected: number): number => 10 ** (digitsOf(expected).exponent - digits + 1);
  return areRoundedTo(values, step) ? `values rounded to ${digits} digits` : undefined;
}

/** In CSV, a 32-bit float is the shortest text that reads back as it. Any text of up to 7 digits may pass for that. */
function areFloat32(values: readonly ValuePair[]): boolean {
  const isShortestText = (value: number): boolean =>
    Number(Math.fround(value).toPrecision(digitsOf(value).digits)) === value;
  return mostOf(values, (value) => digitsOf(value).digits) > 7 && values.every(({ actual }) => isShortestText(actual));
}

function fitFloat32({ kind, statistic }: ResultColumn, values: readonly ValuePair[]): boolean {
  if (kind === "copied") return values.every(({ expected, actual }) => Math.fround(actual) === Math.fround(expected));
  // The population's deviation is always below the sample's, and in large groups by as little as rounding.
  const isBiased = statistic === "deviation" && values.every(({ expected, actual }) => actual <= expected);
  const relative = areFloat32(values) ? FLOAT32_SUM_ERROR : FLOAT32_INPUT_ERROR;
  const absolute = statistic === "deviation" ? FLOAT32_DEVIATION_ERROR : 0;
  return !isBiased &&
    values.every(({ expected, actual }) => Math.abs(actual - expected) <= relative * expected + absolute);
}

function roundingOfColumn(column: ResultColumn, index: number, pairs: readonly RowPair[]): string | undefined {
  const values = pairs.map(({ expected, actual }) => ({ expected: expected![index], actual: actual![index] || 0 }))
    .filter(({ expected }) => !meansNull(column, expected));
  const changed = values.filter(({ expected, actual }) => Math.abs(actual - expected) > LEAST_ERROR * expected).length;
  if (changed < MANY * values.length || (changed === 1 && values.length > 1)) return undefined;
  return printedDigitsOf(values) ?? (fitFloat32(column, values) ? "32-bit floats" : undefined);
}

/** What the floats were rounded to, such as "32-bit floats". Only for a result of which nothing but floats differ. */
export function roundingOf({ columns }: Definition, pairs: readonly RowPair[]): string | undefined {
  if (pairs.some(({ expected, actual }) => !expected || !actual)) return undefined;
  const differing = [...new Set(pairs.flatMap(({ differing }) => differing))].sort((a, b) => a - b);
  const causes = differing.map((index) => roundingOfColumn(columns[index], index, pairs));
  return causes.length > 0 && causes.every(Boolean) ? [...new Set(causes)].join(" and ") : undefined;
}

/** Whether a sum over a range differs by just the neighbours on its lower end, in a way that arithmetic can cause. */
function isAtLowerEnd(v2: number, range: number, { expected, actual }: ValuePair): boolean {
  const neighbour = Math.round((v2 - range) * MILLIONTHS) / MILLIONTHS;
  const neighbours = Math.round((actual - expected) / neighbour);
  const isWhole = Math.abs(actual - expected - neighbours * neighbour) <= 1e-9 * expected;
  // falsa compares the neighbour with the double `v2 - range`. Exact decimals always take it in; SQLite adds instead.
  const isInForFalsa = neighbour >= v2 - range;
  const couldDiffer = isInForFalsa ? neighbours < 0 && neighbour + range < v2 : neighbours > 0;
  return neighbour > 0 && isWhole && couldDiffer;
}

/** For window q8 and q12, what to say if only rows with a neighbour on the very end of their range differ. */
export function rangeEndOf(definition: Definition, pairs: readonly RowPair[]): string | undefined {
  const range = rangeOf(definition);
  const wrong = pairs.filter(isWrong);
  if (range === undefined || wrong.length === 0) return undefined;
  const [v2, sum] = [definition.columns.findIndex(({ name }) => name === "v2"), definition.columns.length - 1];
  const isExplained = ({ expected, actual, differing }: RowPair): boolean =>
    differing[0] === sum && isAtLowerEnd(expected![v2], range, { expected: expected![sum], actual: actual![sum] });
  if (!wrong.every(isExplained)) return undefined;
  return `the sums differ only where a neighbour is exactly ${range} lower: falsa takes v2 - ${range} as a double, ` +
    "and exact decimals or SQLite put some such neighbours on the other side of it";
}
