// After `npm pack`, builds the library and packs again, over the first tarball.
//
// The usual hooks for this, `prepare` and `prepack`, make `npm install -g git+...` succeed and leave only a link to a
// deleted folder: https://github.com/npm/cli/issues/6984

// @ts-check

import { spawnSync } from "node:child_process";
import process from "node:process";

const { npm_command: command, npm_config_dry_run: dryRun, npm_execpath: npm, INIT_CWD: callersFolder } = process.env;

// `npm publish` packs too, but has built the library before, and writes no file.
if (command === "pack" && dryRun !== "true" && npm) {
  await import("./build_library.js");
  // From the caller's folder, and with the caller's flags in the environment, the destination is the same.
  const args = [npm, "pack", "--ignore-scripts", "--loglevel=error", process.cwd()];
  const { status } = spawnSync(process.execPath, args, { cwd: callersFolder, stdio: ["ignore", "ignore", "inherit"] });
  process.exitCode = status ?? 1;
}
