// Loads a dataset from Parquet, and runs its queries or saves the result of one:
//
//   deno run -A answers_duckdb.ts BENCHMARK FOLDER [QUERY FILE]

// deno-lint-ignore no-import-prefix
import { DuckDBInstance } from "npm:@duckdb/node-api@1.5.6-r.1";
import { join } from "node:path";
import type { Benchmark } from "../../src/queries/benchmarks.ts";
import { queries } from "../../src/queries/queries.ts";

const [benchmark, folder, query, result] = Deno.args;
const chosen = queries(benchmark as Benchmark, { query });
const connection = await (await DuckDBInstance.create()).connect();

// By size, a join's files are small, medium, and lhs and big, which is the one that ends in NA.
const files = [...Deno.readDirSync(folder)].map(({ name }) => join(folder, name))
  .sort((a, b) => Deno.statSync(a).size - Deno.statSync(b).size);
for (const [place, file] of files.entries()) {
  const name = file.endsWith("NA.parquet") ? "big" : files.length > 1 && place < 2 ? ["small", "medium"][place] : "x";
  if (chosen.some(({ sql }) => new RegExp(`\\b${name}\\b`).test(sql))) {
    await connection.run(`CREATE TABLE ${name} AS FROM read_parquet($1)`, [file]);
  }
}
for (const { sql } of chosen) {
  await connection.run(
    result ? `COPY (${sql}) TO '${result.replaceAll("'", "''")}'` : `CREATE OR REPLACE TABLE answer AS ${sql}`,
  );
}
