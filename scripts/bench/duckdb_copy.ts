// The groupby table from DuckDB's random(): deno run -A duckdb_copy.ts ROWS FILE

// deno-lint-ignore no-import-prefix
import { DuckDBInstance } from "npm:@duckdb/node-api@1.5.6-r.1";

const [rows, path] = [Number(Deno.args[0]), Deno.args[1]];
const draw = (count: number): string => `(0.5 + random() * ${count})::BIGINT`;
const label = (count: number, digits: number): string => `'id' || lpad(${draw(count)}::VARCHAR, ${digits}, '0')`;
const SEED_ROWS = 1_000_000;

const connection = await (await DuckDBInstance.create()).connect();
// range() runs on one thread, while the scan of a table uses all.
await connection.run(`SET preserve_insertion_order = false; CREATE TABLE seed AS FROM range(${SEED_ROWS})`);
await connection.run(`COPY (
  SELECT ${label(100, 3)} id1, ${label(100, 3)} id2, ${label(rows / 100, 10)} id3, ${draw(100)} id4, ${draw(100)} id5,
    ${draw(rows / 100)} id6, ${draw(5)} v1, ${draw(15)} v2, round(random() * 100, 6) v3
  FROM seed, range(${rows / SEED_ROWS})
) TO '${path.replaceAll("'", "''")}'`);
