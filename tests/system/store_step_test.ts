// The steps are tested through their one user, in tests/python/test_write.py.

import assert from "node:assert/strict";
import { join } from "node:path";
import { assertRefused, falsa, testInFolder, tree, writeTo } from "../support/cli.ts";

async function layOut(line) {
  return JSON.parse((await falsa(line, "--store-step layout")).stdout).tables;
}

Deno.test("the default number of parts follows from the dataset, whichever tables are asked for", async () => {
  const tables = await layOut("join --rows 1e12 --tables small");
  assert.deepEqual(tables.map(({ role, isWanted, parts }) => [role, isWanted, parts]), [
    ["small", true, 1e5],
    ["lhs", false, 1e5],
    ["medium", false, 1e5],
    ["big", false, 1e5],
  ]);
  assert.equal((await layOut("groupby --rows 1e8 --sort"))[0].parts, 1);
});

Deno.test("a commit that could not be read back is refused, with the parts that would do", async () => {
  const line = "groupby --rows 1e13 --data-format DELTA";
  await assertRefused([line, "--store-step layout"], 2, /1,192,093 files.* --parts auto, or --parts 500000 or fewer/);
  assert.match((await falsa(line, "--dry-run")).stderr, /^warning: .* --parts 500000 or fewer$/m);
  assert.equal((await layOut(`${line} --parts auto`))[0].parts, 2e5);
  assert.equal((await layOut(`${line} --parts 500000`))[0].parts, 5e5);
});

testInFolder("a folder with empty markers is still falsa's own", async (folder) => {
  const line = "groupby --rows 100 --parts 2";
  const [{ last, claim }] = await layOut(line);
  const [{ path }] = await writeTo(folder, line);
  for (const marker of [last, claim]) Deno.writeTextFileSync(join(path, marker), "");
  assert.equal((await writeTo(folder, line, "--skip-existing"))[0].skippedFiles, 2);
  await writeTo(folder, line, "--seed 1");
  assert.equal(tree(path).length, 2);
  Deno.writeTextFileSync(join(path, last), "mine");
  await assertRefused([line, ["--path-prefix", folder]], 1, /falsa did not write/);
});

Deno.test("users are not offered the steps", async () => {
  assert.doesNotMatch((await falsa("join --help")).stdout, /store-step/);
  assert.doesNotMatch((await falsa("complete -- join --st")).stdout, /store-step/);
});

Deno.test("a step that lacks what it needs is refused", async () => {
  await assertRefused(["groupby --store-step all"], 2, /--store-step/);
  await assertRefused(["join --parts 2 --part 1 --stdout --store-step part"], 2, /one table/);
  await assertRefused(["groupby --parts 2 --part 3 --stdout --store-step part"], 2, /--part 3/);
  await assertRefused(["groupby --parts 2 --store-step commit"], 2, /JSON on standard input/);
});
