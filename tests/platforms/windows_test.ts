import assert from "node:assert/strict";
import { join } from "node:path";
import * as cli from "../support/cli.ts";
import { finish, testInFolder, tree, words } from "../support/cli.ts";
import { GOLDEN } from "../support/golden.ts";
import * as support from "./support.ts";
import { installDeno, installForWine, startWine, windowsPath } from "./wine.ts";

const LINE = "groupby --rows 2e5";
const [[FILE, HASH]] = Object.entries(GOLDEN[LINE]);

/** Writes other rows under the name that `LINE` writes, and returns that file's path. */
async function writeEarlierOutput(folder) {
  const [{ path }] = await cli.writeTo(folder, LINE, "--seed 1");
  return path;
}

async function assertRenameWaits(wine, falsa) {
  using folder = cli.tempFolder();
  const path = await writeEarlierOutput(folder.path);
  const { bytes } = await cli.falsa(LINE, "--stdout");
  const isComplete = (name) => name.endsWith(".tmp") && Deno.statSync(join(folder.path, name)).size === bytes.length;
  let running;
  {
    await using _held = await wine.holdOpen(path);
    running = falsa(LINE, folder.path);
    await cli.until(() => tree(folder.path).some(isComplete));
    assert.equal(await Promise.race([running, cli.sleep(3000)]), undefined, "falsa waits while the file is held");
  }
  const { code, stderr } = await running;
  assert.equal(code, 0, stderr);
  assert.deepEqual(cli.snapshot(folder.path), [`${FILE} ${HASH}`]);
}

async function assertRenameGivesUp(wine, falsa) {
  using folder = cli.tempFolder();
  await using _held = await wine.holdOpen(await writeEarlierOutput(folder.path));
  const earlier = cli.snapshot(folder.path);
  const { code, stderr } = await falsa(LINE, folder.path);
  assert.match(stderr, /^falsa: cannot rename .*another program, such as a virus scanner.*\n$/m);
  assert.deepEqual([code, cli.snapshot(folder.path)], [1, earlier]);
}

testInFolder("Windows, under Wine", async (folder, t) => {
  await using wine = await startWine(folder);
  const falsaOf = (command) => (line, cwd) => finish(wine.start(words(command, line), { cwd }));
  const deno = await installDeno(folder);
  const falsa = falsaOf([deno, ...await support.prepareClone(folder), windowsPath(join(folder, "source/cli.ts"))]);

  // windows_suite_test.ts has the golden values.
  await t.step("an official file", () => support.assertOfficialValues(falsa));
  for (const format of ["PARQUET --compression gzip", "PARQUET --parquet-writer wasm", "DELTA", "ARROW"]) {
    await t.step(`the bytes of Linux: ${format}`, () => support.assertSameBytesAsHere(falsa, format));
  }
  await t.step("a rename waits for another program to close the file", () => assertRenameWaits(wine, falsa));
  await t.step("or says why it failed, and keeps the earlier file", () => assertRenameGivesUp(wine, falsa));

  await t.step("the binary", async () => {
    const compiled = await support.crossCompile(folder, "windows-x64");
    for (const name of ["source", "cache"]) Deno.removeSync(join(folder, name), { recursive: true });
    const binary = falsaOf([installForWine(compiled, Deno.readFileSync(compiled))]);
    await support.assertGoldenValues(binary, "join --rows 2e5 --nas 5 --seed 1");
    for (const format of ["PARQUET", "PARQUET --parquet-writer wasm"]) {
      await support.assertSameBytesAsHere(binary, format);
    }
    await support.assertSameAnswersAsHere(binary);
  });
});
