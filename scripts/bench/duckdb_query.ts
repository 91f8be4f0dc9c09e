// The benchmark's queries 1, 3, 5 and 7 on a Parquet file: deno run -A duckdb_query.ts FILE

// deno-lint-ignore no-import-prefix
import { DuckDBInstance } from "npm:@duckdb/node-api@1.5.6-r.1";

const QUERIES = [
  "SELECT id1, sum(v1) FROM read_parquet($1) GROUP BY id1",
  "SELECT id3, sum(v1), avg(v3) FROM read_parquet($1) GROUP BY id3",
  "SELECT id6, sum(v1), sum(v2), sum(v3) FROM read_parquet($1) GROUP BY id6",
  "SELECT id3, max(v1) - min(v2) FROM read_parquet($1) GROUP BY id3",
];

const connection = await (await DuckDBInstance.create()).connect();
for (const query of QUERIES) await connection.run(`CREATE OR REPLACE TABLE answer AS ${query}`, [Deno.args[0]]);
