import assert from "node:assert/strict";
import { join as joinPath } from "node:path";
import { check, join, queries } from "../../mod.ts";
import {
  catchBrokenResults,
  checkSaved,
  loadTables,
  offeredTolerance,
  seededRandom,
  SMALL_DATASETS,
} from "../support/broken_results.ts";
import { testInFolder } from "../support/cli.ts";
import { row, rows } from "../support/duck.ts";

// The checks treat columns of one kind alike, whatever their names, so one of each is broken. tests/slow breaks all.
for (const [benchmark, tables] of SMALL_DATASETS) {
  testInFolder(
    `both checks catch every way of breaking each kind of column of the ${benchmark} queries`,
    async (folder) => {
      const tried = new Set();
      const isNew = (way, column) => {
        const { kind, role, total, statistic, scale, minDigits, batchColumns } = column ?? {};
        const key = [way, kind, role, total, statistic, scale, minDigits, batchColumns?.length].join();
        return !column || (!tried.has(key) && tried.add(key));
      };
      assert.ok(await catchBrokenResults(tables, benchmark, folder, seededRandom(), isNew) > 90);
    },
  );
}

testInFolder(
  "in a large result, few wrong rows are all found, and many are estimated, on any threads",
  async (folder) => {
    const tables = join({ rows: 600_000 });
    await loadTables([tables.lhs, tables.big], folder);
    await rows(`CREATE OR REPLACE TABLE good AS ${queries("join", { query: "q5" })[0].sql}`);
    const [id3, v2] = await row("SELECT id3, v2 FROM good WHERE rowid = 400000");
    const changed = (value) => `SELECT * REPLACE (${value} AS v2) FROM good`;

    const one = await checkSaved(folder, tables, "q5", changed(`if(id3 = ${id3}, v2 + 1, v2::FLOAT)`), { threads: 2 });
    assert.deepEqual(one.wrongRows[0], { kind: "differs", keys: { id3 }, expected: { v2 }, actual: { v2: v2 + 1 } });
    assert.equal(offeredTolerance(one), undefined);
    const again = { results: joinPath(folder, "result.parquet"), query: "q5", threads: 1 };
    assert.deepEqual(await check(tables, again), [one]);
    assert.equal(
      (await check(tables, { ...again, tolerance: 1e-6 }))[0].wrongRowsSummary,
      "this is the only wrong row",
    );

    // So many buckets do not fit, and must be split.
    const many = await checkSaved(folder, tables, "q5", changed("if(id3 % 10 = 0, v2 + 1, v2)"), { wrongRows: 1000 });
    const [, count] = /^1000 of about ([\d,]+) wrong rows$/.exec(many.wrongRowsSummary);
    assert.ok(Math.abs(count.replace(",", "") / 54_000 - 1) < 0.2, count);
    assert.ok(many.wrongRows.every(({ keys }) => keys.id3 % 10 === 0));
  },
);
