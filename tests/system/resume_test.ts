import assert from "node:assert/strict";
import { join } from "node:path";
import { assertConflict, assertRefused, falsa, snapshot, testInFolder, tree, writeTo } from "../support/cli.ts";
import { FORMATS } from "../support/golden.ts";

for (const format of ["--data-format CSV", "--data-format ARROW", ...FORMATS]) {
  testInFolder(`--skip-existing keeps only the requested data: ${format}`, async (folder) => {
    const line = `groupby --rows 2e4 --naming h2o ${format}`;
    const [{ path, bytes }] = await writeTo(folder, line);
    const file = format.includes("DELTA") ? join(path, tree(path).at(-1)) : path;
    const { ino } = Deno.statSync(file);
    const [kept] = await writeTo(folder, line, "--skip-existing");
    assert.deepEqual([kept.skippedFiles, kept.bytes, Deno.statSync(file).ino], [1, bytes, ino]);

    const before = snapshot(folder);
    const refused = (other) => assertConflict(folder, `${other} --skip-existing`, /drop --skip-existing/);
    await refused(`${line} --seed 43`);
    await refused(`official G1_2e4_1e2_0_0 ${format}`);
    assert.deepEqual(snapshot(folder), before);
    const lastLine = Deno.readFileSync(file).lastIndexOf(10, -2);
    Deno.truncateSync(file, format.includes("CSV") ? lastLine + 1 : bytes - 1);
    await refused(line);
  });
}

testInFolder("--skip-existing writes only the missing parts", async (folder) => {
  for (const line of ["join --rows 2e4 --parts 12", "official G1_1e5_1e1_5_1 --parts 12"]) {
    const [{ path }] = await writeTo(folder, line);
    const whole = snapshot(folder);
    for (const part of ["00001", "00007"]) Deno.removeSync(join(path, `part-${part}-of-00012.csv`));
    const outputs = await writeTo(folder, line, "--skip-existing");
    assert.deepEqual(outputs.map((output) => output.skippedFiles), [10, 12, 12, 12].slice(0, outputs.length));
    assert.deepEqual(snapshot(folder), whole);
  }
});

testInFolder("a join never ends up with tables from two seeds", async (folder) => {
  for (const flags of ["", "--data-format PARQUET", "--data-format DELTA", "--parts 2", "--sort"]) {
    const line = `join --rows 2e4 ${flags}`;
    await writeTo(folder, line, "--tables small,big --seed 1");
    const before = snapshot(folder);
    await assertConflict(folder, `${line} --skip-existing`, /other arguments/);
    await assertConflict(folder, `${line} --tables lhs`, /one seed/);
    assert.deepEqual(snapshot(folder), before);
    await writeTo(folder, line, "--tables lhs --seed 1");
  }
});

testInFolder("the command reports each kind of conflict in one line, with status 1", async (folder) => {
  const line = ["join --rows 2e4", ["--path-prefix", folder]];
  await writeTo(folder, "join --rows 2e4 --tables small --seed 1");
  await assertRefused([...line, "--skip-existing"], 1, /other arguments: .*drop --skip-existing/);
  await assertRefused([...line, "--tables lhs"], 1, /one seed/);
  Deno.mkdirSync(join(folder, "J1_2e4_NA_0.csv", "notes"), { recursive: true });
  await assertRefused(line, 1, /move it away/);
});

testInFolder("joins that differ in --nas share big, and are warned when it changes", async (folder) => {
  await writeTo(folder, "join --rows 2e4 --data-format PARQUET");
  const line = ["join --rows 2e4 --data-format PARQUET --nas 5 --quiet", ["--path-prefix", folder]];
  assert.equal((await falsa(...line, "--skip-existing")).stderr, "");
  assert.match(
    (await falsa(...line, "--seed 1")).stderr,
    /^warning: "J1_2e4_NA_0.parquet" shares "J1_2e4_2e4_NA.parquet"/m,
  );
});
