import assert from "node:assert/strict";
import { join } from "node:path";
import {
  assertFailure,
  assertRefused,
  DENO,
  FALSA,
  finish,
  ROOT,
  run,
  snapshot,
  startWriting,
  testInFolder,
  tree,
  UNIX_ONLY,
  words,
  writeTo,
} from "../support/cli.ts";
import { IN_OWN_MOUNTS, NEEDS_MOUNTS } from "../support/mount.ts";
import { planLine } from "../support/write_line.ts";

/** Earlier output under the very name that a long run is about to write. */
async function plantEarlierOutput(folder, line) {
  const [{ path }] = planLine(words(line, ["--path-prefix", folder])).outputs;
  const [small] = await writeTo(folder, line, "--rows 1000");
  Deno.renameSync(small.path, path);
  return snapshot(folder);
}

const LONG_RUNS = [
  "groupby --rows 1e10",
  "groupby --rows 1e10 --data-format DELTA",
  "groupby --rows 1e9 --data-format PARQUET --parquet-writer wasm --batch-size 5e4",
  "groupby --rows 1e9 --sort --memory-limit 100MB",
];

// Both signals stop a run in the same way, so one of them is enough for each kind of run.
for (const [signal, status, lines] of [["SIGINT", 130, LONG_RUNS], ["SIGTERM", 143, LONG_RUNS.slice(0, 1)]]) {
  for (const line of lines) {
    testInFolder(`${signal} leaves only earlier output: ${line}`, async (folder) => {
      const before = await plantEarlierOutput(folder, line);
      const child = await startWriting(folder, line);
      child.kill(signal);
      assertFailure(await finish(child), status, new RegExp(signal));
      assert.deepEqual(snapshot(folder), before);
    }, UNIX_ONLY);
  }
}

testInFolder("after SIGKILL nothing looks finished, and the next run clears up, sparing a live run", async (folder) => {
  const alive = await startWriting(folder, "groupby --rows 1e10");
  alive.kill("SIGSTOP");
  const ofTheLiveRun = tree(folder);
  for (const line of ["groupby --rows 1e10", "groupby --rows 1e10 --data-format DELTA --batch-size 100"]) {
    const killed = await startWriting(folder, line);
    killed.kill("SIGKILL");
    await finish(killed);
    assert.ok(tree(folder).length > ofTheLiveRun.length);
    assert.deepEqual(tree(folder).filter((name) => !name.startsWith(".") || /\.(csv|parquet)$/.test(name)), []);
  }
  await writeTo(folder, "groupby --rows 1000");
  assert.deepEqual(tree(folder), [...ofTheLiveRun, "G1_1e3_1e3_100_0.csv"]);
  alive.kill("SIGTERM");
  alive.kill("SIGCONT");
  assert.equal((await finish(alive)).code, 143);
  assert.deepEqual(tree(folder), ["G1_1e3_1e3_100_0.csv"]);
}, UNIX_ONLY);

testInFolder("a limit on file size", async (folder) => {
  for (const line of ["groupby --rows 3e6", "groupby --rows 3e6 --sort --memory-limit 10MB"]) {
    const before = await plantEarlierOutput(folder, line);
    const limited = ["bash", "-c", 'ulimit -f 20000; exec "$@"', "-"];
    const result = await run(words(limited, FALSA, line, ["--quiet", "--path-prefix", folder]));
    assertFailure(result, 1, /File too large.*--parts/);
    assert.deepEqual(snapshot(folder), before);
  }
}, UNIX_ONLY);

for (const kind of ["trap", "uncaught"]) {
  testInFolder(`a crashed worker: ${kind}`, async (folder) => {
    const before = await plantEarlierOutput(folder, "groupby --rows 1e7");
    const crashing = [DENO, "run", "-A", join(ROOT, "tests/support/cli_with_crash.ts"), kind];
    const result = await run(words(crashing, "groupby --threads 3 --quiet", ["--path-prefix", folder]));
    assertFailure(result, 1, /a worker thread crashed/);
    assert.deepEqual(snapshot(folder), before);
  });
}

/** Runs falsa on a private 30 MB disk that has earlier output, and checks that the disk ends as it began. */
async function onSmallDisk(folder, line, remount = "rw") {
  const disk = join(folder, "disk");
  const earlier = join(folder, "earlier");
  for (const path of [disk, earlier]) Deno.mkdirSync(path, { recursive: true });
  await plantEarlierOutput(earlier, line);
  const script = `mount -t tmpfs -o size=30m none disk && cp -r earlier/. disk && mount -o remount,${remount} disk
    "$@"; status=$?; diff -r earlier disk; exit $status`;
  const result = await run(words([...IN_OWN_MOUNTS, script, "-"], FALSA, line, "--quiet --path-prefix disk"), {
    cwd: folder,
  });
  assert.equal(result.stdout, "");
  return result;
}

testInFolder("a full disk", async (folder) => {
  for (const flags of ["", "--data-format DELTA", "--sort --memory-limit 10MB"]) {
    assertFailure(await onSmallDisk(folder, `groupby --rows 2e6 --force ${flags}`), 1, /No space left on device/);
  }
}, NEEDS_MOUNTS);

testInFolder("a read-only folder", async (folder) => {
  assertFailure(await onSmallDisk(folder, "groupby --rows 1e4", "ro"), 1, /cannot write to .*Read-only/);
}, NEEDS_MOUNTS);

testInFolder("what cannot fit is refused before it starts", async (folder) => {
  const target = ["--path-prefix", join(folder, "new")];
  await assertRefused(["groupby --rows 1e13", target], 1, /needs about 5\d\d TB and .* free.*--force/);
  await assertRefused(["join --rows 1e11 --sort --memory-limit 900TB", target], 1, /of memory and .* is available/);
  assert.deepEqual(tree(folder), []);
});
