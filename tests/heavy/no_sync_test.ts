import assert from "node:assert/strict";
import { join } from "node:path";
import { assertFailure, assertRefused, FALSA, falsa, run, snapshot, succeed, words, writeTo } from "../support/cli.ts";
import { testOnMount } from "../support/mount.ts";

testOnMount("a file system that cannot sync fails only --sync", "no-sync", async ({ mount, store, local }) => {
  const spilling = "groupby --rows 5e4 --sort --memory-limit 2MB";
  for (const folder of [mount, local]) await writeTo(folder, spilling);
  assert.deepEqual(snapshot(store), snapshot(local));

  // At once: this would take hours.
  await assertRefused(["groupby --rows 1e12 --force --sync", ["--path-prefix", mount]], 1, /cannot sync.*drop --sync/);
  assert.deepEqual(snapshot(store), snapshot(local));

  const streamed = "groupby --rows 1e3 --stdout";
  const redirected = words(["sh", "-c", '"$@" > "$0"', join(mount, "out.csv")], FALSA, streamed);
  await succeed(redirected);
  assert.equal(Deno.readTextFileSync(join(store, "out.csv")), (await falsa(streamed)).stdout);
  assertFailure(await run([...redirected, "--sync"]), 1, /cannot sync.*drop --sync/);
});
