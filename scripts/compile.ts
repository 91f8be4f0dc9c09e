// Builds self-contained executables, and SHA256SUMS for them.
//
//   deno task compile [--out DIR] [linux-x64 macos-arm64 ...]

import { createHash } from "node:crypto";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { PERMISSIONS, ROOT, runOrThrow } from "./project.ts";

export const TARGETS: Record<string, string> = {
  "linux-x64": "x86_64-unknown-linux-gnu",
  "linux-arm64": "aarch64-unknown-linux-gnu",
  "macos-x64": "x86_64-apple-darwin",
  "macos-arm64": "aarch64-apple-darwin",
  "windows-x64": "x86_64-pc-windows-msvc",
};

export function binaryName(target: string): string {
  return `falsa-${target}${target.startsWith("windows") ? ".exe" : ""}`;
}

async function compile(target: string, folder: string): Promise<string> {
  const name = binaryName(target);
  await runOrThrow(Deno.execPath(), [
    "compile",
    "--frozen",
    "--no-prompt",
    ...PERMISSIONS,
    "--exclude-unused-npm",
    // `new Worker(new URL(...))` is not an import, so the worker has to be named.
    "--include=src/write/worker.ts",
    `--target=${TARGETS[target]}`,
    `--output=${join(folder, name)}`,
    "cli.ts",
  ]);
  return `${createHash("sha256").update(await Deno.readFile(join(folder, name))).digest("hex")}  ${name}\n`;
}

if (import.meta.main) {
  const { values, positionals } = parseArgs({
    args: Deno.args,
    options: { out: { type: "string" } },
    allowPositionals: true,
  });
  const targets = positionals.length > 0 ? positionals : Object.keys(TARGETS);
  const unknown = targets.find((target) => !Object.hasOwn(TARGETS, target));
  if (unknown) {
    throw new Error(`unknown target ${JSON.stringify(unknown)}: expected ${Object.keys(TARGETS).join(", ")}`);
  }
  const folder = resolve(ROOT, values.out ?? "dist");
  let checksums = "";
  for (const target of targets) checksums += await compile(target, folder);
  await Deno.writeTextFile(join(folder, "SHA256SUMS"), checksums);
}
