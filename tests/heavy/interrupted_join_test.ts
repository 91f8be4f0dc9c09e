// A join that is stopped, or overtaken by another run, between two of its tables.

import assert from "node:assert/strict";
import { join } from "node:path";
import * as cli from "../support/cli.ts";
import { finish, snapshot, startWriting, testInFolder, tree, UNIX_ONLY, writeTo } from "../support/cli.ts";

/** Compressing leaves time to act between its tables, also under load. */
const SLOW_JOIN = "join --rows 5e5 --compression gzip";

/** A join that is frozen after it has published lhs, and before big. */
async function frozenJoin(folder, flags) {
  const child = await startWriting(folder, SLOW_JOIN, "--threads 1", flags);
  await cli.until(() => tree(folder).includes("J1_5e5_NA_0.csv.gz"));
  child.kill("SIGSTOP");
  await cli.sleep(50);
  // Frozen with the folder's lock, it would hold up every other run.
  while (tree(folder).includes(".falsa.lock")) {
    child.kill("SIGCONT");
    await cli.sleep(5);
    child.kill("SIGSTOP");
    await cli.sleep(50);
  }
  assert.ok(!tree(folder).includes("J1_5e5_5e5_NA.csv.gz"));
  return child;
}

testInFolder("a run whose tables were replaced under it gives way, unless the data is the same", async (folder) => {
  for (const [seed, status] of [["1", 1], ["42", 0]]) {
    const out = join(folder, seed);
    Deno.mkdirSync(out);
    const overtaken = await frozenJoin(out, "");
    await writeTo(out, SLOW_JOIN, "--seed", seed);
    const expected = snapshot(out).filter((entry) => !entry.startsWith("."));
    overtaken.kill("SIGCONT");
    assert.equal((await finish(overtaken)).code, status);
    assert.deepEqual(snapshot(out), expected);
  }
}, UNIX_ONLY);

testInFolder("an interrupted join keeps its finished tables, and is resumed", async (folder) => {
  const child = await frozenJoin(folder, "");
  child.kill("SIGKILL");
  await finish(child);
  const outputs = await writeTo(folder, SLOW_JOIN, "--skip-existing");
  assert.deepEqual([outputs[0].skippedFiles, outputs[3].skippedFiles], [1, 0]);
  const resumed = snapshot(folder);
  await writeTo(folder, SLOW_JOIN);
  assert.deepEqual(snapshot(folder), resumed);
}, UNIX_ONLY);

testInFolder("a join that fails to replace another leaves all of the old one", async (folder) => {
  await writeTo(folder, SLOW_JOIN, "--seed 1");
  const before = snapshot(folder);
  const child = await startWriting(folder, SLOW_JOIN, "--threads 1");
  await cli.until(() => tree(folder).some((name) => name.endsWith("/4.tmp")));
  child.kill("SIGINT");
  assert.equal((await finish(child)).code, 130);
  assert.deepEqual(snapshot(folder), before);
}, UNIX_ONLY);
