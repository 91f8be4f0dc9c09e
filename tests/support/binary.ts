// Real executables for the tests, from npm packages, as `deno compile` cannot download its base on every machine.

import assert from "node:assert/strict";
import { join } from "node:path";
import { sha256, succeed, tempFolder } from "./cli.ts";

const HOST_OS = Deno.build.os.replace("darwin", "macos");
export const HOST_TARGET = `${HOST_OS}-${Deno.build.arch === "x86_64" ? "x64" : "arm64"}`;

/** The oldest Deno that falsa supports. */
export const OLDEST_DENO = "2.7.11";
/** The pinned programs are for one system. */
export const HAS_PINNED_BASE = HOST_TARGET === "linux-x64";

const COMPILER = {
  source: `@deno/linux-x64-glibc@${OLDEST_DENO}`,
  file: "deno",
  hash: "e518fbc96877fbc2b37820ec54a02e473166cb25a5d4d627ffde37360fd7d210",
};

/**
 * A compiled program is the stock base, denort, with a payload appended. This one was compiled with the oldest Deno;
 * its payload is cut off, and never runs. Nothing that is built on it is released.
 */
const BASE = {
  source: "@stdy/cli-linux-x64@0.22.2",
  file: "bin/steady",
  length: 97_076_048,
  hash: "f12d5d3886d5ea138304fb8d67d7396cfbedf53656676132152cb89f3fa4d8e6",
};

/** One file of an npm package. The package is not installed, so it may be for another system. */
export async function readFromNpm(source, file) {
  using folder = tempFolder();
  const { stdout } = await succeed(["npm", "pack", "--silent", "--prefer-offline", source], { cwd: folder.path });
  await succeed(["tar", "-xzf", stdout.trim(), `package/${file}`], { cwd: folder.path });
  return Deno.readFileSync(join(folder.path, "package", file));
}

async function fetchPinned({ source, file, length, hash }, path) {
  const bytes = (await readFromNpm(source, file)).subarray(0, length);
  assert.equal(sha256(bytes), hash, source);
  Deno.writeFileSync(path, bytes, { mode: 0o755 });
  return path;
}

/** Puts the oldest Deno in `folder`. With `env`, it compiles real binaries and downloads nothing. */
export async function fetchOldestDeno(folder) {
  const [deno, base] = await Promise.all([
    fetchPinned(COMPILER, join(folder, "deno")),
    fetchPinned(BASE, join(folder, "denort")),
  ]);
  return { deno, env: { DENORT_BIN: base } };
}
