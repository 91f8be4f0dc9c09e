import { checkChoice } from "../base/checks.ts";
import { JOIN_ROLES, type Size, SIZES } from "../base/choices.ts";
import { groupbyTable } from "./groupby.ts";
import { joinTables, keyFamilies } from "./join.ts";
import { countName } from "./names.ts";
import { ROWS_OF_SIZE } from "./options.ts";
import type { Recipe, Table } from "./table.ts";
import { UsageError } from "../base/errors.ts";
import { formatCount, show } from "../base/text.ts";

export const R_SEED = 108;
const R_MAX_INTEGER = 2 ** 31 - 1;
const NAME = /^([GJ])1_(\d+(?:e\d+)?)_(\d+(?:e\d+)?|NA)_(\d+)_([01])(?:\.csv)?$/i;

/** The official name for a file in falsa's own naming, or else two examples. */
function likelyName(name: string): string {
  const [, rows, k, nas] = /^G1_(\d+e\d+)_\1_([1-9]\d{0,9})_(\d{1,2})(?:\.\w+)?$/.exec(name) ?? [];
  if (rows !== undefined) return `G1_${rows}_${countName(Number(k))}_${nas}_0`;
  const [, joinStem] = /^(J1_\d+e\d+_NA_\d{1,2})(?:\.\w+)?$/.exec(name) ?? [];
  return joinStem === undefined ? "G1_1e7_1e2_0_0 or J1_1e7_NA_5_0" : `${joinStem}_0`;
}

/**
 * Describes the tables of an official db-benchmark case: one for a groupby name, and lhs, small, medium and big
 * for a join name. As CSV they are the files of the benchmark's R scripts, byte for byte.
 *
 * @example
 * ```ts
 * import { official, readRows } from "@falsa/cli/lib";
 * import assert from "node:assert/strict";
 *
 * const [table] = official("G1_1e3_1e1_0_0");
 * assert.equal(readRows(table, 0, 5).numRows, 5);
 * assert.equal(official("J1_1e7_NA_0_0.csv").length, 4);
 * ```
 */
export function official(name: string): Table[] {
  const refuse = (reason: string): UsageError => new UsageError("name", `official name ${show(name)}: ${reason}`);
  const match = typeof name === "string" ? NAME.exec(name) : null;
  if (!match) throw refuse(`expected G1_N_K_NAS_SORT or J1_N_NA_NAS_SORT, such as ${likelyName(String(name))}`);
  const [rows, third, nas, sort] = match.slice(2).map(Number);
  if (nas > 100) throw refuse(`the percentage of nulls must be 0 to 100, as in ${likelyName(name)}`);
  const recipe: Recipe = { engine: "official", rows, k: 0, nas, seed: BigInt(R_SEED), sort: sort === 1 };

  if (match[1].toUpperCase() === "G") {
    if (!(rows >= 1 && rows <= R_MAX_INTEGER)) {
      throw refuse(`R makes 1 to ${formatCount(R_MAX_INTEGER)} rows; \`falsa groupby\` makes more`);
    }
    if (!(third >= 1 && third <= rows)) throw refuse("K must be from 1 to the number of rows");
    return [groupbyTable({ ...recipe, k: third })];
  }

  // The script's own checks fail for other sizes: its key pools come out short, or it will not write the file.
  if (rows !== 1e9 && !(rows >= 1e7 && rows <= 1e8 && rows % 1e7 === 0)) {
    throw refuse("R makes joins of 1e7, 2e7, ... 1e8 and 1e9 rows only; `falsa join` makes any size");
  }
  const rightSizes = keyFamilies(rows).map((family) => family.keys);
  if (match[3].toUpperCase() !== "NA" && !rightSizes.includes(third)) {
    throw refuse(`the third field must be NA, or a right table's size: ${rightSizes.map(countName).join(", ")}`);
  }
  const tables = joinTables(recipe);
  return JOIN_ROLES.map((role) => tables[role]);
}

/**
 * The names of all cases that the db-benchmark runs at one size.
 *
 * @example
 * ```ts
 * import { official, officialSuite } from "@falsa/cli/lib";
 * import assert from "node:assert/strict";
 *
 * assert.equal(officialSuite("SMALL").flatMap((name) => official(name)).length, 17);
 * ```
 */
export function officialSuite(size: Size): string[] {
  const checked = checkChoice("suite", size, SIZES);
  const rows = countName(ROWS_OF_SIZE[checked]);
  const groupbys = ["1e2_0_0", "1e1_0_0", "2e0_0_0", "1e2_0_1", "1e2_5_0"];
  const joins = checked === "BIG" ? ["0_0"] : ["0_0", "5_0", "0_1"];
  return [...groupbys.map((rest) => `G1_${rows}_${rest}`), ...joins.map((rest) => `J1_${rows}_NA_${rest}`)];
}
