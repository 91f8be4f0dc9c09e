// What `check` says after a WRONG. Every way of breaking a column is tried in tests/heavy/broken_results_test.ts.

import assert from "node:assert/strict";
import { join as joinPath } from "node:path";
import { check, groupby, queries } from "../../mod.ts";
import { checkSaved, loadTables } from "../support/broken_results.ts";
import { FALSA, finish, run, start, testInFolder, words } from "../support/cli.ts";
import { rows } from "../support/duck.ts";

const GROUPBY = groupby({ rows: 5000, k: 10 });
const sqlOf = (benchmark, query) => queries(benchmark, { query })[0].sql;

testInFolder("the command shows the rows and the assumed data, and a pipe is to be saved", async (folder) => {
  await loadTables([GROUPBY], folder);
  const sums = Object.fromEntries(await rows(sqlOf("groupby", "q1")));
  const lines = Object.entries({ ...sums, id002: 7, id003: undefined, '"id003 "': sums.id003 }).filter(([, sum]) =>
    sum
  );
  const path = joinPath(folder, "q1.csv");
  Deno.writeTextFileSync(path, `id1,v1\n${lines.join("\n")}\n`);
  const line = words(FALSA, "check groupby --rows 5000 --k 10 -q --query q1 --results");
  const { code, stdout } = await run([...line, path]);
  assert.equal(code, 3);
  const said = stdout.split("\n").map((text) => text.trim());
  assert.deepEqual([said[0], said[2]], [
    "q1   WRONG  id1: not a label like id007 in 1 of its rows",
    "these are all 3 wrong rows:",
  ]);
  assert.deepEqual(said.slice(3, 6).sort(), [
    `id1="id003 ": extra, with v1=${sums.id003}`,
    `id1=id002: v1 is 7, not ${sums.id002}`,
    `id1=id003: missing, with v1=${sums.id003}`,
  ]);
  assert.equal(said.at(-2), "Assumed the data of: falsa groupby --k 10 --rows 5000 --nas 0 --seed 42");

  const checkOf = ({ stdout }) => JSON.parse(stdout).checks[0];
  const two = checkOf(await run([...line, path, "--json", "--wrong-rows=2"]));
  assert.deepEqual([two.wrongRows.length, two.wrongRowsSummary], [2, "2 of 3 wrong rows"]);
  assert.deepEqual((await check(GROUPBY, { results: folder, query: "q1" }))[0].wrongRows[2], {
    kind: "differs",
    keys: { id1: "id002" },
    expected: { v1: sums.id002 },
    actual: { v1: 7 },
  });
  assert.deepEqual((await check(GROUPBY, { results: folder, query: "q1", wrongRows: 0 }))[0].wrongRows, []);
  const piped = start([...line, "-", "--json"], { stdin: "piped" });
  await (await Deno.open(path)).readable.pipeTo(piped.stdin);
  assert.match(checkOf(await finish(piped)).wrongRowsSummary, /save the result to a file/);
});

testInFolder("a count of 0 is a wrong sum, and wrong nulls do not hide wrong values", async (folder) => {
  await loadTables([GROUPBY], folder);
  const counts = await checkSaved(
    folder,
    GROUPBY,
    "q10",
    `SELECT * REPLACE (0 AS count) FROM (${sqlOf("groupby", "q10")})`,
  );
  assert.deepEqual(counts.differences, ["count: sum off by -5000"]);
  const both = `SELECT * REPLACE (if(id3 < 'id0000000010', NULL, v3 * 2) AS v3) FROM (${sqlOf("groupby", "q3")})`;
  const { differences, wrongRows } = await checkSaved(folder, GROUPBY, "q3", both);
  assert.deepEqual(differences, ["v3: nulls off by 9", "v3: off by a relative 1e0"]);
  assert.deepEqual(wrongRows.slice(0, 2).map(({ actual }) => actual.v3 === null), [true, false]);
});

testInFolder("the population's deviation is no rounding, however large the groups", async (folder) => {
  const table = groupby({ rows: 500_000, k: 2 });
  await loadTables([table], folder);
  const sql = sqlOf("groupby", "q6").replace("stddev_samp(v3)", "stddev_pop(v3)::FLOAT");
  const { differences, wrongRowsSummary } = await checkSaved(folder, table, "q6", sql);
  assert.match(differences.join(), /^sd_v3: off by a relative \de-6$/);
  assert.equal(wrongRowsSummary, "these are all 4 wrong rows");
});

testInFolder("a key that is repeated more often than can be kept is shown as extra", async (folder) => {
  await loadTables([GROUPBY], folder);
  const sql = `${sqlOf("groupby", "q1")} UNION ALL SELECT NULL, 1 FROM range(200000)`;
  const { wrongRows, wrongRowsSummary } = await checkSaved(folder, GROUPBY, "q1", sql);
  assert.deepEqual(wrongRows[0], { kind: "extra", keys: { id1: null }, expected: {}, actual: { v1: 1 } });
  assert.equal(wrongRowsSummary, "5 of about 200,000 wrong rows");
});
