import assert from "node:assert/strict";
import { join } from "node:path";
import { answers, groupby, official } from "../../mod.ts";
import { FALSA, falsa, LINUX_ONLY, peakMemoryOf, succeed, testInFolder, tree, words, writeTo } from "../support/cli.ts";
import { row, rows, scan } from "../support/duck.ts";
import { assertPublished, publishedAt } from "../support/published_answers.ts";

for (const name of publishedAt("1e7")) {
  Deno.test(`published answers: ${name}`, async () => assertPublished(name, await answers(official(name))));
}

testInFolder("a sorted official join, sorted on disk, has DuckDB's answers and leaves no file", async (folder) => {
  const [data, temporary] = [join(folder, "data"), join(folder, "temporary")];
  Deno.mkdirSync(temporary);
  const dataset = "official J1_1e7_NA_5_1 --tables lhs,medium --data-format PARQUET";
  const command = words(FALSA, "answers", dataset, "--memory-limit 50MB --query q3 --sql --path-prefix", [data]);
  const { stdout, stderr } = await succeed(command, { env: { TMPDIR: temporary, TMP: temporary } });
  assert.match(stderr, /MB of temporary files/);
  assert.deepEqual(tree(folder), ["temporary/"]);
  await writeTo(data, dataset);
  assert.deepEqual((await rows(stdout)).map(([query, verdict]) => `${query} ${verdict}`), ["q3 ok"]);
});

testInFolder("one group too large to collect has DuckDB's median, deviation and correlation", async (folder) => {
  const [output] = await writeTo(folder, "groupby --rows 4e7 --k 1 --data-format PARQUET");
  const expected = await row(`SELECT median(v3), stddev(v3), corr(v1, v2) ** 2 FROM ${await scan(output)}`);
  const [q6, q9] = await answers(groupby({ rows: 4e7, k: 1 }), { query: "q6,q9" });
  [q6.sums.median_v3, q6.sums.sd_v3, q9.sums.r2].forEach((found, index) => {
    assert.ok(Math.abs(found / expected[index] - 1) < [1e-15, 1e-11, 1e-8][index], `${found} and ${expected[index]}`);
  });
});

Deno.test("memory stays within the limit plus 300 MB", LINUX_ONLY, async () => {
  const cases = [
    "groupby --rows 6e6 --k 1 --query q3,q8",
    "groupby --rows 3e6 --k 3e6 --nas 50 --query q6,q10",
    "join --rows 1e8 --query q1",
  ];
  for (const line of cases) {
    const peak = await peakMemoryOf("answers", line, "--memory-limit 1MB --threads 64");
    assert.ok(peak < 301e6, `${line}: ${peak}`);
  }
});

Deno.test("a suite of datasets shares one run", async () => {
  const names = ["G1_1e6_1e2_5_0", "G1_1e6_2e0_0_0", "G1_1e5_1e5_0_0"];
  const together = JSON.parse((await falsa("answers official --json", names)).stdout).answers;
  for (const dataset of names) {
    const alone = (await answers(official(dataset))).map((answer) => ({ dataset, ...answer }));
    assert.deepEqual(together.filter((answer) => answer.dataset === dataset), alone);
  }
});
