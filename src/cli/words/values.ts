// Numbers as people type them. They are read exactly, as decimal text, so nothing is ever rounded into range.

import { wrongValue } from "../../base/checks.ts";

/** Digits, grouped by underscores or by commas in threes; then a fraction, an exponent and a unit. */
const NUMBER = /^\+?(\d+(?:_\d+)*|[1-9]\d{0,2}(?:,\d{3})+)(?:\.(\d+))?(?:e([+-]?\d{1,2}))? ?([a-z]*)$/;

const COUNT_UNITS = new Map([["", 1e0], ["k", 1e3], ["m", 1e6], ["b", 1e9], ["g", 1e9], ["t", 1e12]]);
const BYTE_UNITS = new Map([
  ["", 1],
  ["b", 1],
  ...["k", "m", "g", "t"].flatMap((prefix, index): [string, number][] => [
    [prefix, 1000 ** (index + 1)],
    [`${prefix}b`, 1000 ** (index + 1)],
    [`${prefix}i`, 1024 ** (index + 1)],
    [`${prefix}ib`, 1024 ** (index + 1)],
  ]),
]);

/** The number as `[numerator, denominator]`. */
function parseFraction(text: string, units: ReadonlyMap<string, number>): [bigint, bigint] | undefined {
  const [, whole, decimals = "", exponent = "0", unitName] = NUMBER.exec(text.trim().toLowerCase()) ?? [];
  const unit = units.get(unitName);
  if (unit === undefined) return undefined;
  const power = Number(exponent) - decimals.length;
  const digits = BigInt(whole.replace(/[_,]/g, "") + decimals) * BigInt(unit);
  return power >= 0 ? [digits * 10n ** BigInt(power), 1n] : [digits, 10n ** BigInt(-power)];
}

export function parseWholeNumber(option: string, text: string): bigint {
  // In much of the world, 1.000 is a thousand.
  if (/^\+?\d{1,3}\.\d{3}$/.test(text.trim())) {
    throw wrongValue(option, text, "a number that cannot be read in two ways, such as 1000 or 1_000");
  }
  const fraction = parseFraction(text, COUNT_UNITS);
  if (fraction && fraction[0] % fraction[1] === 0n) return fraction[0] / fraction[1];
  throw wrongValue(option, text, "a whole number, not below zero, such as 12, 1e7, 2.5e7, 10_000, 10,000 or 10M");
}

/** The range is for the option's own check to judge. */
export function parseCount(option: string, text: string): number {
  return Number(parseWholeNumber(option, text));
}

export function parsePercent(option: string, text: string): number {
  const digits = /^(\d+)(?:\.0{1,2})? ?%?$/.exec(text.trim())?.[1];
  if (digits === undefined) throw wrongValue(option, text, "a whole percentage from 0 to 100, such as 5");
  return Number(digits);
}

export function parseBytes(option: string, text: string): number {
  const fraction = parseFraction(text, BYTE_UNITS);
  if (!fraction) throw wrongValue(option, text, "a size such as 512MB, 1.5GB or 2GiB");
  return Number(fraction[0] / fraction[1]);
}

export function parseDecimal(option: string, text: string): number {
  if (/^\+?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text.trim())) return Number(text);
  throw wrongValue(option, text, "a number such as 1e-6 or 0.001");
}
