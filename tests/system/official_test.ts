import assert from "node:assert/strict";
import { basename } from "node:path";
import { assertRefused, falsa, testInFolder, tree, writeTo } from "../support/cli.ts";
import { assertSameRows } from "../support/duck.ts";
import { FORMATS } from "../support/golden.ts";
import { assertOfficial, CASES, isQuick } from "../support/official.ts";

for (const name of CASES.filter(isQuick)) {
  testInFolder(`official ${name} is R's file`, (folder) => assertOfficial(folder, name));
}

testInFolder("official rows are the same when spilled, in parts and in other formats", async (folder) => {
  const [expected] = await assertOfficial(folder, "G1_1e5_1e3_50_1", "--memory-limit 1MB");
  for (const format of [...FORMATS, "--parts 3"]) {
    await assertSameRows((await writeTo(folder, "official G1_1e5_1e3_50_1", format))[0], expected);
  }
});

Deno.test("a suite lists the official cases, and states its need for memory", async () => {
  const { outputs, memoryBytes } = JSON.parse((await falsa("official --suite big --dry-run --json")).stdout);
  const groupbys = ["1e2_0_0", "1e1_0_0", "2e0_0_0", "1e2_0_1", "1e2_5_0"].map((rest) => `G1_1e9_${rest}.csv`);
  const joins = ["NA", "1e3", "1e6", "1e9"].map((size) => `J1_1e9_${size}_0_0.csv`);
  assert.deepEqual(outputs.map(({ path }) => basename(path)), [...groupbys, ...joins]);
  assert.ok(memoryBytes <= 16e9);
  const worst = JSON.parse((await falsa("official J1_1e9_NA_90_1 --dry-run --json")).stdout);
  assert.ok(worst.memoryBytes <= 16e9);
  assert.match((await falsa("official J1_1e9_NA_0_0 --dry-run")).stdout, /Needs 10\.4 GB of working memory/);
});

testInFolder("what R cannot make is refused, with a pointer", async (folder) => {
  const refused = (line, pattern) => assertRefused([line, ["--path-prefix", folder]], 2, pattern);
  await refused("official G1_3e9_1e2_0_0", /falsa groupby/);
  for (const size of ["1e6", "15e6", "2e8", "2e9"]) await refused(`official J1_${size}_NA_0_0`, /falsa join/);
  await refused("official G1_1e3_1e1_0_0 G1_1e7_1e7_100_0_0", /"G1_1e7_1e7_100_0_0": expected G1_N_K_NAS_SORT/);
  await refused("official", /needs a NAME/);
  assert.deepEqual(tree(folder), []);
});
