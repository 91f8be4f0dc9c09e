import { UsageError } from "./errors.ts";
import { flagOf, formatCount, printable, show } from "./text.ts";

/** The error for a value that is not allowed: the flag, the value, and what would be. */
export function wrongValue(option: string, value: unknown, expected: string): UsageError {
  return new UsageError(option, `${printable(flagOf(option))} ${show(value)}: expected ${expected}`);
}

export function checkInteger(option: string, value: unknown, min: number, max: number, hint = ""): number {
  if (typeof value === "number" && Number.isInteger(value) && value >= min && value <= max) return value + 0;
  throw wrongValue(option, value, `a whole number from ${formatCount(min)} to ${formatCount(max)}${hint}`);
}

/** Matches in any case, and returns the choice as it is listed. */
export function checkChoice<Choice extends string>(
  option: string,
  value: unknown,
  choices: readonly Choice[],
): Choice {
  const wanted = typeof value === "string" ? value.toLowerCase() : undefined;
  const choice = choices.find((candidate) => candidate.toLowerCase() === wanted);
  if (choice === undefined) throw wrongValue(option, value, `one of ${choices.join(", ")}`);
  return choice;
}

export function checkBoolean(option: string, value: unknown = false): boolean {
  if (typeof value !== "boolean") throw wrongValue(option, value, "true or false");
  return value;
}

/** A misspelt option must not quietly give the default data. */
export function checkOptionNames(options: unknown, known: readonly string[]): void {
  if (typeof options !== "object" || options === null) {
    throw new UsageError("options", `expected an object of options, not ${show(options)}`);
  }
  const unknown = Object.keys(options).find((name) => !known.includes(name));
  if (unknown !== undefined) {
    throw new UsageError(unknown, `unknown option ${show(unknown)}: expected one of ${known.join(", ")}`);
  }
}
