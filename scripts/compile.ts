// Builds self-contained executables, an archive of each for a release, and the archives' SHA256SUMS.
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

function extension(target: string): string {
  return target.startsWith("windows") ? ".exe" : "";
}

export function binaryName(target: string): string {
  return `falsa-${target}${extension(target)}`;
}

export function archiveName(target: string): string {
  return `falsa-${target}.tar.gz`;
}

/** The name of the executable in its archive. */
export function commandName(target: string): string {
  return `falsa${extension(target)}`;
}

function compile(target: string, folder: string): Promise<void> {
  return runOrThrow(Deno.execPath(), [
    "compile",
    "--frozen",
    "--no-check",
    "--no-prompt",
    ...PERMISSIONS,
    `--target=${TARGETS[target]}`,
    `--output=${join(folder, binaryName(target))}`,
    "cli.ts",
  ]);
}

/** A bare download would lose the executable bit. */
async function archive(target: string, folder: string): Promise<Uint8Array> {
  const contents = await Deno.makeTempDir({ prefix: "falsa-archive-" });
  try {
    await Deno.copyFile(join(folder, binaryName(target)), join(contents, commandName(target)));
    await Deno.copyFile(join(ROOT, "LICENSE"), join(contents, "LICENSE"));
    // Unpacked by root, the files would otherwise belong to whoever has the builder's number. Only GNU tar has these.
    const owner = Deno.build.os === "linux" ? ["--owner=0", "--group=0"] : [];
    const args = ["-czf", "archive", ...owner, commandName(target), "LICENSE"];
    const { success } = await new Deno.Command("tar", { args, cwd: contents }).spawn().status;
    if (!success) throw new Error(`tar could not pack ${binaryName(target)}`);
    return await Deno.readFile(join(contents, "archive"));
  } finally {
    await Deno.remove(contents, { recursive: true });
  }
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
  // When a package that is only imported on demand fails to download, Deno 2.7 compiles without it and says nothing.
  await runOrThrow(Deno.execPath(), ["install", "--frozen"]);
  let checksums = "";
  for (const target of targets) {
    await compile(target, folder);
    const bytes = await archive(target, folder);
    await Deno.writeFile(join(folder, archiveName(target)), bytes);
    checksums += `${createHash("sha256").update(bytes).digest("hex")}  ${archiveName(target)}\n`;
  }
  await Deno.writeTextFile(join(folder, "SHA256SUMS"), checksums);
}
