import { testInFolder } from "../support/cli.ts";
import { row, rows, scan } from "../support/duck.ts";
import { assertAnswer, assertOfficial } from "../support/official.ts";

testInFolder("official groupby at 1e7: R's file and the published answers", async (folder) => {
  const [output] = await assertOfficial(folder, "G1_1e7_1e2_0_0");
  const found = await row(`SELECT count(DISTINCT id6), sum(v1), sum(v2), sum(v3) FROM ${await scan(output)}`);
  assertAnswer(found, [100000, 29998789, 79989360, 499976651.408]);
});

testInFolder("official join at 1e7: R's files and the published answers", async (folder) => {
  for (const output of await assertOfficial(folder, "J1_1e7_NA_0_0.csv")) {
    await rows(`CREATE OR REPLACE TABLE ${output.table} AS SELECT COLUMNS('id[123]|v') FROM ${await scan(output)}`);
  }
  const answer = (table, key) => row(`SELECT count(*), sum(v1), sum(v2) FROM lhs JOIN ${table} USING (${key})`);
  assertAnswer(await answer("small", "id1"), [8998860, 450015154, 347720187]);
  assertAnswer(await answer("medium", "id2"), [8998412, 449954076, 449999845]);
  assertAnswer(await answer("big", "id3"), [9000000, 450032092, 449860429]);
});

// The stream is cut into as many stretches as there are threads, and a join's steps are arranged by their number.
for (const [name, threads] of [["G1_1e7_1e2_5_0", 7], ["G1_1e7_1e2_0_1", 1], ["J1_1e7_NA_5_0", 5]]) {
  testInFolder(
    `${name} is R's on ${threads} threads`,
    (folder) => assertOfficial(folder, `${name}.csv`, `--threads ${threads}`),
  );
}
