import assert from "node:assert/strict";
import { join } from "node:path";
import { assertConflict, assertRefused, falsa, snapshot, testInFolder, tree, writeTo } from "../support/cli.ts";
import { assertSameRows, quote, row } from "../support/duck.ts";

testInFolder("parts concatenate to the table, also with fewer rows than parts", async (folder) => {
  const whole = await writeTo(folder, "join --rows 20003 --nas 5");
  for (const format of ["CSV", "PARQUET", "DELTA"]) {
    const outputs = await writeTo(folder, "join --rows 20003 --nas 5 --parts 13 --data-format", format);
    for (const [index, output] of outputs.entries()) {
      assert.equal(tree(output.path).filter((name) => name.startsWith("part-")).length, 13);
      await assertSameRows(output, whole[index]);
    }
  }
});

testInFolder("many processes write their parts into one folder at once", async (folder) => {
  const line = "join --rows 1e5 --parts 6";
  await writeTo(join(folder, "one"), line);
  await Promise.all([1, 2, 3, 4, 5, 6].map((part) => writeTo(join(folder, "many"), line, `--part ${part}`)));
  assert.deepEqual(snapshot(join(folder, "many")), snapshot(join(folder, "one")));
  assert.ok(tree(folder).includes("many/J1_1e5_NA_0_parts/part-00006-of-00006.csv"));
});

testInFolder("leftovers of other arguments never become part of a table", async (folder) => {
  for (const format of ["--data-format CSV", "--data-format PARQUET"]) {
    await writeTo(folder, "groupby --rows 1e4 --parts 4", format);
    const before = snapshot(folder);
    for (const other of ["--parts 3", "--parts 4 --seed 1", "--parts 4 --data-format ARROW"]) {
      const line = `groupby --rows 1e4 --part 1 ${format} ${other}`;
      await assertConflict(folder, line, /made with other arguments: delete the folder/);
    }
    assert.deepEqual(snapshot(folder), before);
    await writeTo(folder, "groupby --rows 1e4 --parts 4 --part 2", format);
    assert.deepEqual(snapshot(folder), before);
  }
  await writeTo(folder, "groupby --rows 1e4 --parts 2");
  const parts = "G1_1e4_1e4_100_0_parts/";
  assert.deepEqual(tree(folder), [parts, `${parts}part-00001-of-00002.csv`, `${parts}part-00002-of-00002.csv`]);
});

testInFolder("the tables of a join may differ in their number of parts, but not in their seed", async (root) => {
  for (const [index, flags] of ["", "--compression gzip", "--data-format PARQUET"].entries()) {
    const [folder, line] = [join(root, `${index}`), `join --rows 1e4 ${flags}`];
    await writeTo(folder, line, "--tables small --parts 1");
    const [{ path }] = await writeTo(folder, line, "--tables lhs --parts 16");
    Deno.removeSync(join(path, tree(path)[0]));
    assert.equal((await writeTo(folder, line, "--tables lhs --parts 16 --skip-existing"))[0].skippedFiles, 15);
    await writeTo(folder, line, "--tables big --parts 3 --part 2");
    await assertConflict(folder, `${line} --tables medium --parts 2 --seed 1`, /one seed/);
    await assertConflict(folder, `${line} --parts 8 --skip-existing`, /NA_0_parts" has --parts 16,/);
  }
});

Deno.test("--parts auto sizes each table by itself", async () => {
  const files = async (flags) => {
    const { tables } = JSON.parse((await falsa("join --describe --parts auto", flags)).stdout);
    return tables.map((table) => table.files);
  };
  assert.deepEqual(await files("--rows 1e12"), [1e5, 1, 100, 1e5]);
  assert.deepEqual(await files("--rows 1e13 --data-format DELTA"), [2e5, 2, 1193, 2e5]);
  await assertRefused(["join --parts auto --part 1"], 2, /--parts N in place of auto/);
});

testInFolder("a large part has many row groups", async (folder) => {
  const [{ path }] = await writeTo(folder, "groupby --rows 2e12 --parts 1e6 --part 77 --data-format PARQUET");
  assert.ok(path.endsWith("part-0000077-of-1000000.parquet"));
  assert.deepEqual(await row(`SELECT num_rows, num_row_groups FROM parquet_file_metadata(${quote(path)})`), [2e6, 2]);
});

testInFolder("a part on standard output is that part's file", async (folder) => {
  const line = "groupby --rows 1e5 --parts 7 --part 3";
  const [{ path }] = await writeTo(folder, line);
  assert.equal((await falsa(line, "--stdout")).stdout, Deno.readTextFileSync(path));
});
