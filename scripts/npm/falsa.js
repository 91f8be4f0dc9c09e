#!/usr/bin/env node
// The `falsa` command of an npm install: it runs cli.ts with the Deno of the `deno` package.
//
// package.json lists `deno` as optional only because Deno would otherwise download a copy of itself in every clone.

// @ts-check

import { spawn } from "node:child_process";
import { createHash } from "node:crypto";
import fs from "node:fs";
import { createRequire } from "node:module";
import os from "node:os";
import path from "node:path";
import process from "node:process";
import { isatty } from "node:tty";
import { fileURLToPath } from "node:url";
import { checkAddressSpace, explainCrash } from "./address_space.js";

const packageFolder = fileURLToPath(new URL("../..", import.meta.url));
const require = createRequire(import.meta.url);

/** @returns {string} The runtime itself, whether or not npm has run the package's install script. */
function findDeno() {
  const platform = `${process.platform}-${process.arch}${process.platform === "linux" ? "-glibc" : ""}`;
  const executable = process.platform === "win32" ? "deno.exe" : "deno";
  try {
    return createRequire(require.resolve("deno/package.json")).resolve(`@deno/${platform}/${executable}`);
  } catch {
    throw new Error(`no Deno for ${platform} is installed: install again without --omit=optional`);
  }
}

/**
 * Deno refuses to run TypeScript from below a node_modules folder, so it is shown the package through a link.
 * The link's path is stable, which lets Deno keep its compiled code.
 *
 * @param {string} cache
 * @returns {string} The path of cli.ts through the link.
 */
function linkPackage(cache) {
  const folder = path.join(cache, "falsa", createHash("sha256").update(packageFolder).digest("hex").slice(0, 16));
  fs.mkdirSync(folder, { recursive: true });
  // The second link finds dependencies that npm has placed beside the package and not in it.
  for (const [name, target] of [["package", packageFolder], ["node_modules", path.join(packageFolder, "../..")]]) {
    try {
      fs.symlinkSync(target, path.join(folder, name), "junction");
    } catch (error) {
      if (/** @type {NodeJS.ErrnoException} */ (error).code !== "EEXIST") throw error;
    }
  }
  return path.join(folder, "package", "cli.ts");
}

/** @returns {string} */
function findEntry() {
  try {
    return linkPackage(process.env.XDG_CACHE_HOME || path.join(os.homedir(), ".cache"));
  } catch {
    // Without a home folder that can be written, the link lasts for one run.
    const temporary = fs.mkdtempSync(path.join(os.tmpdir(), "falsa-"));
    process.on("exit", () => fs.rmSync(temporary, { recursive: true, force: true }));
    return linkPackage(temporary);
  }
}

/** @returns {string[]} The permissions of `deno task falsa`. */
function permissionFlags() {
  return require("../../deno.json").tasks.falsa.match(/--allow-\S+/g);
}

/** @param {unknown} error */
function fail(error) {
  console.error("falsa: %s", error instanceof Error ? error.message : error);
  process.exit(1);
}

/** @param {import("node:child_process").ChildProcess} child */
function forwardSignals(child) {
  if (process.platform === "win32") {
    // The console has told the child already, and `kill` would not let it clean up.
    for (const signal of ["SIGINT", "SIGBREAK"]) process.on(signal, () => {});
    return;
  }
  for (const signal of /** @type {const} */ (["SIGINT", "SIGTERM"])) process.on(signal, () => child.kill(signal));
  // Node forgets that `nohup` had it ignore SIGHUP. Like falsa, it tells by whether the output is a terminal.
  const hasTerminal = isatty(1) || isatty(2);
  process.on("SIGHUP", () => hasTerminal && child.kill("SIGHUP"));
}

/**
 * @param {number | null} status
 * @param {NodeJS.Signals | null} signal
 */
function exitLikeChild(status, signal) {
  if (signal === null) process.exit(status);
  const explanation = explainCrash(signal);
  if (explanation) console.error("falsa: %s", explanation);
  process.exit(128 + os.constants.signals[signal]);
}

try {
  checkAddressSpace();
  const flags = ["--no-config", "--no-lock", "--node-modules-dir=manual", "--no-prompt", ...permissionFlags()];
  const words = process.argv.slice(2);
  // A pipe closes however this process ends, and falsa then stops and cleans up. But `check` may read standard input.
  const readsInput = words[0] === "check";
  /** @type {import("node:child_process").StdioOptions} */
  const stdio = [readsInput ? "inherit" : "pipe", "inherit", "inherit"];
  const watch = `--launcher=${readsInput ? "parent" : "stdin"}`;
  const child = spawn(findDeno(), ["run", ...flags, findEntry(), watch, ...words], {
    stdio,
    env: { ...process.env, DENO_NO_UPDATE_CHECK: "1" },
  });
  forwardSignals(child);
  child.on("error", fail);
  child.on("exit", exitLikeChild);
} catch (error) {
  fail(error);
}
