// The window answers against DuckDB's on the written file. The SQL here is independent of falsa's own.

import assert from "node:assert/strict";
import { join as joinPath } from "node:path";
import { planWith } from "../../src/answers/plan/answers_plan.ts";
import { readAnswers } from "../../src/answers/read_answers.ts";
import { runAnswers } from "../../src/answers/run.ts";
import { workloadsOf } from "../../src/queries/workload.ts";
import { answers, join } from "../../mod.ts";
import { forEachQuery, loadTables } from "../support/broken_results.ts";
import { testInFolder } from "../support/cli.ts";
import { rows } from "../support/duck.ts";
import { fc } from "../support/packages.ts";
import { assertWindowsAsDuckDB } from "../support/windows.ts";

const WINDOW = { benchmark: "window" };

testInFolder("window answers equal DuckDB's for random arguments", async (folder) => {
  const options = fc.record({
    rows: fc.integer({ min: 1000, max: 50_000 }),
    seed: fc.bigInt(0n, 2n ** 63n - 1n),
    sort: fc.boolean(),
  });
  async function holds(options) {
    const { big } = join(options);
    await loadTables([big], folder);
    await assertWindowsAsDuckDB(await answers(big, WINDOW));
  }
  const numRuns = Number(Deno.env.get("FALSA_ANSWERS_RUNS") ?? 12) / 4;
  await fc.assert(fc.asyncProperty(options, holds), { numRuns, unbiased: true, endOnFailure: true });
});

Deno.test("window answers are the same to the bit on more threads, and when the sorts spill", async () => {
  const { big } = join({ rows: 70_001 });
  const [workload] = workloadsOf(big, WINDOW);
  const expected = await answers(big, WINDOW);
  // The second is a little more than sorts in memory need, but they get only a share of it.
  for (const [budget, threads] of [[1e6, 3], [3.6e6, 1]]) {
    const plan = planWith([workload], { budget, threads, headroom: 1 });
    assert.ok(plan.spillBytes > 0);
    assert.deepEqual(readAnswers((await runAnswers(plan, {}))[0], workload), expected);
  }
});

testInFolder("both checks catch the usual faults of windows", async (folder) => {
  // Enough rows for some v2 to be equal.
  const { big } = join({ rows: 50_000 });
  await loadTables([big], folder);
  const faults = {
    q5: (sql) => sql.replace(/lag(?=\()|lead(?=\()/g, (name) => name === "lag" ? "lead" : "lag"),
    q6: (sql) => sql.replace("100 PRECEDING", "101 PRECEDING"),
    q8: (sql) => sql.replace(") AS my", " EXCLUDE TIES) AS my"),
    q10: (sql) => sql.replace("100 PRECEDING", "101 PRECEDING"),
    q11: (sql) => sql.replace("PARTITION BY id2 ", ""),
  };
  const path = joinPath(folder, "result.parquet");
  await forEachQuery(big, { ...WINDOW, query: Object.keys(faults) }, async ({ definition, sql, judge }) => {
    for (const [text, expected] of [[sql, "ok"], [faults[definition.name](sql), "WRONG"]]) {
      await rows(`COPY (${text}) TO '${path}'`);
      assert.deepEqual((await judge(path, `'${path}'`)).map(({ verdict }) => verdict), [expected, expected], text);
    }
  });
});

testInFolder("the small values of a running total are held to the tolerance", async (folder) => {
  const { big } = join({ rows: 200_000 });
  await loadTables([big], folder);
  const path = joinPath(folder, "result.parquet");
  await forEachQuery(big, { ...WINDOW, query: "q7" }, async ({ sql, judge }) => {
    const changed = (value) => `SELECT * REPLACE (${value} AS my_rolling_sum) FROM (${sql})`;
    const cases = [
      [changed("my_rolling_sum::FLOAT"), "ok"],
      [changed("if(id3 = min(id3) OVER (), 0, my_rolling_sum)"), "WRONG"],
      [changed("my_rolling_sum - v2"), "WRONG"],
    ];
    for (const [text, expected] of cases) {
      await rows(`COPY (${text}) TO '${path}'`);
      assert.deepEqual(
        (await judge(path, `'${path}'`, 1e-6)).map(({ verdict }) => verdict),
        [expected, expected],
        text,
      );
    }
  });
});

testInFolder(
  "a range in exact decimals is named as the cause, and a range without its lower end is not",
  async (folder) => {
    const { big } = join({ rows: 70_000 });
    await loadTables([big], folder);
    const path = joinPath(folder, "result.parquet");
    await forEachQuery(big, { ...WINDOW, query: "q8" }, async ({ sql, judge }) => {
      const inDecimals = sql.replace("FROM big", "FROM (SELECT * REPLACE (v2::DECIMAL(18, 6) AS v2) FROM big)");
      const withoutEnd = inDecimals.replace("3 PRECEDING", "2.999999 PRECEDING");
      for (const [text, isNamed] of [[inDecimals, true], [withoutEnd, false]]) {
        await rows(`COPY (${text}) TO '${path}'`);
        const [, { verdict, differences }] = await judge(path, `'${path}'`);
        assert.deepEqual([verdict, /a neighbour is exactly 3 lower/.test(differences)], ["WRONG", isNamed]);
        assert.doesNotMatch(differences.join(), /--tolerance/);
      }
    });
  },
);
