import assert from "node:assert/strict";
import { join as joinPath } from "node:path";
import { falsa, sha256, snapshot, testInFolder, withoutProgress, writeTo } from "../support/cli.ts";
import { assertSameRows } from "../support/duck.ts";
import { FORMATS } from "../support/golden.ts";

const TABLES = [
  "groupby --rows 70001 --nas 5",
  "groupby --rows 40000 --k 1",
  "groupby --rows 40000 --k 40000",
  "groupby --rows 40000 --k 1500 --nas 50 --sort",
  "groupby --rows 1 --k 1",
  "groupby --rows 40000 --nas 100",
  "join --rows 40001 --nas 5",
];

for (const table of TABLES) {
  testInFolder(`CSV and both Parquet writers have the same rows: ${table}`, async (folder) => {
    const expected = await writeTo(folder, table);
    // A Delta table's files are the fast writer's, so only its log and folders are new.
    for (const format of table.endsWith("--nas 5") ? FORMATS : FORMATS.slice(0, 2)) {
      for (const [index, output] of (await writeTo(folder, table, format)).entries()) {
        await assertSameRows(output, expected[index]);
      }
    }
  });
}

testInFolder("no byte depends on --threads", async (folder) => {
  const lines = [
    "groupby --rows 3e5 --nas 5",
    "join --rows 2e5 --sort --memory-limit 4MB --data-format PARQUET --batch-size 7000",
    "groupby --rows 1e5 --data-format ARROW --batch-size 999 --parts 3",
    "official G1_3e5_7e0_33_0 --data-format PARQUET --batch-size 50000",
  ];
  for (const threads of ["1", "4"]) {
    for (const line of lines) await writeTo(joinPath(folder, threads), line, "--threads", threads);
  }
  assert.deepEqual(snapshot(joinPath(folder, "4")), snapshot(joinPath(folder, "1")));
});

testInFolder("standard output carries the bytes of the file", async (folder) => {
  for (const format of ["", ...FORMATS.slice(0, 2)]) {
    const line = `groupby --rows 14e4 --batch-size 30000 --threads 3 ${format}`;
    const [{ path }] = await writeTo(folder, line);
    const { bytes, stderr } = await falsa(line, "--stdout");
    assert.deepEqual([sha256(bytes), withoutProgress(stderr)], [sha256(Deno.readFileSync(path)), ""]);
  }
});

testInFolder("estimates are near the real sizes", async (folder) => {
  for (const table of ["groupby --rows 6e5 --nas 5", "join --rows 6e5 --tables big"]) {
    for (const [format, tolerance] of [["CSV", 0.01], ["ARROW", 0.01], ["PARQUET", 0.2]]) {
      const [{ bytes, estimatedBytes }] = await writeTo(folder, table, "--data-format", format);
      assert.ok(Math.abs(estimatedBytes / bytes - 1) < tolerance, `${table} ${format}: ${estimatedBytes}, ${bytes}`);
    }
  }
});
