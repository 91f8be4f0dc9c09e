// The window answers against DuckDB's on the written file. The SQL here is independent of falsa's own.

import assert from "node:assert/strict";
import { join as joinPath } from "node:path";
import { planWith } from "../../src/answers/plan/answers_plan.ts";
import { readAnswers } from "../../src/answers/read_answers.ts";
import { runAnswers } from "../../src/answers/run.ts";
import { questionsOf } from "../../src/queries/questions.ts";
import { answers, join } from "../../mod.ts";
import { loadTables, prepareChecks } from "../support/broken_results.ts";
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
  const [questions] = questionsOf(big, WINDOW);
  const expected = await answers(big, WINDOW);
  // The second is a little more than sorts in memory need, but they get only a share of it.
  for (const [budget, threads] of [[1e6, 3], [3.6e6, 1]]) {
    const plan = planWith([questions], { budget, threads, caution: 1 });
    assert.ok(plan.spillBytes > 0);
    assert.deepEqual(readAnswers((await runAnswers(plan, {}))[0], questions), expected);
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
  for (const { definition, sql, judge } of await prepareChecks(big, { ...WINDOW, query: Object.keys(faults) })) {
    for (const [text, expected] of [[sql, "ok"], [faults[definition.name](sql), "WRONG"]]) {
      await rows(`COPY (${text}) TO '${path}'`);
      assert.deepEqual((await judge(path, `(${text})`)).map(({ verdict }) => verdict), [expected, expected], text);
    }
  }
});
