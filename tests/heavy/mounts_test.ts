import assert from "node:assert/strict";
import { join } from "node:path";
import * as cli from "../support/cli.ts";
import {
  assertFailure,
  assertRefused,
  FALSA,
  run,
  snapshot,
  testInFolder,
  tree,
  words,
  writeTo,
} from "../support/cli.ts";
import { commandWorks, testOnMount } from "../support/mount.ts";

const dataOf = (folder) => snapshot(folder).map((entry) => entry.replace(/\.json .*/, ".json"));

testOnMount("an error that comes only at close fails the run", "late-errors", async ({ mount, store }) => {
  const lines = [
    "groupby --rows 1e5",
    "groupby --rows 1e5 --data-format DELTA",
    "groupby --rows 1e5 --data-format PARQUET --parquet-writer wasm",
    // Each of these parts would fit, but not the spill file.
    "groupby --rows 6e5 --sort --memory-limit 18MB --threads 1 --parts 40",
  ];
  for (const line of lines) {
    await writeTo(store, line);
    const before = snapshot(store);
    await assertRefused([line, ["--path-prefix", mount]], 1, /quota exceeded/);
    assert.deepEqual(snapshot(store), before);
  }
  const redirected = ["sh", "-c", '"$@" > "$0"', join(mount, "out.csv")];
  assertFailure(await run(words(redirected, FALSA, "groupby --rows 1e5 --stdout")), 1, /was not stored/);
});

testOnMount("a lost commit fails the run", "late-log-errors", async ({ mount, store }) => {
  await assertRefused(["groupby --rows 1e3 --data-format DELTA", ["--path-prefix", mount]], 1, /quota exceeded/);
  assert.deepEqual(tree(store), []);
});

const JOBS = [
  "groupby --rows 2e5",
  "groupby --rows 5e4 --data-format PARQUET --parquet-writer wasm --batch-size 20000",
  "groupby --rows 5e4 --sort --memory-limit 2MB --data-format ARROW --batch-size 5000",
  "join --rows 2e4 --data-format DELTA --parts 2 --batch-size 1000",
  "join --rows 2e4 --parts 3",
  "join --rows 2e4 --parts 3 --part 2",
];

for (const restrictions of ["in-order one-handle", "no-folder-rename"]) {
  testOnMount("files are written, replaced and kept as on a disk", restrictions, async ({ mount, store, local }) => {
    for (const job of JOBS) await Promise.all([writeTo(local, job), writeTo(mount, job, "--threads 3")]);
    assert.deepEqual(dataOf(store), dataOf(local));
    for (const job of JOBS.slice(3, 5)) {
      await Promise.all([local, mount].map((folder) => writeTo(folder, job, "--seed 1")));
      assert.ok((await writeTo(mount, job, "--seed 1 --skip-existing")).every((output) => output.skippedFiles > 0));
    }
    assert.deepEqual(dataOf(store), dataOf(local));
  });
}

testOnMount("what a killed run leaves is cleared", "one-handle", async ({ mount, store }) => {
  const killed = await cli.startWriting(mount, "groupby --rows 1e10");
  killed.kill("SIGKILL");
  await cli.finish(killed);
  await cli.until(() => !tree(store).some((name) => name.includes(".fuse_hidden")));
  await writeTo(mount, "groupby --rows 100");
  assert.deepEqual(tree(store), ["G1_1e2_1e2_100_0.csv"]);
});

testOnMount("a run is refused at once, and the way round works", "in-order one-handle no-rename", async (folders) => {
  const { mount, store, local } = folders;
  await assertRefused(["groupby --rows 1e12 --force", ["--path-prefix", mount]], 1, /cannot rename a file.*--stdout/);
  const redirected = ["sh", "-c", '"$@" > "$0"', join(mount, "G1_2e5_2e5_100_0.csv")];
  await cli.succeed(words(redirected, FALSA, "groupby --rows 2e5 --stdout"));
  await writeTo(local, "groupby --rows 2e5");
  assert.deepEqual(snapshot(store), snapshot(local));
});

testOnMount("Ctrl-C leaves nothing", "slow", async ({ mount, store }) => {
  for (const line of ["groupby --rows 1e10", "groupby --rows 1e9 --sort --memory-limit 50MB"]) {
    const child = await cli.startWriting(mount, line);
    child.kill("SIGINT");
    assertFailure(await cli.finish(child), 130, /SIGINT/);
    assert.deepEqual(tree(store), []);
  }
});

testInFolder("a local disk is synced only with --sync: files, then their folders, then the name", async (folder) => {
  const out = join(folder, "new");
  async function callsOf(flags) {
    const traced = "strace -f --seccomp-bpf -qq -y -e trace=fsync,fdatasync,rename -o trace";
    const line = "groupby --rows 1e4 --data-format DELTA";
    await cli.succeed(words(traced, FALSA, line, flags, ["--path-prefix", out]), { cwd: folder });
    Deno.removeSync(out, { recursive: true });
    const calls = [...Deno.readTextFileSync(join(folder, "trace")).matchAll(/(\w+)\((?:\d+<|".*", ")([^>"]*)/g)];
    const inFolder = calls.filter(([, , path]) => path.startsWith(folder));
    return inFolder.map(([, call, path]) => `${call} ${path.slice(folder.length).replace(/\.falsa-\w+/, "hidden")}`);
  }
  assert.deepEqual((await callsOf("")).filter((call) => !call.startsWith("rename")), []);
  assert.deepEqual(await callsOf("--sync"), [
    "fsync ",
    "fdatasync /new/hidden.tmp/1.tmp",
    "fdatasync /new/hidden.tmp/2.tmp",
    "rename /new/hidden.tmp/3.tmp/part-00001-of-00001.parquet",
    `rename /new/hidden.tmp/3.tmp/_delta_log/${"0".repeat(20)}.json`,
    "fsync /new/hidden.tmp",
    "fsync /new/hidden.tmp/3.tmp",
    "fsync /new/hidden.tmp/3.tmp/_delta_log",
    "rename /new/G1_1e4_1e4_100_0",
    "fsync /new",
  ]);
}, { ignore: !await commandWorks(["strace", "-o", "/dev/null", "true"]) });
