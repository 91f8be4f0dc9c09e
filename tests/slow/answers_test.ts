// `falsa answers` on large tables. Each published case prints its time and peak memory, from GNU time.

import assert from "node:assert/strict";
import { answers, checkingSql, join, official, write } from "../../mod.ts";
import { loadTables } from "../support/broken_results.ts";
import { FALSA, succeed, testInFolder, words } from "../support/cli.ts";
import { rows, scan } from "../support/duck.ts";
import { assertPublished, publishedAt } from "../support/published_answers.ts";
import { assertWindowsAsDuckDB } from "../support/windows.ts";

/** Order changes no groupby answer, so at 1e9 the sorted case takes those of the unsorted one. */
const SAME_AS = { G1_1e9_1e2_0_1: "G1_1e9_1e2_0_0" };
const FLAGS = { G1_1e9_1e2_5_0: "--memory-limit 8GB" };

for (const name of [...publishedAt("1e8"), ...publishedAt("1e9")].filter((name) => !(name in SAME_AS))) {
  Deno.test(`falsa answers: ${name}`, async () => {
    const timed = ["/usr/bin/time", "-f", "%e s, %M KiB"];
    const { stdout, stderr } = await succeed(words(timed, FALSA, "answers official --json", name, FLAGS[name] ?? []));
    const messages = stderr.trim().split("\n");
    console.log(`${name}: ${messages.at(-1)}. ${messages[0]}`);
    const alike = Object.keys(SAME_AS).filter((other) => SAME_AS[other] === name);
    for (const published of [name, ...alike]) assertPublished(published, JSON.parse(stdout).answers);
  });
}

for (const name of ["J1_1e7_NA_5_0", "J1_1e7_NA_0_1"]) {
  testInFolder(`the windows and the join with big equal DuckDB's: ${name}`, async (folder) => {
    const tables = official(name).filter(({ role }) => role === "lhs" || role === "big");
    await loadTables(tables, folder);
    // DuckDB takes minutes for q8 at this size. q12 has the same frame.
    const query = "q1,q2,q3,q4,q5,q6,q7,q9,q10,q11,q12";
    await assertWindowsAsDuckDB(await answers(tables, { benchmark: "window", query, memoryLimit: 2e8 }));
    assert.deepEqual((await rows(await checkingSql(tables))).map(([query, verdict]) => [query, verdict]), [[
      "q5",
      "ok",
    ]]);
  });
}

testInFolder("three window answers at 1e8 equal DuckDB's", async (folder) => {
  const { big } = join({ rows: 1e8 });
  const { outputs: [output] } = await write(big, { pathPrefix: folder, dataFormat: "PARQUET" });
  await rows(`DROP TABLE IF EXISTS big; CREATE VIEW big AS FROM ${await scan(output)}`);
  await assertWindowsAsDuckDB(await answers(big, { benchmark: "window", query: "q2,q4,q11" }));
});
