// What the tests of other systems share. There `falsa` is a function that runs a command line in a folder.

import assert from "node:assert/strict";
import { join } from "node:path";
import { binaryName } from "../../scripts/compile.ts";
import { PERMISSIONS } from "../../scripts/project.ts";
import { copyCheckout } from "../packaging/checkout.ts";
import { fetchOldestDeno } from "../support/binary.ts";
import { DENO, FALSA, run, snapshot, succeed, tempFolder, words } from "../support/cli.ts";
import { GOLDEN } from "../support/golden.ts";
import { R_HASHES } from "../support/official.ts";

export async function requireDebianPackages(packages) {
  const { code } = await run(words("dpkg --status", packages));
  assert.equal(code, 0, `this test needs: apt-get install ${packages}`);
}

/**
 * Makes `folder`/source a clone and `folder`/cache its packages, so that another system's Deno downloads nothing.
 * Returns that Deno's arguments for running falsa.
 */
export async function prepareClone(folder) {
  const cwd = await copyCheckout(join(folder, "source"));
  await succeed([DENO, "install", "--frozen"], { cwd, env: { DENO_DIR: join(folder, "cache") } });
  return ["run", "--cached-only", "--no-prompt", ...PERMISSIONS];
}

/** Compiles the clone of `prepareClone`, and returns the binary's path. */
export async function crossCompile(folder, target) {
  const { deno, env } = await fetchOldestDeno(folder, target);
  const options = { cwd: join(folder, "source"), env: { ...env, DENO_DIR: join(folder, "cache") } };
  await succeed([deno, "task", "compile", "--out", folder, target], options);
  return join(folder, binaryName(target));
}

/** The files that a line writes, each with its hash. */
async function filesOf(falsa, line) {
  using folder = tempFolder();
  const { code, stderr } = await falsa(`${line} --threads 2 --path-prefix out`, folder.path);
  assert.equal(code, 0, stderr);
  const files = snapshot(join(folder.path, "out")).filter((entry) => !entry.endsWith("/"));
  return Object.fromEntries(files.map((entry) => entry.split(" ")));
}

export async function assertGoldenValues(falsa, line) {
  assert.deepEqual(await filesOf(falsa, line), GOLDEN[line]);
}

/** The sort of this case spills. */
export async function assertOfficialValues(falsa) {
  const file = "G1_1e5_1e1_5_1.csv";
  assert.deepEqual(await filesOf(falsa, "official G1_1e5_1e1_5_1 --memory-limit 1MB"), { [file]: R_HASHES.get(file) });
}

function falsaHere(line, cwd) {
  return run(words(FALSA, line), { cwd });
}

export async function assertSameBytesAsHere(falsa, format) {
  const line = `groupby --rows 1e5 --nas 5 --batch-size 50000 --data-format ${format}`;
  const [there, here] = [await filesOf(falsa, line), await filesOf(falsaHere, line)];
  assert.deepEqual(Object.keys(there), Object.keys(here));
  // A Delta log holds the time.
  for (const name of Object.keys(here).filter((name) => !name.includes("_delta_log"))) {
    assert.equal(there[name], here[name], name);
  }
}

export async function assertSameAnswersAsHere(falsa) {
  using folder = tempFolder();
  const line = "answers groupby --rows 1e5 --nas 5 --threads 2 --json";
  const [there, here] = [await falsa(line, folder.path), await falsaHere(line, folder.path)];
  assert.deepEqual(JSON.parse(there.stdout), JSON.parse(here.stdout));
}
