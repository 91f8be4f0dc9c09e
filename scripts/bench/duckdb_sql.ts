// Runs one statement in DuckDB: deno run -A duckdb_sql.ts SQL

// deno-lint-ignore no-import-prefix
import { DuckDBInstance } from "npm:@duckdb/node-api@1.5.6-r.1";

await (await (await DuckDBInstance.create()).connect()).runAndReadAll(Deno.args[0]);
