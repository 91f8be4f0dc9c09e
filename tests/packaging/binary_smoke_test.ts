// Runs a real binary: the one that FALSA_BINARY names, or else one built here.

import assert from "node:assert/strict";
import { join, resolve } from "node:path";
import { binaryName } from "../../scripts/compile.ts";
import { HOST_TARGET } from "../support/binary.ts";
import { DENO, ROOT, run, testInFolder } from "../support/cli.ts";
import { assertWorkingInstall } from "../support/golden.ts";

async function findBinary() {
  if (Deno.env.has("FALSA_BINARY")) return { path: resolve(Deno.env.get("FALSA_BINARY")) };
  if (Deno.env.has("DENORT_BIN")) return { skipped: "DENORT_BIN is set, so a build would not be a real binary" };
  const { code, stderr } = await run([DENO, "task", "compile", "--out", "dist/smoke", HOST_TARGET], { cwd: ROOT });
  if (code === 0) return { path: join(ROOT, "dist/smoke", binaryName(HOST_TARGET)) };
  assert.match(stderr, /denort/, "only a failed download excuses the build");
  return { skipped: "deno compile cannot download its base runtime, denort, on this machine" };
}

const { path, skipped } = await findBinary();
testInFolder(
  `a real binary gives the golden values${skipped ? ` (skipped: ${skipped})` : ""}`,
  (folder) => assertWorkingInstall([path], folder),
  { ignore: Boolean(skipped) },
);
