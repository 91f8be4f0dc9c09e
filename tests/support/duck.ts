import assert from "node:assert/strict";
import { join } from "node:path";
import { DuckDBInstance } from "./packages.ts";

const database = await DuckDBInstance.create(":memory:", { autoinstall_known_extensions: "false" });
const connection = await database.connect();

export function quote(text) {
  return `'${text.replaceAll("'", "''")}'`;
}

export async function rows(sql) {
  const found = (await connection.runAndReadAll(sql)).getRowsJS();
  return found.map((row) => row.map((value) => typeof value === "bigint" ? Number(value) : value));
}

export async function row(sql) {
  return (await rows(sql))[0];
}

const TYPES = { int64: "BIGINT", int32: "INTEGER", utf8: "VARCHAR", float64: "DOUBLE" };

/** SQL that reads an output of falsa's summary, in row order. A Delta table is read through its log. */
export async function scan({ path, columns }) {
  let files = [path];
  if (Deno.statSync(path).isDirectory) {
    const log = quote(join(path, "_delta_log", "*.json"));
    const names = path.endsWith("_parts")
      ? [...Deno.readDirSync(path)].map(({ name }) => name).sort()
      : (await rows(`SELECT add.path FROM read_json(${log}) WHERE add IS NOT NULL`)).flat();
    files = names.map((name) => join(path, name));
  }
  const list = `[${files.map(quote)}]`;
  if (!files[0].endsWith(".csv")) return `read_parquet(${list})`;
  const types = columns.map(({ name, type }) => `${name}: '${TYPES[type]}'`);
  return `read_csv(${list}, header = true, auto_detect = false, columns = {${types}})`;
}

/** Row for row, in order. `expected` is an output or a subquery. */
export async function assertSameRows(actual, expected) {
  const [a, b] = [await scan(actual), typeof expected === "string" ? expected : await scan(expected)];
  const differs = actual.columns.map(({ name }) => `a.${name} IS DISTINCT FROM b.${name}`).join(" OR ");
  const counts = `(SELECT count(*) FROM ${a}), (SELECT count(*) FROM ${b}), count(*) FILTER (${differs})`;
  const found = await row(`SELECT ${counts} FROM ${a} a POSITIONAL JOIN ${b} b`);
  assert.deepEqual(found, [actual.rows, actual.rows, 0], actual.path);
}

/** Two-sided, at about one in a million: counts that are too even are as wrong as counts that are too uneven. */
export function assertChiSquare(statistic, degrees, label) {
  const variance = 2 / (9 * degrees); // The Wilson-Hilferty approximation.
  const z = (Math.cbrt(statistic / degrees) - (1 - variance)) / Math.sqrt(variance);
  assert.ok(Math.abs(z) < 4.9, `${label}: chi-square ${statistic} with ${degrees} degrees, z = ${z}`);
}

export async function assertUniform(source, expression, cells) {
  const [seen, total, squares] = await row(
    `SELECT count(*), sum(n)::DOUBLE, sum(n * n)::DOUBLE FROM (SELECT count(*) n FROM ${source} GROUP BY ${expression})`,
  );
  assert.ok(seen <= cells, expression);
  assertChiSquare(squares * cells / total - total, cells - 1, expression);
}

/** The contingency test, which holds whatever the two margins are. */
export async function assertIndependent(source, first, second) {
  const [statistic, degrees] = await row(`
    SELECT (sum(n * n / (across * down)) - 1) * sum(n), (count(DISTINCT a) - 1) * (count(DISTINCT b) - 1)
    FROM (SELECT *, sum(n) OVER (PARTITION BY a) across, sum(n) OVER (PARTITION BY b) down
          FROM (SELECT ${first} a, ${second} b, count(*)::DOUBLE n FROM ${source} GROUP BY ALL))`);
  assertChiSquare(statistic, degrees, `${first} against ${second}`);
}
