import assert from "node:assert/strict";
import { groupby, readRows } from "../../mod.ts";
import { pythonEnvironment } from "../../scripts/project.ts";
import { peakMemoryOf, succeed, testInFolder, writeTo } from "../support/cli.ts";
import { quote, row, rows } from "../support/duck.ts";

const READ_ENDS = `
import json, sys, pyarrow.parquet as pq
file = pq.ParquetFile(sys.argv[1])
first, last = file.read_row_group(0), file.read_row_group(file.num_row_groups - 1)
print(json.dumps([list(row.values()) for row in first[:100].to_pylist() + last[last.num_rows - 100:].to_pylist()]))`;

testInFolder("a Parquet file over 4 GiB is read back by DuckDB and pyarrow", async (folder) => {
  const size = 2e8;
  const [{ path, bytes }] = await writeTo(folder, `groupby --rows ${size} --data-format PARQUET`);
  assert.ok(bytes > 2 ** 32);
  const table = groupby({ rows: size });
  const expected = [0, size - 100].flatMap((start) => readRows(table, start, start + 100).toArray())
    .map((row) => row.toArray().map((value) => typeof value === "bigint" ? Number(value) : value));

  const source = `read_parquet(${quote(path)})`;
  const ends = ["< 100", `>= ${size - 100}`].map((where) => `FROM ${source} WHERE file_row_number ${where}`);
  assert.deepEqual([...await rows(ends[0]), ...await rows(ends[1])], expected);
  const whole = `count(*), max(id3), min(length(id1 || id2)), max(id4 + id5 + id6 + v1 + v2) > 0, round(avg(v3))`;
  assert.deepEqual(await row(`SELECT ${whole} FROM ${source}`), [size, "id0002000000", 10, true, 50]);

  const python = `${await pythonEnvironment("interop", "tests/interop/requirements.txt")}/python`;
  assert.deepEqual(JSON.parse((await succeed([python, "-c", READ_ENDS, path])).stdout), expected);
});

for (const [flags, limit] of [["--k 100", 1e9], ["--k 2", 2e8], ["--nas 90", 2e8]]) {
  testInFolder(`1e8 sorted rows stay within the limit plus 300 MB: ${flags}`, async (folder) => {
    const line = `groupby --rows 1e8 --sort --data-format PARQUET --memory-limit ${limit} ${flags}`;
    const peak = await peakMemoryOf(line, ["--path-prefix", folder]);
    console.log(`${line}: ${peak} bytes`);
    assert.ok(peak < limit + 300e6);
    const keys =
      "row(coalesce(id1, ''), coalesce(id2, ''), coalesce(id3, ''), coalesce(id4, 0), coalesce(id5, 0), coalesce(id6, 0))";
    const pairs = `SELECT ${keys} < lag(${keys}) OVER () wrong FROM read_parquet(${quote(`${folder}/*.parquet`)})`;
    assert.deepEqual(await row(`SELECT count(*), count(*) FILTER (wrong) FROM (${pairs})`), [1e8, 0]);
  });
}
