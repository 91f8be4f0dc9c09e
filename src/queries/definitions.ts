// The benchmark's queries, as what has to be computed for each. sql/query_text.ts has them as SQL.

import { checkChoice, wrongValue } from "../base/checks.ts";
import type { JoinRole } from "../base/choices.ts";
import type { Table } from "../datasets/table.ts";

/** One of the benchmark's two tasks. */
export type Benchmark = "groupby" | "join";
export const BENCHMARKS: readonly Benchmark[] = ["groupby", "join"];

export type Measure = "v1" | "v2" | "v3";
export type RightRole = Exclude<JoinRole, "lhs">;

/** A value that each group has, or may have. */
export type GroupValue = `mean ${Measure}` | "range" | "largest two" | "largest two count" | "r2" | "median" | "sd";

/** Where a number in an answer comes from. A sum of the groups' sums is the column's total, and needs no groups. */
export type Quantity =
  | { readonly kind: "table rows" }
  | { readonly kind: "total"; readonly of: Measure }
  | { readonly kind: "groups"; readonly keys: readonly string[]; readonly of: GroupValue | "count" }
  | { readonly kind: "matches"; readonly right: RightRole; readonly of: "count" | "v1" | "v2" };

export interface Summed {
  readonly quantity: Quantity;
  /** Measures are computed in millionths, which are whole numbers. */
  readonly unit: "integer" | "fraction" | "millionths";
}

export interface Definition {
  readonly name: string;
  readonly reads: readonly Table["role"][];
  readonly rows: Quantity;
  /** By the name of the result's column. */
  readonly sums: Readonly<Record<string, Summed>>;
}

/** The name under which the workers report a quantity. */
export function figureName(quantity: Quantity): string {
  if (quantity.kind === "table rows") return quantity.kind;
  if (quantity.kind === "total") return `total ${quantity.of}`;
  return `${quantity.of} by ${quantity.kind === "groups" ? quantity.keys.join() : quantity.right}`;
}

const UNITS: Record<GroupValue | Measure | "table rows", Summed["unit"]> = {
  "table rows": "integer",
  "v1": "integer",
  "v2": "integer",
  "v3": "millionths",
  "mean v1": "fraction",
  "mean v2": "fraction",
  "mean v3": "millionths",
  "range": "integer",
  "largest two": "millionths",
  "largest two count": "integer",
  "r2": "fraction",
  "median": "millionths",
  "sd": "millionths",
};

function grouped(
  name: string,
  keys: readonly string[],
  summed: Record<string, keyof typeof UNITS>,
  rows: GroupValue | "count" = "count",
): Definition {
  const quantityOf = (of: keyof typeof UNITS): Quantity => {
    if (of === "table rows") return { kind: of };
    return of === "v1" || of === "v2" || of === "v3" ? { kind: "total", of } : { kind: "groups", keys, of };
  };
  const sums = Object.entries(summed).map(([column, of]) => [column, { quantity: quantityOf(of), unit: UNITS[of] }]);
  return { name, reads: ["groupby"], rows: { kind: "groups", keys, of: rows }, sums: Object.fromEntries(sums) };
}

/** Each right table is joined on its unique key, so a row of lhs has one match at most. */
function joined(name: string, type: "inner" | "left", right: RightRole): Definition {
  const matches = (of: "count" | "v1" | "v2"): Quantity => ({ kind: "matches", right, of });
  return {
    name,
    reads: ["lhs", right],
    rows: type === "left" ? { kind: "table rows" } : matches("count"),
    sums: {
      v1: { quantity: type === "left" ? { kind: "total", of: "v1" } : matches("v1"), unit: "millionths" },
      v2: { quantity: matches("v2"), unit: "millionths" },
    },
  };
}

export const DEFINITIONS: Readonly<Record<Benchmark, readonly Definition[]>> = {
  groupby: [
    grouped("q1", ["id1"], { v1: "v1" }),
    grouped("q2", ["id1", "id2"], { v1: "v1" }),
    grouped("q3", ["id3"], { v1: "v1", v3: "mean v3" }),
    grouped("q4", ["id4"], { v1: "mean v1", v2: "mean v2", v3: "mean v3" }),
    grouped("q5", ["id6"], { v1: "v1", v2: "v2", v3: "v3" }),
    grouped("q6", ["id4", "id5"], { median_v3: "median", sd_v3: "sd" }),
    grouped("q7", ["id3"], { range_v1_v2: "range" }),
    grouped("q8", ["id6"], { largest2_v3: "largest two" }, "largest two count"),
    grouped("q9", ["id2", "id4"], { r2: "r2" }),
    grouped("q10", ["id1", "id2", "id3", "id4", "id5", "id6"], { v3: "v3", count: "table rows" }),
  ],
  join: [
    joined("q1", "inner", "small"),
    joined("q2", "inner", "medium"),
    joined("q3", "left", "medium"),
    // id5 is id2 as text, on both sides.
    joined("q4", "inner", "medium"),
    joined("q5", "inner", "big"),
  ],
};

/** The queries that the option `query` names, once each and in the benchmark's order. */
export function pickDefinitions(benchmark: Benchmark, query: unknown): readonly Definition[] {
  const all = DEFINITIONS[benchmark];
  if (query === undefined) return all;
  const asked: unknown = typeof query === "string" ? query.split(",").map((name) => name.trim()) : query;
  if (!Array.isArray(asked) || asked.length === 0) throw wrongValue("query", query, "one or more names, such as q1,q3");
  const known = all.map(({ name }) => name);
  const names = asked.map((name) => checkChoice("query", name, known));
  return all.filter(({ name }) => names.includes(name));
}

export function quantitiesOf(definitions: readonly Definition[]): Quantity[] {
  return definitions.flatMap(({ rows, sums }) => [rows, ...Object.values(sums).map(({ quantity }) => quantity)]);
}
