import { checkBoolean, checkChoice, checkInteger, wrongValue } from "../base/checks.ts";
import { type Size, SIZES } from "../base/choices.ts";
import { UsageError } from "../base/errors.ts";
import { show } from "../base/text.ts";
import type { Recipe } from "./table.ts";

/** What the groupby and join datasets have in common. */
export interface DatasetOptions {
  /** A standard row count. Default: `SMALL`, 1e7 rows. */
  size?: Size;
  /** Any row count up to 1e13, instead of `size`. */
  rows?: number;
  /** The percentage of nulls, 0 to 100. Default: 0. */
  nas?: number;
  /** 0 to 2^63-1; a bigint above 2^53. Default: 42. */
  seed?: number | bigint;
  /** Sort the rows by their keys. Default: false. */
  sort?: boolean;
}

export const DATASET_OPTIONS: readonly string[] = Object.keys(
  { size: true, rows: true, nas: true, seed: true, sort: true } satisfies Record<keyof DatasetOptions, true>,
);
export const ROWS_OF_SIZE: Record<Size, number> = { SMALL: 1e7, MEDIUM: 1e8, BIG: 1e9 };
const MAX_ROWS = 1e13;
const MAX_SEED = 2n ** 63n - 1n;

function checkSeed(seed: unknown): bigint {
  const exact = typeof seed === "number" && Number.isSafeInteger(seed) ? BigInt(seed) : seed;
  if (typeof exact === "bigint" && exact >= 0n && exact <= MAX_SEED) return exact;
  throw wrongValue("seed", seed, `a whole number from 0 to ${MAX_SEED}`);
}

/** Checks the options and fills in the defaults. `k` is left to the dataset. */
export function recipeOf(options: DatasetOptions, minRows: number): Recipe {
  const { size = "SMALL", rows, nas = 0, seed = 42 } = options;
  if (rows !== undefined && options.size !== undefined) {
    throw new UsageError("rows", `--rows ${show(rows)} and --size ${show(size)} both set the rows: give only one`);
  }
  return {
    engine: "falsa",
    rows: rows === undefined
      ? ROWS_OF_SIZE[checkChoice("size", size, SIZES)]
      : checkInteger("rows", rows, minRows, MAX_ROWS),
    k: 0,
    nas: checkInteger("nas", nas, 0, 100, " (a percentage)"),
    seed: checkSeed(seed),
    sort: checkBoolean("sort", options.sort),
  };
}
