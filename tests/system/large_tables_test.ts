// The last rows of tables of 1e9 to 1e13 rows, in every format. DuckDB and apache-arrow read them, and must find the
// numbers that were drawn. The smallest part of such a table can have a million rows, so this calls the writers itself.

import assert from "node:assert/strict";
import { join as joinPath } from "node:path";
import { tableFromIPC } from "apache-arrow";
import { groupby, join } from "../../mod.ts";
import { valuesAt } from "../../src/kernels/memory.ts";
import { describe } from "../../src/plan/description.ts";
import { fileIdentity } from "../../src/plan/target.ts";
import { openSource } from "../../src/rows/source.ts";
import { planSource } from "../../src/rows/source_plan.ts";
import { HOST } from "../../src/system/host.ts";
import { testInFolder } from "../support/cli.ts";
import { rows, scan } from "../support/duck.ts";

/** No multiple of the rows that a kernel takes at a time. */
const ROWS = 2051;
/** A Delta table's files are the Parquet writers'. */
const FORMATS = [
  { dataFormat: "CSV" },
  { dataFormat: "ARROW" },
  { dataFormat: "PARQUET" },
  { dataFormat: "PARQUET", parquetWriter: "wasm" },
];
const WITH_INT32 = ["ARROW", "PARQUET"].map((dataFormat) => ({ dataFormat, intType: "int32" }));

const readerOf = (table) => openSource(planSource(table, { memoryLimit: Infinity, threads: 1 }).source, {});

/** The rows as the manual spells them, with none of the writers' code. */
function expectedRows(table) {
  const series = readerOf(table)(table.rows - ROWS, ROWS).map((pointer) => valuesAt(pointer, ROWS));
  function spell({ type, minDigits }, number) {
    if (number < 0) return null;
    if (type === "utf8") return `id${String(number).padStart(minDigits, "0")}`;
    return type === "float64" ? number / 1e6 : number;
  }
  return Array.from(
    { length: ROWS },
    (_, row) => table.columns.map((column) => spell(column, series[column.series][row])),
  );
}

async function writeLastRows(table, options, folder) {
  const [target] = describe(table, { ...options, batchSize: ROWS }, HOST).targets;
  const { format, encoding } = target;
  const [identity, range] = [fileIdentity(target, 0), { start: table.rows - ROWS, end: table.rows }];
  const path = joinPath(folder, `rows${format.extension}`);
  const writer = await format.writer.load();
  if (!format.writer.workersShareFile) {
    await Deno.writeFile(path, ReadableStream.from(writer.encodeFile(encoding, identity, readerOf(table), range)));
    return path;
  }
  const { header, footer } = writer.frame(encoding, identity);
  const { pieces, summary } = (await writer.openEncoder(encoding))(readerOf(table), range);
  const chunk = new Blob(pieces);
  const end = footer(summary ? [{ ...summary, offset: header.length, bytes: chunk.size }] : []);
  Deno.writeFileSync(path, await new Blob([header, chunk, end]).bytes());
  return path;
}

async function readBack(path, columns) {
  if (!path.endsWith(".arrow")) return await rows(`FROM ${await scan({ path, columns })}`);
  const table = tableFromIPC(Deno.readFileSync(path));
  const values = columns.map(({ name }) => [...table.getChild(name)].map((v) => typeof v === "bigint" ? Number(v) : v));
  return values[0].map((_, row) => values.map((column) => column[row]));
}

for (const size of [1e9, 1e11, 1e13]) {
  testInFolder(`every format has the last rows of ${size.toExponential()}`, async (folder) => {
    const { lhs, medium, big } = join({ rows: size });
    const tables = {
      "groupby": groupby({ rows: size }),
      "groupby with nulls, and the widest id3": groupby({ rows: size, k: 1, nas: 5 }),
      "groupby with a wide id1": groupby({ rows: size, k: size / 2 }),
      "lhs with nulls": join({ rows: size, nas: 5 }).lhs,
      lhs,
      medium,
      big,
    };
    for (const [name, table] of Object.entries(tables)) {
      const expected = expectedRows(table).map((row) => JSON.stringify(row));
      for (const options of size === 1e9 ? [...FORMATS, ...WITH_INT32] : FORMATS) {
        const found = await readBack(await writeLastRows(table, options, folder), table.columns);
        const label = `${name} as ${Object.values(options)}`;
        assert.equal(found.length, ROWS, label);
        const row = found.findIndex((values, row) => JSON.stringify(values) !== expected[row]);
        assert.equal(row, -1, `${label}: ${JSON.stringify(found[row])} should be ${expected[row]}`);
      }
    }
  });
}
