import { checkChoice, wrongValue } from "../base/checks.ts";
import { UsageError } from "../base/errors.ts";
import { groupbyTable } from "../datasets/groupby.ts";
import { type JoinTables, joinTables } from "../datasets/join.ts";
import { datasetOf, isTable, type Table } from "../datasets/table.ts";
import { type Benchmark, BENCHMARKS, pickDefinitions } from "./benchmarks.ts";
import type { Definition } from "./definition.ts";

/** The groupby table, or the tables of a join: as `groupby()`, `join()` or `official()` returns them. */
export type DatasetTables = Table | JoinTables | Iterable<Table>;

/** Some queries on one dataset. */
export interface Workload {
  readonly benchmark: Benchmark;
  readonly definitions: readonly Definition[];
  /** The tables that the queries read. The first is `x`, or for windows big. */
  readonly tables: readonly Table[];
  /** Whether a check is to be made, which needs every column's fingerprint. An answer needs only some sums. */
  readonly isForCheck?: boolean;
  /** Whether the run also reads saved results, or writes the right ones. Each takes memory, and needs `isForCheck`. */
  readonly readsResults?: boolean;
  readonly writesResults?: boolean;
}

function listTables(input: unknown): Table[] {
  const isObject = typeof input === "object" && input !== null;
  const listed = (): unknown[] => Symbol.iterator in Object(input) ? [...input as []] : Object.values(Object(input));
  const tables = isTable(input) ? [input] : isObject ? listed() : [];
  if (tables.length > 0 && tables.every(isTable)) return tables;
  throw new UsageError("tables", "expected what groupby(), join() or official() returns");
}

/** The options that pick queries. */
export interface Picked {
  readonly benchmark?: unknown;
  readonly query?: unknown;
}

function chooseBenchmark({ role }: Table, wanted: unknown): Benchmark {
  const possible: Benchmark[] = role === "groupby" ? ["groupby"] : ["join", "window"];
  const benchmark = checkChoice("benchmark", wanted ?? possible[0], BENCHMARKS);
  if (!possible.includes(benchmark)) throw wrongValue("benchmark", wanted, `${possible.join(" or ")} for these tables`);
  return benchmark;
}

function workloadOn(given: readonly Table[], { benchmark: wanted, query }: Picked): Workload {
  const benchmark = chooseBenchmark(given[0], wanted);
  const tableOf = (role: Table["role"]): Table | undefined => given.find((table) => table.role === role);
  const picked = pickDefinitions(benchmark, query, given[0].recipe.nas > 0);
  const definitions = picked.filter(({ reads }) => reads.every(tableOf));
  if (definitions.length === 0 || (query !== undefined && definitions.length < picked.length)) {
    const { name, reads } = picked.find((definition) => !definitions.includes(definition))!;
    throw new UsageError(
      "tables",
      `${benchmark} query ${name} reads ${reads.join(" and ")}: include ${
        reads.length > 1 ? "both" : "it"
      } in --tables`,
    );
  }
  const roles = new Set(definitions.flatMap(({ reads }) => reads));
  return { benchmark, definitions, tables: [...roles].map((role) => tableOf(role)!) };
}

/** One entry for each dataset among the tables. */
export function workloadsOf(input: DatasetTables, picked: Picked = {}): Workload[] {
  const tables = listTables(input);
  return [...new Set(tables.map(datasetOf))]
    .map((dataset) => workloadOn(tables.filter((table) => datasetOf(table) === dataset), picked));
}

export function onlyWorkload(input: DatasetTables, picked: Picked): Workload {
  const all = workloadsOf(input, picked);
  if (all.length > 1) throw new UsageError("tables", `expected the tables of one dataset, not of ${all.length}`);
  return all[0];
}

/**
 * The first table, without a sort that the answers do not need. Only an official join's values depend on its order, as
 * R draws the measures after it has sorted.
 */
export function tableToAggregate({ tables: [{ role, recipe }] }: Workload): Table {
  if (role === "groupby") return groupbyTable({ ...recipe, sort: false });
  return joinTables({ ...recipe, sort: recipe.sort && recipe.engine === "official" })[role];
}
