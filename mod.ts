/**
 * The datasets of the H2O db-benchmark: describe a table, then read it as Arrow batches or write it to files.
 *
 * @example
 * ```ts
 * import { groupby, readRows } from "@falsa/cli/lib";
 * import assert from "node:assert/strict";
 *
 * const table = groupby({ rows: 1e9, k: 100, seed: 7 });
 * assert.equal(readRows(table, 500_000_000, 500_000_010).numRows, 10);
 * ```
 *
 * @module
 */

export { arrowSchema, batches, type BatchOptions, readRows, type SchemaOptions } from "./src/library/batches.ts";
export type { Compression, DataFormat, IntType, JoinRole, Naming, ParquetWriter, Size } from "./src/base/choices.ts";
export type { Column, ColumnType } from "./src/base/column.ts";
export { groupby, type GroupbyOptions } from "./src/datasets/groupby.ts";
export { join, type JoinTables } from "./src/datasets/join.ts";
export type { DatasetOptions } from "./src/datasets/options.ts";
export type { Recipe, Table } from "./src/datasets/table.ts";
export { FalsaError, RunError, type RunErrorCode, UsageError } from "./src/base/errors.ts";
export { official, officialSuite } from "./src/datasets/official_cases.ts";
export type { Output, Progress, WriteOptions, WritePlan, WriteSummary, WrittenOutput } from "./src/plan/options.ts";
export { plan } from "./src/library/plan.ts";
export { write } from "./src/write/write.ts";
export { answers } from "./src/answers/answers.ts";
export { check } from "./src/check/check.ts";
export type { Check, CheckOptions, RowValues, WrongRow } from "./src/check/options.ts";
export { checkingSql, type CheckingSqlOptions } from "./src/check/checking_sql.ts";
export type { Benchmark } from "./src/queries/benchmarks.ts";
export type { Answer, AnswerOptions, AnswerProgress, ResultsOptions } from "./src/answers/options.ts";
export { queries, type Query, type QueryOptions } from "./src/queries/queries.ts";
export type { TableNameOption } from "./src/queries/table_names.ts";
export type { DatasetTables } from "./src/queries/workload.ts";
export type { Dialect } from "./src/formats/sql/dialects.ts";
export { VERSION } from "./src/base/version.ts";
