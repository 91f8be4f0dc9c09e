// What the benchmark's tables are.
//
// A user's options come in (options.ts), and a `Table` goes out: its columns, its number of rows, and the recipe that
// decides its values. It holds no rows; ../rows makes those. groupby.ts, join.ts and official_cases.ts describe the
// datasets, and names.ts their files. Read groupby.ts next.

import type { JoinRole } from "../base/choices.ts";
import type { Column } from "../base/column.ts";

/** The arguments that decide the values of a dataset. */
export interface Recipe {
  /** Whose random stream the values come from: falsa's, or R's. */
  readonly engine: "falsa" | "official";
  /** N: the rows of the groupby table, or of lhs and big. */
  readonly rows: number;
  /** K: the number of groups; 0 for a join. */
  readonly k: number;
  /** The percentage of nulls. */
  readonly nas: number;
  /** The seed of the random stream. */
  readonly seed: bigint;
  /** Whether the rows are sorted by their keys. */
  readonly sort: boolean;
}

/** The description of one table. It holds no rows, and costs the same for any size. */
export interface Table {
  /** Which table of the benchmark this is. */
  readonly role: "groupby" | JoinRole;
  /** The number of rows. */
  readonly rows: number;
  /** The columns, in order. */
  readonly columns: readonly Column[];
  /** The arguments that decide its values. */
  readonly recipe: Recipe;
}

/** Millionths of the greatest measure, 100. */
export const MAX_MEASURE = 100_000_000;

const described = new WeakSet<object>();

/** Freezes a description and marks it as checked. */
export function defineTable(table: Table): Table {
  for (const part of [...table.columns, table.columns, table.recipe, table]) Object.freeze(part);
  described.add(table);
  return table;
}

/** An edited copy of a table has not been checked, and could give rows that break the benchmark's rules. */
export function isTable(value: unknown): value is Table {
  return typeof value === "object" && value !== null && described.has(value);
}

/** The series that `--sort` orders a table by, most significant first. */
export function sortKeys(table: Table): number[] {
  return { groupby: [0, 1, 2, 3, 4, 5], lhs: [0, 1, 2], small: [0], medium: [1], big: [2] }[table.role];
}

/** The positions of the columns that a sorted table is in order by, nulls first. */
export function orderedColumns(table: Table): number[] | undefined {
  const { engine, nas, sort } = table.recipe;
  if (!sort) return undefined;
  // R scatters the nulls of lhs after it has sorted.
  if (engine === "official" && table.role === "lhs" && nas > 0) return [];
  return sortKeys(table).map((series) => table.columns.findIndex((column) => column.series === series));
}

/** Text that is equal for two tables exactly when they are made of the same rows. Files store it: keep its form. */
export function identityOf({ role, recipe }: Table): string {
  const { engine, rows, k, seed, sort } = recipe;
  // R's right tables depend on the nulls of lhs, which are drawn before them. Ours do not.
  const nas = engine === "official" || role === "groupby" || role === "lhs" ? recipe.nas : 0;
  return `engine=${engine} table=${role} n=${rows} k=${k} nas=${nas} seed=${seed} sort=${Number(sort)}`;
}

/** Text that is equal for the tables of one dataset. */
export function datasetOf(table: Table): string {
  return identityOf({ ...table, role: table.role === "groupby" ? "groupby" : "lhs" });
}
