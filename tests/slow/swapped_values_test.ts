import assert from "node:assert/strict";
import { join as joinPath } from "node:path";
import { groupby, join } from "../../mod.ts";
import { forEachQuery, loadTables, seededRandom } from "../support/broken_results.ts";
import { testInFolder } from "../support/cli.ts";
import { rows } from "../support/duck.ts";

const JOIN = Object.values(join({ nas: 5 }));
const CASES = [
  [[groupby({ nas: 5 })], "groupby", "q10", [["id3"], ["v3"], ["v3", 1e-6]]],
  [JOIN, "join", "q3", [["medium_id4"], ["v1"]]],
  [JOIN, "window", "q6", [["my_moving_average"]]],
];

for (const [tables, benchmark, query, swaps] of CASES) {
  testInFolder(`two values swapped among 1e7 rows are caught: ${benchmark} ${query}`, async (folder) => {
    await loadTables(tables, folder);
    await forEachQuery(tables, { benchmark, query }, async ({ sql, judge }) => {
      await rows(`CREATE OR REPLACE TABLE good AS ${sql}`);
      const [path, random] = [joinPath(folder, "result.parquet"), seededRandom()];
      for (const [column, tolerance] of swaps) {
        const near = (where) =>
          `SELECT rowid, ${column} FROM good WHERE rowid > ${random() * 9e6} AND ${where} LIMIT 1`;
        const [[a]] = await rows(near(`${column} IS NOT NULL`));
        const at = (row) => `(SELECT ${column} FROM good WHERE rowid = ${row})`;
        const [[b]] = await rows(near(`${column} <> ${at(a)}`));
        const swapped = `CASE rowid WHEN ${a} THEN ${at(b)} WHEN ${b} THEN ${at(a)} ELSE ${column} END AS ${column}`;
        await rows(`COPY (SELECT * REPLACE (${swapped}) FROM good) TO '${path}'`);
        const [byScript, byFile] = await judge(path, `'${path}'`, tolerance);
        for (const { verdict, differences } of [byScript, byFile]) {
          assert.equal(verdict, "WRONG");
          assert.ok(differences.some((text) => text.startsWith(`${column}: `)), `${differences}`);
        }
        // A row with another key is one that is missing, and one that is extra.
        assert.equal(byFile.wrongRowsSummary, `these are all ${column === "id3" ? 4 : 2} wrong rows`);
      }
    });
  });
}
