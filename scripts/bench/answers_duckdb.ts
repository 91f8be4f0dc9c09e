// Loads a groupby table from Parquet and runs the ten queries: deno run -A answers_duckdb.ts FILE

// deno-lint-ignore no-import-prefix
import { DuckDBInstance } from "npm:@duckdb/node-api@1.5.6-r.1";
import { queries } from "../../src/queries/queries.ts";

const connection = await (await DuckDBInstance.create()).connect();
await connection.run("CREATE TABLE x AS FROM read_parquet($1)", [Deno.args[0]]);
for (const { sql } of queries("groupby")) await connection.run(`CREATE OR REPLACE TABLE answer AS ${sql}`);
